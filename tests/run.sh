#!/usr/bin/env bash
# Builds and runs all tests, then again with ASan and UBSan. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh
install_missing "${BUILD_PACKAGES[@]}" "${PLUGIN_PACKAGES[@]}" "${TEST_PACKAGES[@]}" \
    "${DEB_PACKAGES[@]}"

for sanitize in OFF ON; do
    build=build/test
    [[ $sanitize == OFF ]] || build=build/sanitize
    echo "== $build"
    cmake -S . -B "$build" -DTAP485_TESTS=ON -DTAP485_PLUGIN=ON -DTAP485_WERROR=ON \
        -DTAP485_SANITIZE="$sanitize" >/dev/null
    cmake --build "$build" --parallel "$(nproc)" -- --no-print-directory --quiet >/dev/null
    (cd "$build" && ctest --output-on-failure --no-tests=error --parallel "$(nproc)" "$@")
done
