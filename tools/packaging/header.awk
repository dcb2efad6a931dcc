# Turns the public header into the body of a man page's section: each declaration, and then the
# comment that stood above it. It needs roff.awk.

function end_entry() {
    if (in_code)
        print ".EE"
    if (comment != "") {
        print in_code ? ".RS 4" : ".PP\n.RS 0"
        put(in_font(literal(comment), "`", "B"))
        print ".RE"
    }
    in_code = 0
    comment = ""
}

/^#define FITALLOC_API/ { has_begun = 1; next }
/^#ifdef __cplusplus/ && has_begun { exit }
!has_begun { next }
/^$/ { end_entry(); next }
/^\/\* ---- / { gsub(/^\/\* ---- | ----.*/, ""); print ".SS " literal($0); next }
/^\/\*/ || /^ \*/ {
    sub(/ ?\*\/$/, "")
    sub(/^[\/ ]\* ?/, "")
    comment = comment (comment != "" && $0 != "" ? " " : "") $0
    next
}
{
    if (!in_code++)
        print ".PP\n.EX"
    sub(/^FITALLOC_API /, "")
    sub(/^     +/, "        ")
    sub(/  +\\$/, " \\")
    put(literal($0))
}
