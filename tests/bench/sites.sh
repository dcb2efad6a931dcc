#!/bin/bash
# What --sample, --sites, --check and --leaks cost on an allocation-heavy Python job, beside heaptrack.
# Prints a Markdown table of medians, and fails if a target is missed. RUNS sets the repeats.
set -eu -o pipefail
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"
need heaptrack /usr/bin/python3 /usr/bin/time

RUNS=${RUNS:-5}
WAYS=(glibc plain --sample "--sample --dump heap" --sites --check "--check --sites" --leaks heaptrack)
JOB=(/usr/bin/python3 "$ROOT/tests/bench/sites_job.py")
export PYTHONMALLOC=malloc PYTHONHASHSEED=0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# measure WAY: adds "seconds user system KiB" to the file times.WAY.
measure() {
    local launcher flags
    case $1 in
    glibc) launcher=() ;;
    plain) launcher=("$FITALLOC" run --) ;;
    heaptrack) launcher=(heaptrack -o profile) ;;
    *)
        read -ra flags <<<"$1"
        launcher=(env FITALLOC_LEAKS_EXIT=0 "$FITALLOC" run "${flags[@]}" --)
        ;;
    esac
    /usr/bin/time -a -o "times.$1" -f '%e %U %S %M' "${launcher[@]}" "${JOB[@]}" >out 2>err ||
        fail "the job failed under $1: $(tail -n 5 err)"
    expect_match out '^400000$'
}

# median WAY EXPRESSION: of an awk expression over that way's runs.
median() {
    awk "{ print $2 }" "times.$1" | sort -n | sed -n "$(((RUNS + 1) / 2))p"
}

seconds() {
    median "$1" "\$1"
}

holds() {
    awk "BEGIN { exit !($1) }"
}

for ((run = 0; run < RUNS; run++)); do
    for way in "${WAYS[@]}"; do
        measure "$way"
    done
done

echo "| run | seconds | against plain | CPU seconds | peak RSS, MiB |"
echo "| --- | ---: | ---: | ---: | ---: |"
for way in "${WAYS[@]}"; do
    label=$way
    [[ $way != --* ]] || label="\`$way\`"
    printf '| %s | %.2f | %.2f | %.2f | %.0f |\n' "$label" "$(seconds "$way")" \
        "$(median "$way" "\$1 / $(seconds plain)")" "$(median "$way" "\$2 + \$3")" \
        "$(median "$way" "\$4 / 1024")"
done

holds "$(seconds --sample) <= 1.03 * $(seconds plain)" || fail "missed: --sample adds over 3%"
holds "$(seconds --sites) < $(seconds heaptrack)" || fail "missed: --sites is slower than heaptrack"
holds "$(seconds --check) <= 2 * $(seconds plain)" || fail "missed: --check takes over twice the plain run"
