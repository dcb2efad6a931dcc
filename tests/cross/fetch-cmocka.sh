#!/usr/bin/env bash
# Puts cmocka's source into the given folder, because Debian 12 has no build of it for riscv64. apt
# gets package lists of its own, so this needs no root and changes nothing on the machine.
set -euo pipefail
shopt -s nullglob

folder=$(realpath -m "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/{lists/partial,cache,sources} "$folder"
for list in /etc/apt/*.list /etc/apt/sources.list.d/*.{list,sources}; do
    sed -E 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$list" >"$work/sources/${list##*/}"
done
apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$work/sources"
    -o Acquire::Languages=none -o "APT::Sandbox::User=$(id -un)" -o "Dir::Cache=$work/cache"
    -o "Dir::State::lists=$work/lists")

cd "$work"
# A repository without sources fails the update, which matters only if the download fails too.
"${apt[@]}" update 2>update.log || true
if ! "${apt[@]}" source --download-only cmocka >/dev/null; then
    cat update.log >&2
    echo "apt has no source of cmocka here: set CROSS_CMOCKA to an unpacked release of it" >&2
    exit 1
fi
tar -xf cmocka_*.orig.tar.?z -C "$folder" --strip-components=1 --touch
