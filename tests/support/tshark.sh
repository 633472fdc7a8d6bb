# shellcheck shell=bash
# Sourced after check.sh by the tests that call run_tshark. To offer extcap programs as well, set
# TSHARK_EXTCAP to their folder first.

# shellcheck source=tools/tshark.sh
source "$TAP485_SOURCE/tools/tshark.sh"

# For root, tshark runs as another user, who must be able to read what the tests write.
umask 022
((EUID != 0)) || export TMPDIR=/tmp

trap unstage_wireshark EXIT
stage_wireshark "$TAP485_BUILD" "${TSHARK_EXTCAP:-}" || exit 1
