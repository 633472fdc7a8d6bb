#!/usr/bin/env bash
# Captures with random bytes changed never trip the plugin. TAP485_ROUNDS asks for a longer run.
# shellcheck source=tests/plugin/helpers.sh
source "$TAP485_SOURCE/tests/plugin/helpers.sh"

# survives FILE SPARED TSHARK_OPTION...: the first SPARED bytes of each packet stay as they are.
survives() {
    local file=$1 spared=$2 seed
    shift 2
    for ((seed = 1; seed <= ${TAP485_ROUNDS:-2}; seed++)); do
        editcap -E "0.0$((seed % 2 ? 1 : 4))" --seed "$seed" -o "$spared" "$file" mutated.pcap
        run_tshark -r mutated.pcap -2 -V -z conv,tap485 -z endpoints,tap485 -z tap485,srt \
            -z tap485,tree "$@" >output 2>errors || fail "seed $seed: exit $?: $(<errors)"
        [[ ! -s errors ]] || fail "seed $seed: $(head errors)"
        ! grep -m 3 -iE 'Dissector bug|Malformed Packet: tap485' output || fail "seed $seed"
        grep -q 'Status: good' output || fail "seed $seed: no frame was left whole"
        grep -q 'Status: bad-checksum' output || fail "seed $seed: no frame was damaged"
    done
}

# chopped_bus FIRST SECOND: packets of 37 bytes, in turns of eight labelled FIRST and SECOND.
chopped_bus() {
    tap485-sim --seed 5 --all-commands --raw bus.bin
    od -An -v -tx1 -w37 bus.bin |
        awk -v first="$1" -v second="$2" '{ print (NR % 16 < 8 ? first : second), NR / 100, $0 }'
}

test_our_captures() {
    tap485-sim --seed 5 --all-commands --batch 16 --fault noise -w bus.pcap
    survives bus.pcap 4
}

test_rtac() {
    chopped_bus 01 02 | rtac bus.pcap
    survives bus.pcap 0 -d rtacser.data,tap485
}

test_tcp_with_its_sequence_numbers() {
    chopped_bus I O | packets bus.pcap -T 50000,4001
    survives bus.pcap 38 -d tcp.port==4001,tap485 -o tcp.analyze_sequence_numbers:false
}

run_tests
