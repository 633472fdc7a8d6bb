# Builds tap485-decode twice. The first copy, in trainer/, counts which way its branches go on
# simulated buses. With those counts gcc lays out the second, which takes a quarter less time.
option(TAP485_TRAIN "Let gcc profile tap485-decode, and optimise with the profile" ON)
set(TAP485_TRAINER_OF "" CACHE PATH "In trainer/ only: the build folder that gets the profile")
mark_as_advanced(TAP485_TRAINER_OF)

if(NOT TAP485_TRAIN OR NOT TAP485_TUNED OR NOT TAP485_PROGRAMS
   OR TAP485_SANITIZE OR CMAKE_CROSSCOMPILING OR CMAKE_C_COMPILER_VERSION VERSION_LESS 12)
    return()
endif()
set(trained tap485_objects tap485_analysis tap485_views tap485_cli tap485-decode)

if(TAP485_TRAINER_OF)
    foreach(target ${trained})
        target_compile_options(${target} PRIVATE "-fprofile-generate=${TAP485_TRAINER_OF}/profile"
                                                 "-fprofile-prefix-path=${PROJECT_BINARY_DIR}")
    endforeach()
    target_link_options(tap485_static INTERFACE -fprofile-generate)
    return()
endif()

set(trainer "${PROJECT_BINARY_DIR}/trainer")
set(profile "${PROJECT_BINARY_DIR}/profile")
set(build_trainer "${CMAKE_COMMAND}" --build "${trainer}" --target)
if(CMAKE_GENERATOR STREQUAL "Unix Makefiles")
    set(build_trainer "$(MAKE)" -C "${trainer}") # which shares the jobs of the outer make
endif()
file(GLOB_RECURSE inputs CONFIGURE_DEPENDS decoders/* analysis/* views/* cli/* cmake/*)
add_custom_command(
    OUTPUT "${profile}/done"
    COMMAND "${CMAKE_COMMAND}" -S "${PROJECT_SOURCE_DIR}" -B "${trainer}" -G "${CMAKE_GENERATOR}"
            "-DCMAKE_C_COMPILER=${CMAKE_C_COMPILER}" "-DCMAKE_C_FLAGS=${CMAKE_C_FLAGS}"
            "-DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE}" "-DCMAKE_PREFIX_PATH=${CMAKE_PREFIX_PATH}"
            "-DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM}" -DTAP485_PLUGIN=OFF
            "-DTAP485_TRAINER_OF=${PROJECT_BINARY_DIR}"
    COMMAND ${build_trainer} tap485-sim
    COMMAND ${build_trainer} tap485-decode
    COMMAND "${CMAKE_COMMAND}" -E rm -rf "${profile}"
    COMMAND bash "${PROJECT_SOURCE_DIR}/cmake/train.sh" "${trainer}/bin"
    COMMAND "${CMAKE_COMMAND}" -E touch "${profile}/done"
    DEPENDS ${inputs}
    COMMENT "Profiling a first copy of tap485-decode; -DTAP485_TRAIN=OFF leaves this out"
    VERBATIM)
add_custom_target(tap485_profile DEPENDS "${profile}/done")
foreach(target ${trained})
    add_dependencies(${target} tap485_profile)
    # Code that the training never reaches is optimised as usual.
    target_compile_options(${target} PRIVATE "-fprofile-use=${profile}" -fprofile-partial-training
                                             "-fprofile-prefix-path=${PROJECT_BINARY_DIR}")
endforeach()
