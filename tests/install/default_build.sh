#!/usr/bin/env bash
# Users get a build with LTO and a profile, which the other tests go without.
export TAP485_TIME_LIMIT=1200 # it compiles the program twice
# shellcheck source=tests/support/check.sh
source "$TAP485_SOURCE/tests/support/check.sh"

test_it_uses_its_profile_and_decodes_as_the_tested_build_does() {
    local view capture
    cmake -S "$TAP485_SOURCE" -B "a build" -DTAP485_PLUGIN=OFF -DTAP485_WERROR=ON >/dev/null
    # With warnings as errors, gcc stops at a file whose profile is missing or does not fit.
    cmake --build "a build" --parallel "$(nproc)" --target tap485-decode >log 2>&1 || fail "$(<log)"
    expect_contains "$(<"a build/decoders/CMakeFiles/tap485_objects.dir/flags.make")" -fprofile-use
    for capture in "$TAP485_SOURCE"/samples/*.pcap; do
        for view in --verbose --json --stats; do
            tap485-decode "$view" "$capture" >expected
            "a build/bin/tap485-decode" "$view" "$capture" >got
            cmp expected got
        done
    done
}

run_tests
