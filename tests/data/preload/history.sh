#!/usr/bin/env bash
# history.sh FOLDER: commits, changes, packs and checks a copy of the folder.
set -euo pipefail
unset "${!GIT_@}"
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
export GIT_{AUTHOR,COMMITTER}_{NAME=test,EMAIL=test@example.org,DATE='2020-01-01T00:00:00Z'}
rm -rf repository
cp -r "$1" repository
cd repository
git init -q -b main
git add .
git commit -qm first
sed -i 's/7 line/7 changed/' ./*
git commit -qam second
git repack -qadf --threads=2
git fsck --strict
git log --stat --patch
