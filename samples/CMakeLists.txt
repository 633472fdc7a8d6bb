# The bus model. It takes types from the library's headers, and none of its code.
file(GLOB sources CONFIGURE_DEPENDS sim/*.c sim/families/*.c)
add_library(tap485_simulation STATIC ${sources})
target_include_directories(tap485_simulation PUBLIC sim "${PROJECT_SOURCE_DIR}/decoders/include")
target_link_libraries(tap485_simulation PUBLIC PkgConfig::GLIB)
