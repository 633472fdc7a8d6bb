file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(tap485_capture STATIC ${sources})
target_include_directories(tap485_capture PUBLIC .)
target_link_libraries(tap485_capture PUBLIC tap485_common)

add_executable(tap485-capture main.c)
target_link_libraries(tap485-capture PRIVATE tap485_capture)

install(TARGETS tap485-capture COMPONENT tools)
install(FILES "${PROJECT_SOURCE_DIR}/docs/man/tap485-capture.1"
        DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT tools)
install(FILES tap485-capture.bash RENAME tap485-capture
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT tools)
install(FILES tap485-capture@.service DESTINATION lib/systemd/system COMPONENT tools)
install(FILES 70-tap485.rules DESTINATION lib/udev/rules.d COMPONENT tools)

# The program is its own extcap entry. A copy works wherever the two folders end up; a link would not.
add_custom_command(TARGET tap485-capture POST_BUILD
                   COMMAND "${CMAKE_COMMAND}" -E make_directory "${PROJECT_BINARY_DIR}/extcap"
                   COMMAND "${CMAKE_COMMAND}" -E copy $<TARGET_FILE:tap485-capture>
                           "${PROJECT_BINARY_DIR}/extcap")
if(TAP485_EXTCAP_DIR)
    install(TARGETS tap485-capture DESTINATION "${TAP485_EXTCAP_DIR}" COMPONENT wireshark)
endif()

add_executable(capture-benchmark "${PROJECT_SOURCE_DIR}/tools/benchmark/capture.c")
target_link_libraries(capture-benchmark PRIVATE tap485_simulation tap485_common util)
