#!/usr/bin/env bash
# Unpacks Debian's arm64 cmocka into the given folder. apt gets package lists of its own, so this
# needs no root and adds no architecture to the machine.
set -euo pipefail

folder=$(realpath -m "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/cache" "$folder"
touch "$work/status"
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o Acquire::Languages=none -o "APT::Sandbox::User=$(id -un)" -o "Dir::Cache=$work/cache"
    -o "Dir::State::lists=$work/lists" -o "Dir::State::status=$work/status")

cd "$work"
# A source without arm64 packages fails the update, which matters only if the download fails too.
"${apt[@]}" update 2>update.log || true
if ! "${apt[@]}" download libcmocka0 libcmocka-dev; then
    cat update.log >&2
    echo "apt has no arm64 cmocka here: set CROSS_CMOCKA to a folder with libcmocka.so and cmocka.h" >&2
    exit 1
fi
for package in ./*.deb; do
    dpkg-deb -x "$package" root
done
cp -P root/usr/include/cmocka*.h root/usr/lib/aarch64-linux-gnu/libcmocka.so* "$folder"
