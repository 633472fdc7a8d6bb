#!/usr/bin/env bash
# Builds the .deb packages into build/deb.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh
install_missing "${BUILD_PACKAGES[@]}" "${PLUGIN_PACKAGES[@]}" "${DEB_PACKAGES[@]}"

cmake -S . -B build/deb -DCMAKE_INSTALL_PREFIX=/usr -DTAP485_PLUGIN=ON >/dev/null
cmake --build build/deb --parallel "$(nproc)" >/dev/null
(cd build/deb && cpack >/dev/null)
ls build/deb/*.deb
