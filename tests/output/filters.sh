#!/usr/bin/env bash
# -p, -a, --errors, --from, --to and --changes.
# shellcheck source=tests/output/frames.sh
source "$TAP485_SOURCE/tests/output/frames.sh"

# selected JQ_CONDITION: the frames of all.json that meet it.
selected() {
    jq -r "select($1) | .frame" all.json | xargs
}

test_filters_keep_frame_numbers() {
    tap485-sim --fault noise --fault flip --fault lost-reply -w bus.pcap
    tap485-decode --json bus.pcap >all.json
    expect_equal "$(numbers bus.pcap -a 0xC9,2-4 -a 010)" "$(selected '.address | IN(201, 2, 3, 4, 10)')"
    expect_equal "$(numbers bus.pcap -p noise)" "$(selected '.status == "noise"')"
    expect_equal "$(numbers bus.pcap -a 5 -p noise)" "$(selected '.status == "noise"')"
    expect_equal "$(tap485-decode --json bus.pcap -p MODBUS,osdp | jq 'select(.status == "good") | .frame' | xargs)" \
        "$(selected '(.protocol | IN("modbus", "osdp")) and .status == "good"')"
}

test_noise_has_no_protocol_and_no_address() {
    local bytes
    bytes="$(poll 01 2a) $(poll 01 2a) 00 $(modbus 01 03 00 00 00 01) 01 03 02 00 2a 00 00 $(poll 02 07)"
    expect_equal "$(numbers --hex "$bytes" --errors)" "5 7"
    expect_equal "$(numbers --hex "$bytes" --errors -a 1)" 7
    expect_equal "$(numbers --hex "$bytes" --errors -p modbus)" 7
    expect_equal "$(numbers --hex "$bytes" -p modbus,noise -a 2)" "5 8 9"
    expect_error 0 "add -p noise" tap485-decode --hex "$bytes" -p osdp
}

test_errors_include_unanswered_requests() {
    write_log
    expect_equal "$(numbers bus.log --errors)" 3
    expect_equal "$(numbers bus.log --errors --reply-timeout 0.02)" "1 2 3"
}

test_time_range() {
    write_log
    expect_equal "$(numbers bus.log --from 09:15:03)" "3 4 5"
    expect_equal "$(numbers bus.log --from 0.031 --to 2.38)" "2 3"
    expect_equal "$(numbers bus.log --to "2026-03-07 09:15:02.151")" 1
    expect_equal "$(numbers bus.log --from 2026-03-07T10:15:04+01:00)" "4 5"
    expect_equal "$(numbers bus.log --from 1772874904.512)" 5
    expect_error 2 "has no times" tap485-decode --hex "$(poll 01 2a)" --from 5
}

# changes FRAMES: which of them --changes shows.
changes() {
    numbers --changes --hex "$1"
}

test_changes_hides_polls_until_the_answer_changes() {
    expect_equal "$(changes "$(for value in 01 01 01 02 02 01; do poll 01 $value && poll 02 07; done)")" \
        "1 2 3 4 14 22"
}

test_changes_tells_two_polls_of_one_device_apart() {
    local lap
    lap="$(poll 01 01) $(modbus 01 03 00 64 00 01) $(modbus 01 03 02 00 09)"
    expect_equal "$(changes "$lap $lap $lap")" "1 2 3 4"
}

test_changes_shows_an_order_each_time() {
    local polls order
    polls="$(poll 01 01) $(poll 01 01) $(poll 01 01)"
    order="$(modbus 01 10 00 00 00 01 02 00 01) $(modbus 01 10 00 00 00 01)"
    expect_equal "$(changes "$polls $order $polls $order $polls")" "1 2 7 8 15 16"
}

test_changes_shows_a_device_falling_silent_and_returning() {
    local ask
    ask=$(modbus 01 03 00 00 00 01)
    expect_equal "$(changes "$(poll 01 01) $ask $ask $ask $(poll 01 01) $(poll 01 01)")" "1 2 3 7"
}

test_changes_ignores_sequence_numbers_and_keeps_cards() {
    tap485-sim -p osdp -w bus.pcap
    tap485-decode --json bus.pcap >all.json
    tap485-decode --json --changes bus.pcap >changes.json
    count() { jq -s --arg name "$1" 'map(select(.command == $name)) | length' "$2"; }
    (($(count POLL changes.json) * 10 < $(count POLL all.json))) || fail "polls are shown"
    expect_equal "$(count OUT changes.json)" "$(count OUT all.json)"
    expect_equal "$(jq -r '.fields["tap485.card"][]?' changes.json | sort -u)" \
        "$(jq -r '.fields["tap485.card"][]?' all.json | sort -u)"
}

run_tests
