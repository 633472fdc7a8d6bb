tap485_script(install install.sh)
tap485_script(busy-apt busy_apt.sh)
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    tap485_script(default-build default_build.sh)
    set_tests_properties(default-build PROPERTIES TIMEOUT 1260)
endif()

# released.abi holds the sizes of a 64-bit machine.
if(CMAKE_SIZEOF_VOID_P EQUAL 8)
    tap485_script(abi abi.sh)
endif()
add_library(released_constants OBJECT released_constants.c)
target_link_libraries(released_constants PRIVATE tap485_static)
