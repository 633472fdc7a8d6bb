#!/usr/bin/env bash
# Decoding a pipe that stays open.
# shellcheck source=tests/output/frames.sh
source "$TAP485_SOURCE/tests/output/frames.sh"

# start ARGUMENT...: decodes a log that is written to descriptor 3, into the file "out".
start() {
    mkfifo pipe
    # bash starts a background job with SIGINT ignored.
    env --default-signal=INT tap485-decode --input-format docklight "$@" <pipe >out 2>errors &
    decoder=$!
    exec 3>pipe
}

# await COMMAND...: until it succeeds.
await() {
    for _ in {1..600}; do
        "$@" && return
        sleep 0.05
    done
    fail "waited in vain for: $*"
}

finish() {
    exec 3>&-
    wait "$decoder"
}

# Sends write_log's frames, pausing after the request that gets no reply until COMMAND succeeds.
send_with_pause() {
    write_log
    head -3 bus.log >&3
    await "$@"
    tail -2 bus.log >&3
}

test_a_request_is_shown_before_its_fate_is_known() {
    start
    send_with_pause grep -q '^    3 ' out
    finish
    expect_equal "$(grep -n 'NO REPLY' out | tr -s ' ')" \
        "4: modbus -> 2 Read Holding Registers NO REPLY to #3"
}

test_json_has_one_line_a_frame_all_the_same() {
    start --json
    send_with_pause grep -q '"frame":3' out
    finish
    expect_equal "$(jq .frame out | xargs)" "1 2 3 4 5"
}

test_errors_catches_up_with_an_unanswered_request() {
    start --errors -v
    write_log
    { logged 09:15:01.000 RX 00 && head -3 bus.log; } >&3
    await grep -q noise out
    tail -2 bus.log >&3
    await grep -q '^    4 .*NO REPLY' out
    finish
}

holds_five_frames() {
    [[ $(numbers copy.pcap 2>/dev/null) == "1 2 3 4 5" ]]
}

test_ctrl_c_completes_the_report_and_the_capture() {
    start --stats --json -w copy.pcap
    write_log
    cat bus.log >&3
    await holds_five_frames
    kill -INT "$decoder"
    wait "$decoder"
    expect_equal "$(jq -c '[.devices[] | [.address, .requests, .timeouts]]' out)" "[[1,1,0],[2,2,1]]"
    expect_equal "$(<errors)" ""
    holds_five_frames
}

run_tests
