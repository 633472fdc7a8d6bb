# shellcheck shell=bash
# Sourced by the scripts that run tshark with the plugin of a build folder, without installing it.
#
# Wireshark ignores every plugin folder but the system's when root starts it, so for root it runs as
# the user nobody. The files that it is to read must then be open to others, as they are in
# $WIRESHARK_STAGE. The stage stands in for the system's plugin and extcap folders and for the
# user's settings, so an installed tap485 plays no part.

# stage_wireshark BUILD [EXTCAP_FOLDER]
# Sets WIRESHARK_STAGE, and WIRESHARK_RUN: the words to put before a Wireshark program's name.
stage_wireshark() {
    local build=$1 extcap=${2:-} version plugin
    version=$(tshark --version 2>/dev/null | sed -nE '1s/^[^0-9]*([0-9]+\.[0-9]+).*/\1/p') || true
    if [[ -z $version ]]; then
        echo "tshark does not run: install the package tshark" >&2
        return 1
    fi
    plugin=plugins/$version/epan/tap485.so
    if [[ ! -f $build/$plugin ]]; then
        echo "$build has no plugin for Wireshark $version: build the target tap485_plugin" >&2
        return 1
    fi

    WIRESHARK_RUN=()
    if ((EUID == 0)); then
        WIRESHARK_RUN=(setpriv --reuid=65534 --regid=65534 --clear-groups)
        WIRESHARK_STAGE=$(mktemp -d -p /tmp) # root's own TMPDIR may be closed to others
    else
        WIRESHARK_STAGE=$(mktemp -d)
    fi
    install -D "$build/$plugin" "$WIRESHARK_STAGE/$plugin"
    mkdir "$WIRESHARK_STAGE"/{extcap,home}
    [[ -z $extcap ]] || cp -RL "$extcap/." "$WIRESHARK_STAGE/extcap"
    chmod -R a+rX "$WIRESHARK_STAGE"
    ((EUID != 0)) || chown 65534:65534 "$WIRESHARK_STAGE/home"

    WIRESHARK_RUN+=(env -u XDG_CONFIG_HOME -u XDG_RUNTIME_DIR
        "HOME=$WIRESHARK_STAGE/home" "TMPDIR=$WIRESHARK_STAGE/home"
        "WIRESHARK_CONFIG_DIR=$WIRESHARK_STAGE/home"
        "WIRESHARK_PLUGIN_DIR=$WIRESHARK_STAGE/plugins"
        "WIRESHARK_EXTCAP_DIR=$WIRESHARK_STAGE/extcap")
}

# run_tshark ARGUMENT...
# In the background, `"${WIRESHARK_RUN[@]}" tshark ... &` leaves tshark's own process ID in $!.
run_tshark() {
    "${WIRESHARK_RUN[@]}" tshark "$@"
}

unstage_wireshark() {
    [[ -z ${WIRESHARK_STAGE:-} ]] || rm -rf "$WIRESHARK_STAGE"
}
