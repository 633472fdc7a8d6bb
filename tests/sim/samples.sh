#!/usr/bin/env bash
# The simulated captures in samples/.
# shellcheck source=tests/support/check.sh
source "$TAP485_SOURCE/tests/support/check.sh"

samples=$TAP485_SOURCE/samples

bytes_of() {
    tap485-decode --json "$1" | jq -j .hex
}

# Only the bytes: a better framer may move a cut or a time, and old captures must still open.
test_the_script_remakes_the_samples() {
    local sample
    "$samples/remake.sh" "$TAP485_BUILD" .
    expect_equal "$(echo *.pcap)" "$(cd "$samples" && echo *.pcap)"
    for sample in *.pcap; do
        [[ $(bytes_of "$sample") == "$(bytes_of "$samples/$sample")" ]] ||
            fail "$sample is out of date: run samples/remake.sh"
    done
}

test_each_protocol_has_a_clean_sample() {
    local protocol
    for protocol in $(tap485-sim --help | sed -n '/^Protocols:/{n;p}'); do
        expect_equal "$(tap485-decode --json "$samples/$protocol.pcap" |
            jq -r '"\(.protocol) \(.status) \((.kind == "response") == (.request != null))"' |
            sort -u)" "$protocol good true"
    done
    expect_equal "$protocol" osdp
}

test_the_mixed_sample_shows_one_badge_at_five_kinds_of_reader() {
    expect_equal "$(tap485-decode --json "$samples/mixed.pcap" |
        jq -sc 'map(select(.fields["tap485.card"] | index("0503c3")).protocol) | unique')" \
        '["a5rfid","asciih","osdp","purerfid","umka200"]'
}

run_tests
