# What more than one program needs: the capture writer, the text dump, messages.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(tap485_common STATIC ${sources})
target_include_directories(tap485_common PUBLIC .)
target_link_libraries(tap485_common PUBLIC tap485_static PkgConfig::GLIB PkgConfig::PCAP)
