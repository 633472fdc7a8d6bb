# Where the plugin, the extcap entry and the profile are installed. Wireshark looks only under its
# own prefix and in the user's home, whatever our prefix is.
string(REGEX MATCH "^[0-9]+\\.[0-9]+" WIRESHARK_SERIES "${WIRESHARK_VERSION}")

function(default_folder name folder)
    if(NOT DEFINED ${name})
        set(${name} "${folder}" PARENT_SCOPE)
    endif()
endfunction()

if(CMAKE_INSTALL_PREFIX STREQUAL "$ENV{HOME}/.local")
    set(settings "$ENV{HOME}/.config/wireshark")
    if(NOT "$ENV{XDG_CONFIG_HOME}" STREQUAL "")
        set(settings "$ENV{XDG_CONFIG_HOME}/wireshark")
    endif()
    if(NOT EXISTS "${settings}" AND EXISTS "$ENV{HOME}/.wireshark")
        set(settings "$ENV{HOME}/.wireshark")
    endif()
    default_folder(TAP485_PLUGIN_DIR "lib/wireshark/plugins/${WIRESHARK_SERIES}/epan")
    default_folder(TAP485_PROFILE_DIR "${settings}/profiles")
    if(WIRESHARK_SERIES VERSION_LESS 4.2)
        default_folder(TAP485_EXTCAP_DIR "${settings}/extcap")
    endif()
    default_folder(TAP485_EXTCAP_DIR "lib/wireshark/extcap")
    return()
endif()

pkg_get_variable(wireshark_plugins wireshark plugindir)
file(RELATIVE_PATH plugins "${WIRESHARK_PREFIX}" "${wireshark_plugins}")
file(RELATIVE_PATH libraries "${WIRESHARK_PREFIX}" "${WIRESHARK_LIBDIR}")
if(WIRESHARK_SERIES VERSION_GREATER_EQUAL 4.6)
    set(libraries libexec)
endif()

# `cmake --install --prefix` can still change the prefix, so this is settled while installing. A
# system-wide install reaches over to Wireshark's prefix; any other stays inside its own.
install(CODE "
    set(to_wireshark .)
    if(CMAKE_INSTALL_PREFIX STREQUAL /usr/local AND NOT \"${WIRESHARK_PREFIX}\" STREQUAL /usr/local)
        file(RELATIVE_PATH to_wireshark /usr/local \"${WIRESHARK_PREFIX}\")
    endif()" COMPONENT wireshark)
default_folder(TAP485_PLUGIN_DIR "\${to_wireshark}/${plugins}/epan")
default_folder(TAP485_EXTCAP_DIR "\${to_wireshark}/${libraries}/wireshark/extcap")
default_folder(TAP485_PROFILE_DIR "\${to_wireshark}/share/wireshark/profiles")
