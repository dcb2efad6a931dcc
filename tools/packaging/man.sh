#!/usr/bin/env bash
# man.sh 1|3: prints that man page, made from the manual and the header. VERSION is the release.
set -euo pipefail
cd "$(dirname "$0")/../.."

# section TITLE FILE: a page of the manual as one section, with its headings as subsections.
section() {
    echo ".SH $1"
    awk -f tools/packaging/roff.awk -f tools/packaging/markdown.awk "$2"
}

# opening SECTION VOLUME SUMMARY SYNOPSIS...
opening() {
    printf '%s\n' '.nr HY 0' ".TH FITALLOC $1 \"\" \"fitalloc ${VERSION:?}\" \"$2\"" .nh '.ad l' '.SH NAME' \
        "fitalloc \\- $3" '.SH SYNOPSIS' .nf "${@:4}" .fi
}

# closing OTHER_SECTION
closing() {
    printf '%s\n' '.SH SEE ALSO' ".BR fitalloc ($1)," '.BR malloc (3),' '.BR ld.so (8)' .PP \
        'The pages named in square brackets are in the \fIdocs\fR folder of the source or the package.'
}

case ${1-} in
1)
    opening 1 'User Commands' 'run programs on a next-fit malloc, and explain their heaps' \
        '\fBfitalloc\fR \fIcommand\fR [\fIflag\fR...] [\fIargument\fR...]'
    section DESCRIPTION docs/command.md
    section ENVIRONMENT docs/options.md
    closing 3
    ;;
3)
    opening 3 'Library Functions' 'a next-fit malloc, and regions and pools over your own buffers' \
        '\fB#include <fitalloc.h>\fR'
    section DESCRIPTION docs/api.md
    echo '.SH DECLARATIONS'
    awk -f tools/packaging/roff.awk -f tools/packaging/header.awk include/fitalloc.h
    section ENVIRONMENT docs/options.md
    closing 1
    ;;
*)
    echo "usage: man.sh 1|3" >&2
    exit 2
    ;;
esac
