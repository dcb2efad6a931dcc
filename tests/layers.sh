#!/usr/bin/env bash
# Checks the includes of the tree at $1, this one by default. A folder of src/ may include only those
# before it, and the command nothing from pages/ on. No circle may join modules (a .c and its .h),
# the observers' folders, or the command's.
set -u
cd "${1:-$(dirname "$0")/..}" || exit 1

readonly LAYERS=(core format region os symbols options pages arena cache observe preload)
status=0

complain() {
    echo "$*" >&2
    status=1
}

forbid() {
    local folder=$1 IFS='|'
    shift
    ! grep -rsnE "#include \"($*)/" "$folder" >&2 || complain "$folder may not include the above"
}

# "includer included" for each include below the folder, both as an include names them, less the .h.
includes() {
    grep -rE --include='*.[ch]' '^#include "' "$1" |
        sed -E 's|^[^/]*/(.*)\.[ch]:#include "(.*)\.h".*|\1 \2|'
}

folders() {
    sed -nE 's|^(.*)/[^/]* (.*)/[^/]*$|\1 \2|p'
}

refuse_circles() {
    local circle
    circle=$(LC_ALL=C tsort 2>&1 >/dev/null) && return
    complain "these $1 include each other in a circle:" \
        "$(sed -E 's/^tsort: //; s/.*contains a loop.*//' <<<"$circle")"
}

for folder in src/*/; do
    [[ " ${LAYERS[*]} " == *" $(basename "$folder") "* ]] || complain "$folder is not among the layers"
done
for ((i = 0; i + 1 < ${#LAYERS[@]}; i++)); do
    forbid "src/${LAYERS[i]}" "${LAYERS[@]:i+1}"
    [[ ${LAYERS[i]} != pages ]] || forbid tools "${LAYERS[@]:i}"
done
refuse_circles modules < <(includes src)
refuse_circles modules < <(includes tools)
refuse_circles folders < <(includes src/observe | grep -v '^observe/chain ' | folders)
refuse_circles folders < <(includes tools | folders)
exit "$status"
