# shellcheck shell=bash
# Sourced by quick.sh and tools/fuzz.sh, with tap485-sim on PATH and TAP485_SOURCE set.

# shellcheck disable=SC2034 # used by the scripts that source this file
FUZZ_TARGETS=(framer slow loader pcap any log hexdump saleae sigrok strace)

# Every command of every protocol, in pieces small enough to mutate well, and a bus with faults.
seed_framer() {
    tap485-sim --all-commands --raw - | split -b 160 - "$1/commands-"
    tap485-sim --exchanges 100 --fault noise --fault flip --fault cut --raw - |
        split -b 200 - "$1/faults-"
}

seed_captures() {
    local folder=$1 link_type
    tap485-sim --all-commands -w "$folder/all"
    editcap -F nsecpcap -c 2 "$folder/all" "$folder/commands"
    editcap -r "$folder/all" "$folder/ours.pcapng" 1-2
    rm "$folder/all"
    for link_type in 1 147 250; do
        printf '%s\n' 'I 0000 00 00 00 00 00 00 00 00 02 00 00 00 01 04 50 49' \
            'O 0000 00 00 00 00 00 00 00 00 07 00 00 00 4e 47 15' |
            text2pcap -q -D -l "$link_type" - "$folder/$link_type.pcapng" >/dev/null 2>&1
    done
    mergecap -a -w "$folder/merged.pcapng" "$folder"/*.pcapng
    mergecap -I none -w "$folder/buses.pcapng" "$folder"/{ours,250}.pcapng
    editcap -F pcap "$folder/250.pcapng" "$folder/250.pcap"
}

# Each description with some bytes behind it. Without a checksum, mutated bytes are frames too.
seed_descriptions() {
    local file
    for file in "$TAP485_SOURCE"/{decoders/protocols/*,.ci/reference-data/buses}/*.yaml; do
        { grep -v '^#' "$file" && printf '\0\x10\2\1\1\0\x14\x10\3\x5a\xa5\3\x82\x4f\x4b'; } \
            >"$1/${file##*/}"
    done
    printf '%b' 'name: lock\nframe:\n  sync: "7e"\n  length: {at: 2, type: u8, add: 4}\n' \
        '  checksum: none\n  address: {at: 1}\n  command: {at: 3, mask: 0x7f}\n' \
        '  reply: {at: 3, mask: 0x80, equals: 0x80}\ncommands:\n  1:\n    name: Open\n' \
        '    request: [{name: time, type: u16be, scale: 0.1, unit: s}, {name: t, type: text}]\n' \
        '    reply: [{name: result, type: u8, values: {0: OK}}, {name: f, type: f32be}]\n' \
        '\0\x7e\x01\x04\x01\x00\x0ahi\x7e\x01\x05\x81\x00\x43\x67\x80\x00' >"$1/fields"
    printf '%b' 'name: meter\nextends: modbus\naddresses: [1]\nregisters:\n' \
        '  - {input: 0, name: voltage, type: f32be, unit: V}\n\0' \
        '\x01\x04\x00\x00\x00\x02\x71\xcb\x01\x04\x04\x43\x67\x80\x00\x3e\x1f' >"$1/map"
}

# make_seeds TARGET FOLDER: fills the folder with valid inputs, and with those that once failed.
make_seeds() {
    local target=$1 folder=$2 logs=$TAP485_SOURCE/tests/input/logs
    local findings=$TAP485_SOURCE/tests/fuzz/findings/$target
    mkdir -p "$folder"
    case $target in
    framer | slow) seed_framer "$folder" ;;
    loader) seed_descriptions "$folder" ;;
    pcap) seed_captures "$folder" ;;
    hexdump) cp "$logs"/{hexdump,od,xxd}.txt "$folder" ;;
    saleae | sigrok | strace) cp "$logs/$target"* "$folder" ;;
    log) cp "$logs"/* "$folder" ;;
    any)
        cp "$logs"/* "$folder"
        gzip -n <"$logs/mbpoll.txt" >"$folder/gzip"
        iconv -f UTF-8 -t UTF-16 "$logs/sscom.txt" >"$folder/utf-16"
        iconv -f UTF-8 -t GBK "$logs/sscom.txt" >"$folder/gbk"
        tap485-sim --exchanges 2 -w - >"$folder/pcap"
        tap485-sim --exchanges 2 -p asciih --raw - >"$folder/ascii"
        ;;
    esac
    [[ ! -d $findings ]] || cp "$findings"/* "$folder"
}
