#!/usr/bin/env bash
# A capture of each format version, which must open in every later release. Never rewrite one.
# version-1.pcap is simulated, and uses every flag, block and line event of that version.
# shellcheck source=tests/support/check.sh
source "$TAP485_SOURCE/tests/support/check.sh"

VERSION_1=$TAP485_SOURCE/tests/frozen/version-1.pcap
VERSION_1_RECORDS='[100,0,"010450494e4715","good",null,null,null]
[130,1,"01024f4b07","good",[3],null,null]
[200,0,"00","noise",[4],null,null]
[300,0,"",null,null,1,300]
[400,1,"",null,null,2,null]
[500,1,"",null,null,3,null]
[600,0,"",null,null,4,null]
[700,0,"",null,null,5,-2]
[null,0,"53303248460d","unchecked",null,null,null]'

records() {
    tap485-decode --json "$@" | jq -c '[
        (.time | if . then (. - 1736164800) * 1000 | round else . end), .channel, .hex, .status,
        .fields["tap485.line_error", "tap485.line_event", "tap485.line_event.value"]]'
}

test_version_1_opens_whole() {
    expect_equal "$(records "$VERSION_1")" "$VERSION_1_RECORDS"
}

test_version_1_holds_enough_to_be_cut_afresh() {
    expect_equal "$(records --reframe "$VERSION_1")" "$VERSION_1_RECORDS"
}

test_version_1_is_as_it_was_frozen() {
    expect_equal "$(sha256sum <"$VERSION_1")" \
        "11817336253735f1a653a4084dec8c53ca992cc1aebb05a7b094c23d01cbecf8  -"
}

run_tests
