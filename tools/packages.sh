# shellcheck shell=bash
# Sourced by the scripts that must work on a bare Debian or Ubuntu machine.

# shellcheck disable=SC2034 # used by the scripts that source this file
{
    BUILD_PACKAGES=(gcc libc6-dev make cmake pkg-config libglib2.0-dev libpcap-dev zlib1g-dev)
    PLUGIN_PACKAGES=(libwireshark-dev libwiretap-dev libwsutil-dev tshark)
    TEST_PACKAGES=(libcunit1-dev jq mbpoll libmodbus-dev socat xxd bsdextrautils)
    FUZZ_PACKAGES=(clang libclang-rt-dev tshark)
    LINT_PACKAGES=(git clang-format clang-tidy shellcheck)
    DEB_PACKAGES=(dpkg-dev file)
    ARM_PACKAGES=(gcc-arm-linux-gnueabihf libc6-dev-armhf-cross qemu-user)
    BENCHMARK_PACKAGES=(time)
}

is_installed() {
    dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -x installed >/dev/null
}

# install_missing PACKAGE...
install_missing() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "Not a Debian or Ubuntu machine: assuming that it has the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing missing packages: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
