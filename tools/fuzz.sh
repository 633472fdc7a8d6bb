#!/usr/bin/env bash
# Runs libFuzzer targets under ASan and UBSan, one after another: the named ones, or all of them.
# Usage: tools/fuzz.sh [SECONDS_EACH [TARGET...]]
# The corpus in build/fuzz/corpus grows from run to run. Once a fault is mended, move the input that
# showed it to tests/fuzz/findings/TARGET/, where the tests replay it.
set -euo pipefail
cd "$(dirname "$0")/.."
TAP485_SOURCE=$PWD
source tools/packages.sh
source tests/fuzz/seeds.sh

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=("${FUZZ_TARGETS[@]}")
for target in "${targets[@]}"; do
    if [[ ! $seconds =~ ^[1-9][0-9]*$ || " ${FUZZ_TARGETS[*]} " != *" $target "* ]]; then
        echo "Usage: $0 [SECONDS_EACH [TARGET...]], with targets from: ${FUZZ_TARGETS[*]}" >&2
        exit 2
    fi
done

install_missing "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" "${FUZZ_PACKAGES[@]}"
build=build/fuzz
mkdir -p "$build"
# The lock lets several of these scripts run side by side.
flock "$build" cmake -S . -B "$build" -DCMAKE_C_COMPILER=clang -DTAP485_TESTS=ON \
    -DTAP485_PLUGIN=OFF -DTAP485_SANITIZE=ON -DTAP485_FUZZ=ON >/dev/null
flock "$build" cmake --build "$build" --target tap485-sim "${targets[@]/#/fuzz-}" >/dev/null
PATH=$PWD/$build/bin:$PATH

status=0
for target in "${targets[@]}"; do
    seeds=$build/seeds/$target corpus=$build/corpus/$target log=$build/$target.log
    rm -rf "$seeds"
    make_seeds "$target" "$seeds"
    mkdir -p "$corpus"
    # G_SLICE lets ASan see GLib's small blocks.
    if G_SLICE=always-malloc "$build/tests/bin/fuzz-$target" "$corpus" "$seeds" \
        -max_total_time="$seconds" -max_len=5000 -timeout=60 -dict=tests/fuzz/words.dict \
        -close_fd_mask=2 -print_final_stats=1 -artifact_prefix="$build/$target-" >"$log" 2>&1; then
        echo "$target: no fault in $(sed -n 's/^stat::number_of_executed_units: *//p' "$log") runs"
    else
        echo "$target: FAULT, see $log"
        status=1
    fi
done
exit "$status"
