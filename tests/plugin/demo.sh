#!/usr/bin/env bash
# samples/demo.sh, from the recording on.
# shellcheck source=tests/support/check.sh
source "$TAP485_SOURCE/tests/support/check.sh"

test_demo_shows_its_recording_twice_from_a_private_folder() {
    umask 077
    mkdir build
    cp -R "$TAP485_BUILD"/{bin,plugins} build
    TAP485_BUILD=$PWD/build "$TAP485_SOURCE/samples/demo.sh" >output 2>&1 || fail "$(<output)"

    tap485-decode --json build/demo.pcap >decoded.json
    expect_equal "$(wc -l <decoded.json)" 60
    expect_contains "$(<output)" "$(tap485-decode build/demo.pcap)"
    local summary through_tshark
    through_tshark=$(sed -n '/^== With the Wireshark plugin/,$p' output)
    while read -r summary; do
        expect_contains "$through_tshark" "$summary"
    done < <(jq -r 'select(.frame <= 10 or .fields["tap485.card"]).summary' decoded.json)
    expect_contains "$(<decoded.json)" '"tap485.card"'
}

run_tests
