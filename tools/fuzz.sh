#!/usr/bin/env bash
# Runs libFuzzer targets, one after another: the named ones, or all of them.
# Usage: tools/fuzz.sh [SECONDS_EACH [TARGET...]]
#        tools/fuzz.sh --runs INPUTS_EACH [TARGET...]
# The corpus in build/fuzz/corpus grows from run to run. Once a fault is mended, move the input that
# showed it to tests/fuzz/findings/TARGET/, where the tests replay it.
set -euo pipefail
cd "$(dirname "$0")/.."
TAP485_SOURCE=$PWD
source tools/packages.sh
source tests/fuzz/seeds.sh

limit=max_total_time
if [[ ${1:-} == --runs ]]; then
    limit=runs
    shift
    set -- "${1:-none}" "${@:2}"
fi
amount=${1:-600}
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=("${FUZZ_TARGETS[@]}")
for target in "${targets[@]}"; do
    if [[ ! $amount =~ ^[1-9][0-9]*$ || " ${FUZZ_TARGETS[*]} " != *" $target "* ]]; then
        echo "Usage: $0 [SECONDS_EACH | --runs INPUTS_EACH] [TARGET...]" >&2
        echo "The targets are: ${FUZZ_TARGETS[*]}" >&2
        exit 2
    fi
done

install_missing "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" "${FUZZ_PACKAGES[@]}"

# build_for TARGET: sets `build`. The sanitizers would only distort the times that `slow` measures.
build_for() {
    local sanitize=ON
    build=build/fuzz
    [[ $1 != slow ]] || sanitize=OFF build=build/fuzz-plain
    mkdir -p "$build"
    # The lock lets several of these scripts run side by side.
    flock "$build" cmake -S . -B "$build" -DCMAKE_C_COMPILER=clang -DTAP485_TESTS=ON \
        -DTAP485_PLUGIN=OFF -DTAP485_SANITIZE=$sanitize -DTAP485_FUZZ=ON >/dev/null
    flock "$build" cmake --build "$build" --parallel "$(nproc)" --target tap485-sim "fuzz-$1" >/dev/null
}

status=0
for target in "${targets[@]}"; do
    build_for "$target"
    seeds=$build/seeds/$target corpus=build/fuzz/corpus/$target log=$build/$target.log
    rm -rf "$seeds"
    PATH=$PWD/$build/bin:$PATH make_seeds "$target" "$seeds"
    mkdir -p "$corpus"
    # Many short inputs find more than a few long ones.
    longest=600
    [[ $target != framer ]] || longest=200
    [[ $target != slow ]] || longest=100
    [[ $target != loader ]] || longest=1500
    # Quick inputs are mutated more often, except where slow ones are the aim.
    schedule=-entropic_scale_per_exec_time=1
    [[ $target != slow ]] || schedule=-entropic=0
    start=$SECONDS
    # G_SLICE lets ASan see GLib's small blocks.
    # Run a target on the input that it saved to see the full stack of each allocation.
    if ASAN_OPTIONS=malloc_context_size=2:quarantine_size_mb=4 G_SLICE=always-malloc \
        "$build/tests/bin/fuzz-$target" "$corpus" "$seeds" \
        "-$limit=$amount" -max_len="$longest" "$schedule" -timeout=60 -dict=tests/fuzz/words.dict \
        -close_fd_mask=2 -print_final_stats=1 -artifact_prefix="$build/$target-" >"$log" 2>&1; then
        echo "$target: no fault in $(sed -n 's/^stat::number_of_executed_units: *//p' "$log") runs" \
            "and $((SECONDS - start)) s"
    else
        echo "$target: FAULT, see $log"
        status=1
    fi
done
exit "$status"
