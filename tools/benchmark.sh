#!/usr/bin/env bash
# Builds as a user does, and measures. docs/development/benchmark.md has the method and the figures.
# Usage: tools/benchmark.sh [accuracy] [diagnosis] [learn] [speed] [capture] [-- ARGUMENTS OF tap485-accuracy]
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh

parts=()
while (($# > 0)) && [[ $1 != -- ]]; do
    if [[ ! $1 =~ ^(accuracy|diagnosis|learn|speed|capture)$ ]]; then
        sed -n 's/^# Usage/Usage/p' tools/benchmark.sh >&2
        exit 2
    fi
    parts+=("$1")
    shift
done
shift || true
((${#parts[@]} > 0)) || parts=(accuracy diagnosis learn speed capture)

install_missing "${BUILD_PACKAGES[@]}" "${PLUGIN_PACKAGES[@]}" "${BENCHMARK_PACKAGES[@]}"
build=$PWD/build/benchmark
cmake -S . -B "$build" -DTAP485_PLUGIN=ON >/dev/null
cmake --build "$build" --parallel "$(nproc)" >/dev/null

echo "Machine: $(nproc) x $(sed -n '/^model name/{s/.*: //p;q}' /proc/cpuinfo), $(uname -m)"
status=0
for part in "${parts[@]}"; do
    echo
    echo "== $part (load average $(cut -d ' ' -f 1 /proc/loadavg))"
    if [[ $part == accuracy ]]; then
        "$build/bin/tap485-accuracy" "$@" || status=1
    elif [[ $part == diagnosis ]]; then
        "$build/bin/tap485-diagnosis-score" || status=1
    else
        bash "tools/benchmark/$part.sh" "$build" || status=1
    fi
done
exit "$status"
