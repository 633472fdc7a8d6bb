#!/usr/bin/env bash
# -w, and outputs that fail.
# shellcheck source=tests/output/frames.sh
source "$TAP485_SOURCE/tests/output/frames.sh"

test_a_written_capture_decodes_like_its_source() {
    write_log
    expect_equal "$(tap485-decode bus.log -w bus.pcap)" ""
    expect_equal "$(tap485-decode --json bus.pcap)" "$(tap485-decode --json bus.log)"
    expect_equal "$(tap485-decode bus.log -w - | tap485-decode)" "$(tap485-decode bus.log)"
}

test_a_capture_is_copied_exactly() {
    tap485-sim --fault noise --fault flip --format 8E1 --batch 16 -w bus.pcap
    tap485-decode bus.pcap -w copy.pcap --stats >report
    cmp bus.pcap copy.pcap
}

test_filters_apply_and_say_so() {
    write_log
    expect_error 0 "kept 2 of 5 records" tap485-decode bus.log -a 1 -w one.pcap
    expect_equal "$(tap485-decode one.pcap)" "$(tap485-decode bus.log -a 1)"
}

test_nothing_is_overwritten_by_accident() {
    write_log
    echo precious >old.pcap
    expect_error 1 "--force" tap485-decode bus.log -w old.pcap
    expect_error 1 "missing.log" tap485-decode missing.log -w old.pcap --force
    expect_equal "$(<old.pcap)" precious
    tap485-decode bus.log -w old.pcap --force
    expect_equal "$(numbers old.pcap)" "1 2 3 4 5"
}

test_an_input_is_never_overwritten() {
    write_log
    cp bus.log original
    ln bus.log hard
    ln -s bus.log soft
    local name
    for name in bus.log ./hard soft; do
        expect_error 2 "also an input" tap485-decode original bus.log -w "$name" --force
        expect_error 2 "also an input" tap485-decode -w "$name" --force <bus.log
    done
    expect_error 2 "also an input" bash -c "tap485-decode bus.log >>bus.log"
    cmp bus.log original
}

test_a_full_disk_is_an_error() {
    tap485-sim --exchanges 2000 -w long.pcap
    write_log
    local input style
    for input in bus.log long.pcap; do
        for style in "" --json --csv --stats --list-protocols "-w -"; do
            expect_error 1 "No space left" bash -c "tap485-decode $input $style >/dev/full"
        done
        expect_error 1 "No space left" tap485-decode $input -w /dev/full
    done
    expect_error 1 "no/such.pcap" tap485-decode bus.log -w no/such.pcap
    expect_error 2 "no room" tap485-decode bus.log -w - --json
}

test_a_closed_pipe_is_quiet() {
    tap485-sim --exchanges 10000 -w long.pcap
    tap485-decode long.pcap 2>errors | head -1 >/dev/null
    tap485-decode long.pcap -w - 2>>errors | head -c 1 >/dev/null
    tap485-decode long.pcap --json -w copy.pcap 2>>errors | head -1 >/dev/null
    expect_equal "$(<errors)" ""
    cmp long.pcap copy.pcap
}

run_tests
