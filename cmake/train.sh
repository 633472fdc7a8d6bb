#!/usr/bin/env bash
# Runs tap485-decode on simulated buses, for the profile that Training.cmake makes.
# Usage: train.sh FOLDER_OF_THE_PROGRAMS
set -euo pipefail
cd "$1"
# Descriptions that the user has installed should not change the profile.
export XDG_CONFIG_HOME=$PWD XDG_CONFIG_DIRS=$PWD

train() {
    ./tap485-sim --seed 485 --batch 16 "$@" -w - >bus.pcap
    ./tap485-sim --seed 485 "$@" --raw - >bus.bin
    ./tap485-decode bus.pcap
    ./tap485-decode bus.bin
    ./tap485-decode --json bus.pcap
    ./tap485-decode --stats bus.pcap
}

train --exchanges 20000 --protocol modbus >/dev/null
train --exchanges 20000 >/dev/null
train --exchanges 5000 --fault noise --fault flip --fault cut --fault lost-reply >/dev/null
