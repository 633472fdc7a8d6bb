#!/usr/bin/env bash
# Builds tap485 and installs it under ~/.local, with the plugin where this user's Wireshark looks.
# Only missing Debian packages need root.
set -euo pipefail
cd "$(dirname "$0")/.."
source tools/packages.sh
install_missing "${BUILD_PACKAGES[@]}" "${PLUGIN_PACKAGES[@]}"

cmake -S . -B build/user -DCMAKE_INSTALL_PREFIX="$HOME/.local" -DTAP485_PLUGIN=ON >/dev/null
cmake --build build/user --parallel "$(nproc)" >/dev/null
cmake --install build/user

if [[ :$PATH: != *":$HOME/.local/bin:"* ]]; then
    echo "The programs are in $HOME/.local/bin: add it to PATH, or log in again."
fi
if ((EUID == 0)); then
    echo "Wireshark loads no personal plugin for root: see docs/install.md to install for everyone."
fi
