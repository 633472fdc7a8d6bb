#!/usr/bin/env bash
# Checks the programs against reference data that is not part of the project: real captures, other
# programs' logs and the manuals' examples.
# Usage: .ci/reference-data.sh BUILD DATA_FOLDER
TAP485_BUILD=$(realpath "$1")
TAP485_SOURCE=$(realpath "$(dirname "$0")/..")
DATA=$(realpath "$2")
# shellcheck source=tests/support/check.sh
source "$TAP485_SOURCE/tests/support/check.sh"

# tally ARGUMENT...: "30 modbus good", a line for each protocol and status.
tally() {
    tap485-decode --json "$@" 2>/dev/null |
        jq -rs 'map("\(.protocol) \(.status)") | group_by(.)[] | "\(length) \(.[0])"'
}

test_real_modbus_buses_are_all_good() {
    expect_equal "$(tally "$DATA/modbus/brainchild-io-16do.pcap")" "30 modbus good"
    expect_equal "$(tally "$DATA/modbus/flowmeter_graph_tool.pcap")" "18 modbus good"
    expect_equal "$(tally "$DATA/modbus/flowmeter_target0_val0.pcap")" "74 modbus good"
}

test_osdp_traces_are_all_good() {
    local trace
    for trace in "$DATA"/osdp/*.osdpcap; do
        expect_equal "$(tally "$trace")" "$(grep -c '"data"' "$trace") osdp good"
    done
}

test_listed_frames_are_good_and_go_the_right_way() {
    local list
    for list in "$DATA"/modbus/*.tsv "$DATA"/osdp/*.tsv; do
        expect_equal "$(tap485-decode --json --hex "$(cut -f1 "$list" | tr -d '\n')" |
            jq -r 'select(.status == "good") | [.hex, .kind] | @tsv')" "$(cat "$list")"
    done
}

test_manual_examples_are_good_and_misprints_are_not() {
    local protocol kind correct printed request=
    while IFS=$'\t' read -r protocol _ kind correct printed; do
        [[ $protocol == umka200 && $kind == response ]] || request=
        expect_equal "$(tap485-decode --json --hex "$request $correct" |
            jq -rs 'last | "\(.protocol) \(.kind) \(.status) \(.hex)"')" \
            "$protocol $kind good ${correct// /}"
        [[ -z $printed || $(tally --hex "$printed") != *good* ]] || fail "good: $printed"
        request=$correct
    done < <(tail -n +2 "$DATA/manual-examples.tsv")
}

test_hard_cases_are_cut_as_shown() {
    local rows
    rows=$(tail -n +2 "$DATA/hard-cases.tsv" | grep -c .)
    expect_contains "$(tap485-accuracy --only 'hard cases' --hard-cases "$DATA/hard-cases.tsv")" \
        "as shown: $rows of $rows"
}

test_foreign_traffic_is_all_noise() {
    local file
    for file in "$DATA"/foreign/*.bin; do
        expect_equal "$(tally "$file" | cut -d' ' -f2-)" "null noise"
    done
}

bytes_in_log() {
    local request=01040000000131ca reply=0104020328b9de
    case ${1##*/} in
    hexdump* | od-* | xxd*) printf '%s%s%0112d' "$request" "$reply" 0 ;;
    mbpoll* | strace*) echo "$request$reply" ;;
    socat*) echo "$request$reply$request$reply" ;;
    jpnevulator*) echo "${request}01031200000005000100170000000100000003424caa21" ;;
    sigrok*) cut -d' ' -f2 "$1" | tr -d '\n' | tr A-F a-f ;;
    *) echo 010450494e471501024f4b07 ;;
    esac
}

test_every_log_yields_the_bytes_that_it_records() {
    local log
    for log in "$DATA"/logs/*; do
        expect_equal "${log##*/} $(tap485-decode --json "$log" | jq -j .hex)" \
            "${log##*/} $(bytes_in_log "$log")"
    done
}

run_tests
