# Scores the library against the simulator's ground truth, for the benchmark and the tests.
file(GLOB sources CONFIGURE_DEPENDS benchmark/scoring/*.c)
add_library(tap485_scoring STATIC ${sources})
target_include_directories(tap485_scoring PUBLIC benchmark/scoring)
target_link_libraries(tap485_scoring PUBLIC tap485_feed)

file(GLOB sources CONFIGURE_DEPENDS benchmark/accuracy/*.c)
add_executable(tap485-accuracy ${sources})
target_link_libraries(tap485-accuracy PRIVATE tap485_scoring)
