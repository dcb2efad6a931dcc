# shellcheck shell=bash
# For the tests that run these programs.

# line_of PROGRAM COMMENT: a regular expression for the line that ends in the comment.
line_of() {
    local number
    number=$(grep -n -F "/* $2 */" "$ROOT/tests/programs/guard/$1.c" | cut -d: -f1)
    echo "$1\\.c:${number:?}\\)"
}

# expect_after FILE HEADING REGEX: the line after the one that matches HEADING matches REGEX.
expect_after() {
    grep -Ea -A1 -- "$2" "$1" >after || fail "$1 does not match '$2':"$'\n'"$(head -n 40 "$1")"
    expect_match after "$3"
}
