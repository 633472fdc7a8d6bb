#!/usr/bin/env bash
# Live capture through real tshark.
# shellcheck source=tests/capture/helpers.sh
source "$(dirname "$0")/helpers.sh"

TSHARK_EXTCAP=$TAP485_BUILD/extcap
[[ -x $TSHARK_EXTCAP/tap485-capture ]] || fail "$TSHARK_EXTCAP has no tap485-capture: build it first"
# shellcheck source=tests/support/tshark.sh
source "$TAP485_SOURCE/tests/support/tshark.sh"

# start_tshark BAUD ARGUMENT...
start_tshark() {
    background "${WIRESHARK_RUN[@]}" tshark -i tap485 -o "extcap.tap485.port:$PWD/bus" \
        -o "extcap.tap485.baud:$1" "${@:2}" >out 2>err
}

port_is_locked() {
    local device inode
    read -r device inode <<<"$(stat -Lc '%d %i' bus)"
    grep -q "FLOCK.*:$(printf %02x $((device & 255 | device >> 12 & ~255))):$inode " /proc/locks
}

# The lock comes before the port's settings, which drop what has arrived.
port_is_ready() {
    port_is_locked && stty -a <&4 | grep -q -- -icanon
}

test_interface_and_its_options_are_offered() {
    expect_contains "$(run_tshark -D 2>&1)" "tap485 (RS-485 bus)"
    expect_contains "$(run_tshark -i tap485 -L 2>&1)" USER4
    expect_equal "$(run_tshark -G defaultprefs | grep -oP '^#extcap\.tap485\.\K\w+' | sort | xargs)" \
        "baud format otherport port protocol raisedtr raiserts secondport"
}

test_live_capture() {
    plug_in
    exec 4<bus
    start_tshark 19200 -o extcap.tap485.format:8N2 -c 2 -T fields -e tap485.protocol \
        -e tap485.status -e tap485.request_in
    await port_is_ready
    expect_contains "$(stty -a <&4)" "speed 19200 baud"
    expect_contains "$(stty -a <&4)" " cstopb"
    exchange >&3
    wait $!
    expect_equal "$(<out)" $'umka200\tgood\t\numka200\tgood\t1'
}

test_it_ends_with_tshark_on_a_silent_bus() {
    plug_in
    exec 4<bus
    local baud
    for baud in 9600 auto; do
        start_tshark "$baud"
        await port_is_locked
        await grep -q File: err # only now does tshark catch signals
        kill $!
        wait $!
        await eval '! port_is_locked'
        expect_equal "$(grep -ci 'error' err)" 0
    done
}

test_missing_port_is_reported() {
    start_tshark 9600
    wait $! || true
    expect_contains "$(<err)" "no such port"
}

test_a_late_reader_of_the_pipe_sees_a_failed_capture_end() {
    mkfifo pipe
    background tap485-capture --capture --extcap-interface tap485 --fifo pipe --port missing 2>err
    sleep 0.5
    timeout 20 cat pipe
    wait $! || true
    expect_contains "$(<err)" "no such port"
}

test_stream_with_line_errors_is_shown() {
    plug_in
    exec 4<bus
    mkfifo stream
    background tap485-capture -q -i bus -b 9600 -c 1 -w stream
    background "${WIRESHARK_RUN[@]}" tshark -r - -T fields -e tap485.line_error.position <stream >out
    await port_is_ready
    stty -parmrk <&4
    printf '\x01\x04P\xff\x00ING\x15' >&3
    wait $!
    expect_equal "$(<out)" 3
}

run_tests
