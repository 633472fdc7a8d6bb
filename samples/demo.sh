#!/usr/bin/env bash
# Builds tap485, records a simulated bus from a pseudo-terminal, and shows the capture as text and
# through tshark. It installs missing packages, and nothing of tap485. With TAP485_BUILD set, it
# uses that build folder as it is.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh
source tools/tshark.sh

FRAMES=60
BUS=(-p 'umka200,a5rfid,idtronic,purerfid,asciih' -b 19200
    --seed 4 --fault flip=3 --fault lost-reply=5)
FILTER='tap485.card || _ws.expert'

heading() {
    printf '\n== %s\n\n' "$*"
}

build() {
    install_missing "${BUILD_PACKAGES[@]}" "${PLUGIN_PACKAGES[@]}"
    heading "Building in $build"
    cmake -S . -B "$build" -DTAP485_PLUGIN=ON >/dev/null
    cmake --build "$build" --parallel "$(nproc)" >/dev/null
}

record() {
    local port=$WIRESHARK_STAGE/bus
    heading "Recording a simulated bus: tap485-capture -i PORT -b 19200 -c $FRAMES -w demo.pcap"
    tap485-sim "${BUS[@]}" --pty --link "$port" >/dev/null &
    simulator=$!
    until [[ -e $port ]]; do
        kill -0 "$simulator" 2>/dev/null || exit 1 # it has said why
        sleep 0.05
    done
    tap485-capture -i "$port" -b 19200 -c "$FRAMES" -w "$capture"
    wait "$simulator"
    simulator=
    chmod a+r "$capture"
}

show() {
    heading "As text: tap485-decode demo.pcap"
    tap485-decode "$capture"
    heading "With the Wireshark plugin: tshark -r demo.pcap -c 10"
    run_tshark -r "$capture" -c 10
    heading "Only cards and findings: tshark -r demo.pcap -2 -Y '$FILTER'"
    run_tshark -r "$capture" -2 -Y "$FILTER"
}

clean_up() {
    [[ -z ${simulator:-} ]] || kill "$simulator" 2>/dev/null || true
    unstage_wireshark
}

build=${TAP485_BUILD:-build/demo}
[[ -n ${TAP485_BUILD:-} ]] || build
PATH=$(realpath "$build")/bin:$PATH
trap clean_up EXIT
stage_wireshark "$build"
capture=$WIRESHARK_STAGE/demo.pcap
record
show
cp "$capture" "$build/demo.pcap"
echo
echo "The capture is $build/demo.pcap. For every field: $build/bin/tap485-decode -v $build/demo.pcap"
