#!/usr/bin/env bash
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

unset BUILD MAKEFLAGS MAKELEVEL MFLAGS CC CFLAGS LDFLAGS PREFIX DESTDIR LD_LIBRARY_PATH
SHARED=$(mktemp -d)
trap 'rm -rf "$SHARED"' EXIT
export TMPDIR=$SHARED
FROM_CLONE="$SHARED/from a clone's"
FROM_TARBALL=$SHARED/staged/opt/fitalloc
FROM_PACKAGE=$SHARED/root/usr
SPLIT="$SHARED/split layout"
VERSION=$(sed -n 's/^VERSION := //p' "$ROOT/Makefile")
BUILD_ID=0123456789abcdef

quiet_make() {
    make -s -j"$(nproc)" LDCONFIG= "$@"
}

files_under() {
    (cd "$1" && find . ! -type d | sed 's/^..//' | sort)
}

# Everything that needs a checkout happens here, and the checkouts are then removed.
install_every_way() {
    need git gcc clang dpkg-deb dpkg-shlibdeps pkg-config readelf
    git clone -q "$ROOT" "$SHARED/a clone"
    cd "$SHARED/a clone"
    (umask 077 && quiet_make CC=gcc CFLAGS='-O2 -Werror' PREFIX="$FROM_CLONE" install dist deb)
    mv build/*.deb build/*.tar.gz "$SHARED"
    git status --short >"$SHARED/litter"

    mkdir -p "$SHARED/removed/usr/local/bin"
    touch "$SHARED/removed/usr/local/bin/neighbour"
    quiet_make DESTDIR="$SHARED/removed" install
    quiet_make DESTDIR="$SHARED/removed" install
    files_under "$SHARED/removed" >"$SHARED/before-uninstall"
    quiet_make DESTDIR="$SHARED/removed" uninstall
    quiet_make PREFIX=relative install 2>"$SHARED/relative" || true
    quiet_make PREFIX="$SPLIT" LIBDIR="$SPLIT/lib64" install

    cd "$SHARED"
    tar xf "fitalloc-$VERSION.tar.gz"
    quiet_make -C "fitalloc-$VERSION" CC=clang CFLAGS='-O0 -g -Werror' \
        LDFLAGS="-Wl,--build-id=0x$BUILD_ID" DESTDIR="$SHARED/staged" PREFIX=/opt/fitalloc install
    dpkg-deb -x fitalloc_*.deb root
    rm -rf "a clone" "fitalloc-$VERSION"
}

expect_files() {
    expect_equal "$(files_under "$1" | grep -v ^share/doc/ | sed 's/\.gz$//')" "bin/fitalloc
include/fitalloc.h
lib/libfitalloc-region.a
lib/libfitalloc.so
lib/libfitalloc.so.0
lib/libfitalloc.so.$VERSION
lib/pkgconfig/fitalloc.pc
share/bash-completion/completions/fitalloc
share/man/man1/fitalloc.1
share/man/man3/fitalloc.3"
    expect_equal "$(find "$1" ! -perm -o=r)" ""
    readelf -d "$1/lib/libfitalloc.so" >dynamic
    expect_match dynamic 'soname: \[libfitalloc\.so\.0\]'
}

expect_command_works() {
    local PATH=$1/bin:$PATH
    expect_status 0 fitalloc run --dump h -- ls
    expect_equal "$(cat err)" ""
    expect_status 0 fitalloc show h
    expect_match out 'next fit'
    fitalloc map h -o h.html
    expect_match h.html 'function measure'
}

# expect_linking_works PREFIX PKG_CONFIG_FLAG...
expect_linking_works() {
    local prefix=$1 flags
    shift
    # shellcheck disable=SC2162 # pkg-config escapes with backslashes
    read -a flags < <(PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig pkg-config "$@" --cflags --libs fitalloc)
    gcc -Wall -Werror -o shared "$ROOT/tests/install/user.c" "${flags[@]}"
    expect_status 0 env LD_LIBRARY_PATH="$prefix/lib" FITALLOC_DUMP=linked ./shared
    expect_status 0 "$prefix/bin/fitalloc" blocks --json linked
    expect_match out '"size": ?12368\b.*"used"'

    gcc -o archived "$ROOT/tests/install/user.c" -I"$prefix/include" -L"$prefix/lib" -lfitalloc-region
    expect_status 0 ./archived
}

test_a_clone_installs_under_a_prefix_with_spaces() {
    expect_files "$FROM_CLONE"
    expect_command_works "$FROM_CLONE"
    expect_linking_works "$FROM_CLONE"
    expect_equal "$(cat "$SHARED/litter")" ""
    expect_no_match "$FROM_CLONE/share/man/man1/fitalloc.1" @VERSION@
}

test_the_tarball_installs_with_the_given_compiler_flags_and_destdir() {
    expect_files "$FROM_TARBALL"
    expect_command_works "$FROM_TARBALL"
    expect_linking_works "$FROM_TARBALL" --define-prefix
    expect_match "$FROM_TARBALL/lib/pkgconfig/fitalloc.pc" '^prefix=/opt/fitalloc$'
    local file
    for file in bin/fitalloc lib/libfitalloc.so; do
        readelf -SnW -p .comment "$FROM_TARBALL/$file" >elf
        expect_match elf "Build ID: $BUILD_ID"
        expect_match elf 'clang version'
        expect_match elf '\.debug_info'
        readelf -SW "$FROM_CLONE/$file" >elf
        expect_no_match elf '\.debug_info'
    done
}

test_the_package_works_unpacked() {
    expect_files "$FROM_PACKAGE"
    expect_command_works "$FROM_PACKAGE"
    expect_linking_works "$FROM_PACKAGE" --define-prefix
    local package
    package="$SHARED/fitalloc_${VERSION}_$(dpkg --print-architecture).deb"
    dpkg-deb -f "$package" >control
    expect_match control "^Version: $VERSION\$"
    expect_match control '^Depends: libc6 \(>= [0-9.]+\)$'
    expect_match control '^Maintainer: .+ <.+>$'
    expect_equal "$(dpkg-deb -c "$package" | awk '{ print $2 }' | sort -u)" root/root
    dpkg-deb -e "$package" DEBIAN
    expect_match DEBIAN/triggers ldconfig
    (cd "$SHARED/root" && md5sum --quiet -c) <DEBIAN/md5sums
}

test_the_command_finds_a_library_outside_lib() {
    [[ ! -e $SPLIT/lib ]]
    expect_command_works "$SPLIT"
}

test_the_command_works_through_a_symbolic_link() {
    mkdir bin
    ln -s "$FROM_TARBALL/bin/fitalloc" bin/fitalloc
    expect_command_works "$PWD"
}

test_uninstall_removes_what_install_placed_and_no_more() {
    expect_match "$SHARED/before-uninstall" '^usr/local/bin/fitalloc$'
    expect_equal "$(files_under "$SHARED/removed")" usr/local/bin/neighbour
}

test_a_relative_prefix_is_refused() {
    expect_match "$SHARED/relative" 'must be absolute'
}

(
    set -e
    install_every_way
) >"$SHARED/log" 2>&1
status=$?
((status == 0)) || fail "$(tail -n 30 "$SHARED/log")"
run_tests
