# Everything behind input.h.
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(tap485_input STATIC ${sources})
target_include_directories(tap485_input PUBLIC .)
target_link_libraries(tap485_input PUBLIC tap485_common PRIVATE PkgConfig::ZLIB)
