# Turns a page of the manual into the body of a man page's section. It needs roff.awk.

# A link to another page keeps that page's name.
function without_links(text,    link, label, page) {
    while (match(text, /\[[^][]*\]\([^)]*\)/)) {
        link = substr(text, RSTART + 1, RLENGTH - 2)
        label = substr(link, 1, index(link, "](") - 1)
        page = substr(link, length(label) + 3)
        sub(/#.*/, "", page)
        text = substr(text, 1, RSTART - 1) label (page ~ /\.md$/ ? " [" page "]" : "") \
            substr(text, RSTART + RLENGTH)
    }
    return text
}

# A star inside code is no mark.
function styled(text,    parts, count, i) {
    count = split(literal(without_links(text)), parts, "`")
    for (i = 1; i <= count; i++) {
        if (i % 2 == 0)
            gsub(/\*/, "\\N'42'", parts[i])
        text = (i > 1 ? text "`" : "") parts[i]
    }
    return in_font(in_font(in_font(text, "`", "B"), "\\*\\*", "B"), "\\*", "I")
}

# The first cell is the paragraph's tag. The middle ones get the names of their columns.
function put_row(cells, count,    i) {
    print ".TP"
    put(styled(cells[1]))
    for (i = 2; i < count; i++) {
        put(styled(columns[i] ": " cells[i]))
        print ".br"
    }
    put(styled(cells[count]))
}

/^```/ { print in_example ? ".EE\n.RE" : ".PP\n.RS 4\n.EX"; in_example = !in_example; next }
in_example { put(literal($0)); next }
/^# / || /^\| ---/ { next }
/^$/ { in_paragraph = in_table = 0; next }
/^#+ / { sub(/^#+ /, ""); print ".SS " styled($0); next }
/^\| / {
    gsub(/^\| | \|$/, "")
    if (in_table++)
        put_row(cells, split($0, cells, / \| /))
    else
        split($0, columns, / \| /)
    next
}
/^(-|[0-9]+\.) / { print ".IP " ($1 == "-" ? "\\(bu" : $1) " 4"; sub(/^[^ ]+ /, ""); in_paragraph = 1 }
{
    if (!in_paragraph++)
        print ".PP"
    sub(/^ +/, "")
    put(styled($0))
}
