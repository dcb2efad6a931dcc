#!/usr/bin/env bash
# Each linker builds the library, and linking as the manual says always takes effect.
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"
need g++ pkg-config ld.bfd ld.lld ld.mold cmake meson

unset MAKEFLAGS MAKELEVEL MFLAGS
LINKERS=(bfd lld mold)

# install_under PREFIX: what is built already, with pkg-config pointed at it.
install_under() {
    make -s -C "$ROOT" -o all BUILD="$BUILD" LDCONFIG= PREFIX="$1" install >/dev/null
    export PKG_CONFIG_LIBDIR=$1/lib/pkgconfig LD_LIBRARY_PATH=$1/lib
    echo 'int main() { delete new int; }' >quiet.cc
}

expect_runs_on_fitalloc() {
    expect_status 0 env FITALLOC_STATS=on "$1"
    expect_match err '^fitalloc: '
}

test_each_linker_builds_a_library_that_works() {
    local linker object
    for linker in "${LINKERS[@]}"; do
        # The objects are those of the main build; only the linking is done again.
        mkdir "$linker"
        cp -a "$BUILD"/{obj,archive,internal.a,libdir} "$linker"
        rm "$linker/archive/fitalloc-region.o"
        make -s -C "$ROOT" BUILD="$PWD/$linker" CC="cc -fuse-ld=$linker"
        expect_status 0 "$linker/fitalloc" run --sites --dump heap -- "$PROGRAMS/map/layout" 10
        expect_status 0 "$linker/fitalloc" sites --folded heap
        expect_match out 'main.*;plant_culprit[^;]* [0-9]+$'
        expect_status 0 "$linker/fitalloc" run --leaks --check -- true
        for object in "$linker" "$BUILD"; do
            nm -D --defined-only -j "$object/libfitalloc.so" >"exports.${object##*/}"
        done
        diff "exports.$linker" "exports.${BUILD##*/}"
        cc "-fuse-ld=$linker" -I"$ROOT/include" "$ROOT/tests/install/user.c" "$linker/libfitalloc-region.a"
        ./a.out
        nm -u "$linker/libfitalloc-region.a" | sed -E '/mem(cpy|move|set)|_GLOBAL_OFFSET_TABLE_/d' >needed
        expect_no_match needed ' U '
    done
}

test_a_program_that_names_no_allocation_call_gets_the_library() {
    local linker flags
    install_under "$PWD/prefix"
    read -ra flags < <(pkg-config --libs fitalloc)
    g++ -c quiet.cc
    for linker in "${LINKERS[@]}"; do
        g++ "-fuse-ld=$linker" -Wl,--as-needed quiet.o "${flags[@]}" -lresolv
        expect_runs_on_fitalloc ./a.out
        readelf -d a.out >dynamic
        expect_no_match dynamic libresolv
    done
    g++ "${flags[@]}" quiet.o
    expect_runs_on_fitalloc ./a.out
    g++ quiet.o -Lprefix/lib -Wl,--no-as-needed -lfitalloc
    expect_runs_on_fitalloc ./a.out
}

test_a_weak_reference_is_bound_even_without_pie() {
    install_under "$PWD/a,prefix"
    printf '%s\n' '#include <fitalloc.h>' '#pragma weak fitalloc_process_stats' \
        'int main(void) { return fitalloc_process_stats == NULL; }' >weak.c
    local flags
    # shellcheck disable=SC2162 # pkg-config escapes with backslashes
    read -a flags < <(pkg-config --cflags --libs fitalloc)
    cc -fno-pie -no-pie weak.c "${flags[@]}"
    ./a.out
}

test_cmake_and_meson_keep_the_flags_together() {
    install_under "$PWD/prefix"
    printf '%s\n' 'cmake_minimum_required(VERSION 3.13)' 'project(quiet CXX)' 'find_package(PkgConfig)' \
        'pkg_check_modules(FIT REQUIRED IMPORTED_TARGET fitalloc)' 'add_executable(quiet quiet.cc)' \
        'target_link_libraries(quiet PkgConfig::FIT)' >CMakeLists.txt
    cmake -B by-cmake && cmake --build by-cmake
    expect_runs_on_fitalloc by-cmake/quiet
    printf '%s\n' "project('quiet', 'cpp')" \
        "executable('quiet', 'quiet.cc', dependencies: dependency('fitalloc'))" >meson.build
    meson setup by-meson && ninja -C by-meson
    expect_runs_on_fitalloc by-meson/quiet
}

run_tests
