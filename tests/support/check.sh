# shellcheck shell=bash
# Sourced by the test scripts. A script defines test_* functions and ends with run_tests. Each test
# runs in its own empty folder, with the programs on PATH, and stops at its first failing command.
# With TAP485_TEST set, only tests whose names contain it are run.

: "${TAP485_BUILD:?run this through ctest}" "${TAP485_SOURCE:?run this through ctest}"
PATH="$TAP485_BUILD/bin:$TAP485_BUILD/tests/bin:$PATH"

fail() {
    echo "    $*" >&2
    exit 1
}

# expect_equal ACTUAL EXPECTED
expect_equal() {
    [[ $1 == "$2" ]] || fail "got:"$'\n'"$1"$'\n'"    should be:"$'\n'"$2"
}

# expect_contains TEXT PART
expect_contains() {
    [[ $1 == *"$2"* ]] || fail "'$2' is not in:"$'\n'"$1"
}

# expect_error STATUS PART COMMAND...: the command exits with STATUS and one line that holds PART.
expect_error() {
    local expected=$1 part=$2 status=0 message
    shift 2
    message=$("$@" 2>&1 >/dev/null) || status=$?
    expect_equal "exit $status" "exit $expected"
    expect_contains "$message" "$part"
    [[ $message != *$'\n'* ]] || fail "more than one line: $message"
}

run_tests() {
    local passed=0 failed=0 name folder status
    for name in $(compgen -A function test_); do
        [[ $name == *"${TAP485_TEST:-}"* ]] || continue
        folder=$(mktemp -d)
        chmod 755 "$folder"
        # Not inside `if`, where bash would ignore set -e.
        (
            set -euo pipefail
            shopt -s inherit_errexit
            cd "$folder"
            "$name"
        )
        status=$?
        if ((status == 0)); then
            passed=$((passed + 1))
        else
            failed=$((failed + 1))
            echo "FAILED: $name"
        fi
        rm -rf "$folder"
    done
    echo "$passed passed, $failed failed"
    ((passed > 0 && failed == 0))
}
