add_library(fuzz_checks STATIC checks.c)
target_link_libraries(fuzz_checks PUBLIC tap485_cli)

# fuzz_target(NAME SOURCE): with TAP485_FUZZ it runs under libFuzzer, and otherwise under mutate.c.
function(fuzz_target name source)
    add_executable(fuzz-${name} ${source})
    target_compile_definitions(fuzz-${name} PRIVATE TARGET_NAME="${name}")
    target_link_libraries(fuzz-${name} PRIVATE fuzz_checks)
    set_target_properties(fuzz-${name} PROPERTIES
                          RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
    if(TAP485_FUZZ)
        target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
    else()
        target_link_libraries(fuzz-${name} PRIVATE fuzz_mutate)
    endif()
endfunction()

add_library(fuzz_mutate STATIC mutate.c)
target_link_libraries(fuzz_mutate PRIVATE PkgConfig::GLIB)

fuzz_target(framer framer.c)
fuzz_target(loader loader.c)
target_include_directories(fuzz-loader PRIVATE "${PROJECT_SOURCE_DIR}/decoders")
fuzz_target(slow slow.c)
foreach(name any pcap log hexdump saleae sigrok strace)
    fuzz_target(${name} readers.c)
endforeach()

if(NOT TAP485_FUZZ)
    tap485_script(fuzz-quick quick.sh)
endif()
