#!/usr/bin/env bash
# Remakes the simulated captures in this folder.
# Usage: samples/remake.sh BUILD_DIR [FOLDER]
set -euo pipefail
simulator=${1:?name the build folder}/bin/tap485-sim
folder=${2:-$(dirname "$0")}

# make_sample NAME OPTION...
make_sample() {
    "$simulator" "${@:2}" --batch 4 --force -w "$folder/$1.pcap"
}

make_sample umka200 -p umka200 -b 19200 --exchanges 40
make_sample a5rfid -p a5rfid -b 9600 --exchanges 40
make_sample idtronic -p idtronic -b 38400 --exchanges 40
make_sample purerfid -p purerfid -b 57600 --exchanges 40
make_sample asciih -p asciih -b 19200 --format 8E1 --exchanges 20
make_sample omnicomm -p omnicomm -b 19200 --exchanges 20
make_sample modbus -p modbus -b 19200 --format 8E1 --exchanges 40
make_sample osdp -p osdp -b 9600 --exchanges 40
make_sample mixed --exchanges 200 --fault noise=1 --fault flip=1 --fault lost-reply=2
