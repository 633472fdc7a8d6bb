#!/usr/bin/env bash
# Times tap485-decode and the plugin against tshark's own Modbus RTU dissector.
# Usage: tools/benchmark/speed.sh BUILD_DIR
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C
build=$(realpath "${1:?name the build folder}")
source=$(realpath "$(dirname "$0")/../..")
# shellcheck source=tools/tshark.sh
source "$source/tools/tshark.sh"
PATH=$build/bin:$PATH

readonly EXCHANGES=503000 # a little over a million frames, since broadcasts get no reply
readonly ROUNDS=7
readonly MEMORY_LIMIT=8 # MB
readonly PATTERN_BYTES=2000000
readonly SLOW_INPUTS=$source/tests/library/slow-inputs.txt
readonly MBRTU='uat:user_dlts:"User 0 (DLT=147)","mbrtu","0","","0",""'

declare -A seconds kilobytes
missed=0

simulate() {
    tap485-sim -p modbus -b 115200 --batch 16 "$@"
}

# The same frames and times with no header, one to a packet, which is what mbrtu needs.
write_bare_capture() {
    tap485-decode --json "$1" |
        sed -E 's/.*"time": ?([0-9.]+).*"hex": ?"([0-9a-f]+)".*/\1 \2/' |
        awk '{ gsub(/../, " &", $2); print $1; print "0000" $2 }' |
        text2pcap -q -F nsecpcap -l 147 -t '%s.%f' - "$2" >/dev/null 2>&1
}

# expect_lines COUNT PATTERN COMMAND...: a run that does not do the work must not be timed.
expect_lines() {
    local expected=$1 pattern=$2 count
    shift 2
    count=$("$@" | grep -cE "$pattern") || true
    if ((count != expected)); then
        echo "speed.sh: $count lines match '$pattern', not $expected, from: $*" >&2
        exit 1
    fi
}

# measure NAME COMMAND...: keeps the shortest time and the largest memory under NAME.
measure() {
    local name=$1 start=$EPOCHREALTIME
    shift
    command time -f %M -o memory "$@" >/dev/null
    seconds[$name]=$(awk "BEGIN { t = $EPOCHREALTIME - $start; best = ${seconds[$name]:-1e9}
                                  print t < best ? t : best }")
    kilobytes[$name]=$(($(<memory) > ${kilobytes[$name]:-0} ? $(<memory) : kilobytes[$name]))
}

# report LABEL EXPRESSION UNIT [COMPARISON]: prints a figure, and marks it if it misses its target.
report() {
    awk -v label="$1" -v unit="$3" -v target="${4:-}" "BEGIN {
        value = $2; met = value ${4:->= 0}
        printf \"%-58s %8.2f %-3s %s%s\\n\", label, value, unit, target, met ? \"\" : \" !\"
        exit !met }" || missed=$((missed + 1))
}

# Copies of the descriptions of real buses, with and without a sync. Prints an option for each.
hundred_descriptions() {
    local files=("$source"/{decoders/protocols/examples,.ci/reference-data/buses}/*.yaml) i
    for ((i = 0; i < 100; i++)); do
        sed "s/^name: .*/name: copy$i/; /^title/d" "${files[i % ${#files[@]}]}" >"copy$i.yaml"
        echo "--load=copy$i.yaml"
    done
}

compare_with_mbrtu() {
    local frames broadcasts round
    simulate --exchanges "$EXCHANGES" -w bus.pcap
    read -r frames broadcasts < <(simulate --exchanges "$EXCHANGES" --raw bus.bin --truth - |
        awk '/"address":0,/ { broadcasts++ } END { print NR, broadcasts }')
    write_bare_capture bus.pcap bare.pcap
    chmod a+r ./*.pcap

    local -a mbrtu=("${WIRESHARK_RUN[@]}" tshark -n -o "$MBRTU" -r bare.pcap)
    local -a plugin=("${WIRESHARK_RUN[@]}" tshark -n -r bus.pcap)
    local -a decode=(tap485-decode bus.pcap)
    local -a json=(tap485-decode --json bus.pcap)
    local -a raw=(tap485-decode --input-format raw bus.bin)
    local -a loads
    mapfile -t loads < <(hundred_descriptions)
    expect_lines $((frames - broadcasts)) ' Modbus RTU ' "${mbrtu[@]}" # it turns broadcasts down
    expect_lines "$frames" ' Modbus' "${plugin[@]}"
    expect_lines "$frames" ' modbus ' "${decode[@]}"
    expect_lines "$frames" ' modbus ' "${raw[@]}"
    expect_lines "$frames" '"protocol":"modbus"' "${json[@]}"
    expect_lines "$frames" ' modbus ' "${raw[@]}" "${loads[@]}" 2> >(grep -vE 'add -p|fit no frame' >&2)
    for ((round = 0; round < ROUNDS; round++)); do
        measure mbrtu "${mbrtu[@]}"
        measure plugin "${plugin[@]}"
        measure decode "${decode[@]}"
        measure raw "${raw[@]}"
        measure json "${json[@]}"
        measure loaded "${raw[@]}" "${loads[@]}" 2>/dev/null
    done

    echo "$frames Modbus frames, $(run_tshark --version | sed -n '1s/ (Git.*//p')"
    report "tshark with mbrtu" "${seconds[mbrtu]}" s
    report "tshark with the plugin" "${seconds[plugin]}" s
    report "tap485-decode, capture" "${seconds[decode]}" s
    report "tap485-decode, raw bytes" "${seconds[raw]}" s
    report "tap485-decode --json" "${seconds[json]}" s
    report "time of the plugin / time of mbrtu" "${seconds[plugin]} / ${seconds[mbrtu]}" x "<= 1.2"
    report "time of mbrtu / time of tap485-decode, capture" \
        "${seconds[mbrtu]} / ${seconds[decode]}" x ">= 8"
    report "time of mbrtu / time of tap485-decode, raw bytes" \
        "${seconds[mbrtu]} / ${seconds[raw]}" x ">= 7"
    report "time of mbrtu / time of tap485-decode --json" \
        "${seconds[mbrtu]} / ${seconds[json]}" x ">= 5.5"
    report "time with 100 descriptions / time without, raw bytes" \
        "${seconds[loaded]} / ${seconds[raw]}" x "<= 2"
    report "memory of tshark with mbrtu" "${kilobytes[mbrtu]} / 1024" MB
    report "memory of tshark with the plugin" "${kilobytes[plugin]} / 1024" MB
    report "memory of the plugin / memory of mbrtu" \
        "${kilobytes[plugin]} / ${kilobytes[mbrtu]}" x "<= 1.3"
    rm bus.pcap bus.bin bare.pcap
}

# report_growth LABEL SMALL LARGE: the second run had ten times the input of the first.
report_growth() {
    report "$1: time for ten times the input" "${seconds[$3]} / ${seconds[$2]}" x "<= 13"
}

try_ten_times_the_frames() {
    local round
    simulate --exchanges $((10 * EXCHANGES)) -w long.pcap
    for ((round = 0; round < ROUNDS; round++)); do
        measure long tap485-decode long.pcap
    done
    rm long.pcap
    report "memory of tap485-decode, capture" "${kilobytes[decode]} / 1024" MB "<= $MEMORY_LIMIT"
    report "memory of tap485-decode, raw bytes" "${kilobytes[raw]} / 1024" MB "<= $MEMORY_LIMIT"
    # Two runs on one file differ by some pages too.
    report "memory added by ten times the frames" \
        "(${kilobytes[long]} - ${kilobytes[decode]}) / 1024" MB "<= 0.5"
    report_growth "Modbus capture" decode long
}

# write_pattern random|[PREFIX|]HEX SIZE: the prefix once, and then HEX again and again.
write_pattern() {
    if [[ $1 == random ]]; then
        head -c "$2" /dev/urandom
    else
        local prefix=
        [[ $1 != *"|"* ]] || prefix=${1%|*}
        head -c "$2" < <({ echo "$prefix" && yes "${1#*|}"; } | xxd -r -p)
    fi
}

try_patterns() {
    local pattern round
    for pattern in 00 12 53 A5 random; do
        write_pattern "$pattern" "$PATTERN_BYTES" >small.bin
        write_pattern "$pattern" $((10 * PATTERN_BYTES)) >large.bin
        for ((round = 0; round < ROUNDS; round++)); do
            measure "small $pattern" tap485-decode --input-format raw small.bin
            measure "large $pattern" tap485-decode --input-format raw large.bin
        done
        report "$pattern bytes: rate" "10 * $PATTERN_BYTES / 1e6 / ${seconds[large $pattern]}" MB/s
        report_growth "$pattern bytes" "small $pattern" "large $pattern"
    done
}

slow_patterns() {
    echo '3e 46 0f f0 04'
    sed 's/#.*//; /^[[:space:]]*$/d' "$SLOW_INPUTS"
}

# The inputs that make the framer work hardest, against as many random bytes.
try_slow_patterns() {
    local patterns pattern round
    patterns=$(slow_patterns)
    while read -r pattern; do
        write_pattern "$pattern" "$PATTERN_BYTES" >small.bin
        for ((round = 0; round < ROUNDS; round++)); do
            measure "slow $pattern" tap485-decode --input-format raw small.bin 2>/dev/null
        done
        report "time of ${pattern:0:26} / time of random bytes" \
            "${seconds[slow $pattern]} / ${seconds[small random]}" x "<= 10"
    done <<<"$patterns"
}

stage_wireshark "$build"
trap unstage_wireshark EXIT
cd "$WIRESHARK_STAGE"
compare_with_mbrtu
try_ten_times_the_frames
try_patterns
try_slow_patterns
echo
echo "Targets missed (!): $missed"
((missed == 0))
