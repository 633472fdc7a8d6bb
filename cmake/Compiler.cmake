# Language, warnings and instrumentation, for every target.
option(TAP485_WERROR "Treat compiler warnings as errors" OFF)
option(TAP485_SANITIZE "Build with ASan and UBSan" OFF)
option(TAP485_FUZZ "Build the libFuzzer targets (needs clang)" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 TAP485_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wformat=2 -Wundef -Wvla
                    -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings)
if(TAP485_WERROR)
    add_compile_options(-Werror)
endif()
if(TAP485_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
endif()
if(TAP485_FUZZ)
    # Tracing each comparison, UBSan's own among them, would take more than half of the time.
    add_compile_options(-fsanitize=fuzzer-no-link
                        -fno-sanitize-coverage=trace-cmp,stack-depth,indirect-calls)
    add_link_options(-fsanitize=fuzzer-no-link)
endif()

# Decoding is many small calls between files, on small structures. The tests go without, since they
# link dozens of programs.
if(NOT TAP485_TESTS AND CMAKE_BUILD_TYPE MATCHES "^Rel" AND CMAKE_C_COMPILER_ID STREQUAL GNU)
    set(TAP485_TUNED ON)
    include(CheckCCompilerFlag)
    include(CheckIPOSupported)
    check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION)
    add_compile_options(--param=max-inline-insns-auto=80 --param=inline-unit-growth=100)
    # Where a framer has one channel, gcc warns of a second that its loops never reach.
    add_link_options(-Wno-stringop-overflow)
    # On x86, gcc would clear each structure with `rep stos`, which is slow to start.
    set(small_memset -mmemset-strategy=vector_loop:256:noalign,libcall:-1:noalign)
    check_c_compiler_flag(${small_memset} HAS_MEMSET_STRATEGY)
    if(HAS_MEMSET_STRATEGY)
        add_compile_options(${small_memset})
    endif()
endif()
