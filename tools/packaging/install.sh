#!/usr/bin/env bash
# install.sh install|uninstall, with the settings of install.mk in the environment.
set -euo pipefail
: "${BUILD:?}" "${VERSION:?}" "${SONAME:?}" "${DESTDIR=}" "${PREFIX=}" "${LDCONFIG=}"
readonly action=$1

# pkg-config splits its values as a shell would.
# shellcheck disable=SC2001 # bash before 5.2 cannot repeat what matched
pc_escape() {
    sed 's/[][ \\"'\''#&|;<>()*?]/\\&/g' <<<"$1"
}

# A folder under the prefix is written in terms of it, so that --define-prefix can move it.
pc_folder() {
    if [[ $1 == "$PREFIX"/* ]]; then
        echo "\${prefix}$(pc_escape "${1#"$PREFIX"}")"
    else
        pc_escape "$1"
    fi
}

pc_file() {
    printf '%s\n' "prefix=$(pc_escape "$PREFIX")" "libdir=$(pc_folder "$LIBDIR")" \
        "includedir=$(pc_folder "$INCLUDEDIR")" ""
    # -Wl would split a folder at its commas. The -L before it serves all but CMake.
    with_version tools/packaging/fitalloc.pc.in | if [[ $LIBDIR == *,* ]]; then sed 's/,-L[^,]*//'; else cat; fi
}

with_version() {
    sed "s/@VERSION@/$VERSION/g" "$1"
}

# place MODE TARGET COMMAND...: the command's output is the file. The old file is replaced by a
# rename, as running programs have the library mapped and new ones may be loading it.
place() {
    local mode=$1 target=$DESTDIR$2
    shift 2
    if [[ $action == uninstall ]]; then
        rm -fv "$target"
        return
    fi
    echo "installing $target"
    mkdir -p "${target%/*}"
    partial=$target.part
    "$@" >"$partial"
    chmod "$mode" "$partial"
    mv -fT "$partial" "$target"
}

# link TARGET TO
link() {
    if [[ $action == uninstall ]]; then
        rm -fv "$DESTDIR$1"
    else
        ln -sfT "$2" "$DESTDIR$1"
    fi
}

for name in BINDIR LIBDIR INCLUDEDIR DATADIR MANDIR; do
    if [[ ${!name} != /* ]]; then
        echo "$name is \"${!name}\": PREFIX and the folders under it must be absolute paths" >&2
        exit 1
    fi
done

umask 022
partial=
trap 'rm -f "$partial"' EXIT
place 755 "$BINDIR/fitalloc" cat "$BUILD/fitalloc"
place 644 "$LIBDIR/libfitalloc.so.$VERSION" cat "$BUILD/libfitalloc.so"
link "$LIBDIR/$SONAME" "libfitalloc.so.$VERSION"
link "$LIBDIR/libfitalloc.so" "$SONAME"
place 644 "$LIBDIR/libfitalloc-region.a" cat "$BUILD/libfitalloc-region.a"
place 644 "$LIBDIR/pkgconfig/fitalloc.pc" pc_file
place 644 "$INCLUDEDIR/fitalloc.h" cat include/fitalloc.h
place 644 "$MANDIR/man1/fitalloc.1" tools/packaging/man.sh 1
place 644 "$MANDIR/man3/fitalloc.3" tools/packaging/man.sh 3
place 644 "$DATADIR/bash-completion/completions/fitalloc" cat tools/packaging/completion.bash

if [[ -z $DESTDIR && -n $LDCONFIG ]] && ((EUID == 0)); then
    $LDCONFIG || echo "$LDCONFIG failed: programs linked with -lfitalloc may not find it" >&2
fi
