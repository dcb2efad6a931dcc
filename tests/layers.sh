#!/usr/bin/env bash
# Each folder under src/ may include only itself and those before it, and the command neither of
# the last two.
set -u
cd "$(dirname "$0")/.." || exit 1

status=0
forbid() {
    local folder=$1 IFS='|'
    shift
    if grep -rnE "#include \"($*)/" "$folder"; then
        echo "$folder may not include the above" >&2
        status=1
    fi
}

set -- core format region os process observe preload
while (($# > 1)); do
    forbid "src/$1" "${@:2}"
    shift
done
forbid tools observe preload
exit "$status"
