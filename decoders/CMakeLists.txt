file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c protocols/*.c)

# The programs and the plugin hold their own copy of the library, so each runs wherever it is put.
add_library(tap485_static STATIC ${sources})
target_include_directories(tap485_static PUBLIC include PRIVATE src protocols)
