#!/usr/bin/env bash
# Parts of Python's own regression suite give, case by case, the results that they give on glibc.
# shellcheck source=tests/soak/common.sh
source "$(dirname "$0")/common.sh"

readonly PARTS=(test_threading test_subprocess test_json test_re test_gc)
HANG_LIMIT=900

# results NAME RUNNER...: writes each case and its outcome to the file NAME.
results() {
    mkdir "$1.work"
    # Its status is left to the comparison: a case may fail on glibc too. Some cases need the
    # signals that the shell has a background job ignore.
    (cd "$1.work" && "${@:2}" PYTHONMALLOC=malloc env --default-signal=INT,QUIT \
        "$PYTHON" -m test --junit-xml "$PWD/report.xml" "${PARTS[@]}") >"$1.log" 2>&1 || true
    [[ -s $1.work/report.xml ]] || fail "no report: $(tail -n 30 "$1.log")"
    "$PYTHON" - "$1.work/report.xml" <<'END' | sort >"$1"
import sys
from xml.etree import ElementTree
for case in ElementTree.parse(sys.argv[1]).iter("testcase"):
    outcomes = [part.tag for part in case if part.tag in ("skipped", "failure", "error")]
    print(case.get("name"), *outcomes or ["passed"])
END
}

test_python_suite_agrees_with_glibc() {
    need "$PYTHON"
    "$PYTHON" -c 'import test.test_gc' || fail "Python's tests are missing: run 'make deps-soak'"
    # Side by side, since the cases mostly sleep.
    results glibc env &
    results fitalloc guarded
    wait $!
    diff glibc fitalloc || fail "$(tail -n 60 fitalloc.log)"
    for part in "${PARTS[@]}"; do
        expect_match fitalloc "$part.* passed$"
    done
    expect_status 0 witnessed PYTHONMALLOC=malloc "$PYTHON" -m test test_re
    expect_served python3
    figures "Python's suite" "$(wc -l <fitalloc) cases as on glibc: $(awk '{ print $NF }' fitalloc |
        sort | uniq -c | awk '{ printf "%s%d %s", (NR > 1 ? ", " : ""), $1, $2 }')"
}

run_tests
