# What the two converters to roff share.

# Text that roff must print as it is.
function literal(text,    parts, count, i) {
    count = split(text, parts, /\\/)
    for (i = 2; i <= count; i++)
        text = (i == 2 ? parts[1] : text) "\\e" parts[i]
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    gsub(/…/, "...", text)
    return text
}

# A line that starts with a dot would be a request.
function put(line) {
    print (line ~ /^\./ ? "\\&" : "") line
}

# Sets what stands between pairs of marks in that font.
function in_font(text, mark, font,    parts, count, i) {
    count = split(text, parts, mark)
    for (i = 2; i <= count; i++)
        text = (i == 2 ? parts[1] : text) (i % 2 == 0 ? "\\f" font : "\\fR") parts[i]
    return text
}
