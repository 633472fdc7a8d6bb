# The bus model. It takes types from the library's headers, and none of its code.
file(GLOB sources CONFIGURE_DEPENDS sim/*.c sim/families/*.c)
add_library(tap485_simulation STATIC ${sources})
target_include_directories(tap485_simulation PUBLIC sim "${PROJECT_SOURCE_DIR}/decoders/include")
target_link_libraries(tap485_simulation PUBLIC PkgConfig::GLIB)

# Hands a simulated adapter's bytes to the real framer.
add_library(tap485_feed STATIC feed/feed.c)
target_include_directories(tap485_feed PUBLIC feed)
target_link_libraries(tap485_feed PUBLIC tap485_simulation tap485_static)

if(TAP485_PROGRAMS)
    file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
    add_executable(tap485-sim ${sources})
    target_link_libraries(tap485-sim PRIVATE tap485_feed tap485_common)

    install(TARGETS tap485-sim COMPONENT tools)
    install(FILES "${PROJECT_SOURCE_DIR}/docs/man/tap485-sim.1"
            DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT tools)
    install(FILES cli/tap485-sim.bash RENAME tap485-sim
            DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT tools)
endif()
