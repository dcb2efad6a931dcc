#!/usr/bin/env bash
# shellcheck source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

need node "${CHROMIUM:-chromium}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" && FITALLOC=$FITALLOC LAYOUT=$PROGRAMS/map/layout node "$ROOT/tests/browser/map.js" "$TEST_FILTER"
