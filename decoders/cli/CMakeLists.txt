add_subdirectory(input)

# All but main(), so that the tests can reach it.
file(GLOB sources CONFIGURE_DEPENDS *.c report/*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(tap485_output STATIC ${sources})
target_include_directories(tap485_output PUBLIC .)
target_link_libraries(tap485_output PUBLIC tap485_common tap485_input m)

add_executable(tap485-decode main.c)
target_link_libraries(tap485-decode PRIVATE tap485_output)

install(TARGETS tap485-decode COMPONENT tools)
install(FILES "${PROJECT_SOURCE_DIR}/docs/man/tap485-decode.1"
        DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT tools)
install(FILES tap485-decode.bash RENAME tap485-decode
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT tools)
