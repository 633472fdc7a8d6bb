# shellcheck shell=bash
# What the capture scripts share.

# shellcheck source=tests/support/check.sh
source "$TAP485_SOURCE/tests/support/check.sh"

# await COMMAND...: waits until it succeeds.
await() {
    local give_up=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < give_up)) || fail "waited in vain for: $*"
        sleep 0.02
    done
}

# background COMMAND...: leaves its ID in $!, and ends it with the test.
background() {
    "$@" <&0 &
    trap 'jobs -p | xargs -r kill 2>/dev/null || true' EXIT
}

# Makes the port "bus". What is written to descriptor 3 arrives on it.
plug_in() {
    mkfifo wire
    exec 3<>wire
    background lend-port bus <wire 3>&-
    await test -r bus
}

# A UMKa200 PING and its OK, from the manual.
exchange() {
    printf '\x01\x04PING\x15\x01\x02OK\x07'
}

# recorded_hex FILE...
recorded_hex() {
    tap485-decode --json "$@" | jq -j .hex
}
