#!/usr/bin/env bash
# Compiles the plugin against the Wireshark headers of other Debian releases, which it fetches from
# this machine's Debian mirror into build/wireshark. It installs nothing and needs no root.
# Usage: tools/wireshark-compat.sh [RELEASE...]     (default: trixie sid)
# On a machine that is not Debian, set DEBIAN_MIRROR and install debian-archive-keyring.
set -euo pipefail
shopt -s inherit_errexit
cd "$(dirname "$0")/.."
source tools/packages.sh
install_missing "${BUILD_PACKAGES[@]}"

# shellcheck disable=SC2016 # the variable is apt's
mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
if [[ -z $mirror ]]; then
    echo "apt knows no Debian mirror: run apt-get update, or set DEBIAN_MIRROR" >&2
    exit 1
fi

# fetch_headers RELEASE FOLDER: an apt state of its own leaves the machine's as it is.
fetch_headers() (
    local release=$1 folder=$2 package
    local apt=(apt-get -qq -o "Dir::State=$folder/apt" -o "Dir::State::status=/dev/null"
        -o "Dir::Cache=$folder/apt" -o "Dir::Etc::SourceList=$folder/sources.list"
        -o "Dir::Etc::SourceParts=/dev/null" -o "Acquire::Languages=none"
        -o "APT::Sandbox::User=$(id -un)")
    rm -rf "$folder"
    mkdir -p "$folder/apt/lists/partial"
    cd "$folder"
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" \
        >sources.list
    "${apt[@]}" update
    "${apt[@]}" download libwireshark-dev libwiretap-dev libwsutil-dev
    for package in *.deb; do
        dpkg-deb -x "$package" .
    done
)

(($# > 0)) || set -- trixie sid
read -ra glib < <(pkg-config --cflags glib-2.0)
for release in "$@"; do
    folder=$PWD/build/wireshark/$release
    fetch_headers "$release" "$folder"
    cc -std=c11 -fsyntax-only -Wall -Wextra -Wconversion -Werror -D_GNU_SOURCE \
        -DTAP485_VERSION='"0"' -Idecoders/include -isystem "$folder/usr/include/wireshark" \
        "${glib[@]}" dissector/*.c
    echo "$release: compiles against Wireshark $(dpkg-deb -f "$folder"/libwireshark-dev*.deb Version)"
done
