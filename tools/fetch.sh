# shellcheck shell=bash
# Sourced by the scripts that unpack Debian packages of another release or architecture into a
# folder. It installs nothing and needs no root. On a machine that is not Debian, set DEBIAN_MIRROR
# and install debian-archive-keyring.

# fetch_packages FOLDER RELEASE ARCHITECTURE APT_COMMAND...
# An apt state of its own leaves the machine's as it is.
fetch_packages() (
    local folder=$1 release=$2 architecture=$3 mirror package
    shift 3
    # shellcheck disable=SC2016 # the variable is apt's
    mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}
    if [[ -z $mirror ]]; then
        echo "apt knows no Debian mirror: run apt-get update, or set DEBIAN_MIRROR" >&2
        return 1
    fi
    local apt=(apt-get -qq -o "Dir::State=$folder/apt" -o "Dir::State::status=/dev/null"
        -o "Dir::Cache=$folder/apt" -o "Dir::Cache::Archives=$folder"
        -o "Dir::Etc::SourceList=$folder/sources.list" -o "Dir::Etc::SourceParts=/dev/null"
        -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
        -o "Acquire::Languages=none" -o "APT::Sandbox::User=$(id -un)" -o "Debug::NoLocking=true")
    rm -rf "$folder"
    mkdir -p "$folder/apt/lists/partial" "$folder/partial"
    cd "$folder" || return
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" \
        >sources.list
    "${apt[@]}" update
    "${apt[@]}" "$@"
    for package in *.deb; do
        dpkg-deb -x "$package" .
    done
)
