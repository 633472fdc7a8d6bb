#!/usr/bin/env bash
# Measures tap485-capture: a long run at 12 Mbaud, memory, wake-ups and delays. Ten million frames
# take three minutes, and 600 MB in the build folder.
# Usage: tools/benchmark/capture.sh BUILD_DIR [FRAMES]
set -euo pipefail
build=$(realpath "${1:?Usage: $0 BUILD_DIR [FRAMES]}")
cmake --build "$build" --target tap485-capture capture-benchmark >/dev/null

folder=$(mktemp -d -p "$build")
trap 'rm -rf "$folder"' EXIT
cd "$folder"
"$build/bin/capture-benchmark" "$build/bin/tap485-capture" "${2:-10000000}"
