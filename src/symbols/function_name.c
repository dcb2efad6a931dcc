#include "symbols/function_name.h"

#include <string.h>

#define RUST_HASH_DIGITS 16
#define NESTING_TRIED 3
#define COUNT(array) (sizeof(array) / sizeof *(array))

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static void cut_at(char *name, const char *ending)
{
    char *const found = strstr(name, ending);
    if (found != NULL && found != name)
        *found = '\0';
}

static bool cut_rust_hash(char *name)
{
    const size_t length = strlen(name), hash = strlen("::h") + RUST_HASH_DIGITS;
    if (length <= hash || !starts_with(name + length - hash, "::h") ||
        strspn(name + length - RUST_HASH_DIGITS, "0123456789abcdef") != RUST_HASH_DIGITS)
        return false;
    name[length - hash] = '\0';
    return true;
}

static void unescape_rust(char *name)
{
    static const char *const escapes[][2] = {
        {"$LT$", "<"},  {"$GT$", ">"},  {"$LP$", "("},  {"$RP$", ")"},  {"$C$", ","},
        {"$RF$", "&"},  {"$BP$", "*"},  {"$u20$", " "}, {"$u27$", "'"}, {"$u2b$", "+"},
        {"$u3b$", ";"}, {"$u3d$", "="}, {"$u5b$", "["}, {"$u5d$", "]"}, {"$u7b$", "{"},
        {"$u7d$", "}"}, {"..", "::"},   {".$GT$", "->"}};
    char *to = name;
    for (const char *from = name; *from != '\0';) {
        /* An underscore is put before a part that starts with an escape. */
        from += starts_with(from, "_$") && (to == name || to[-1] == ':');
        size_t at = 0;
        while (at < COUNT(escapes) && !starts_with(from, escapes[at][0]))
            at++;
        if (at == COUNT(escapes)) {
            *to++ = *from++;
        } else {
            to = mempcpy(to, escapes[at][1], strlen(escapes[at][1]));
            from += strlen(escapes[at][0]);
        }
    }
    *to = '\0';
}

void function_name_tidy(char *name)
{
    cut_at(name, " [clone .");
    cut_at(name, " (.");
    cut_at(name, "@");
    if (cut_rust_hash(name))
        unescape_rust(name);
    else if (strpbrk(name, ":( ") == NULL)
        cut_at(name, ".");
}

/* How many bytes at `at` go together: one, unless they hold a bracket that is not one. */
static size_t token_length(const char *at)
{
    static const char *const tokens[] = {"operator<=>", "operator<<", "operator>>",
                                         "operator->",  "operator()", "operator<",
                                         "operator>",   "->",         "(anonymous namespace)"};
    for (size_t i = 0; i < COUNT(tokens); i++)
        if (*at == tokens[i][0] && starts_with(at, tokens[i]))
            return strlen(tokens[i]);
    return 1;
}

/* The name of a C++ template starts with its return type. */
static const char *after_return_type(const char *name)
{
    const char *start = name;
    int depth = 0;
    for (const char *at = name; *at != '\0';) {
        const size_t length = token_length(at);
        if (depth == 0 && ((length == 1 && *at == '(') || starts_with(at, "operator")))
            break;
        if (length == 1)
            depth += (*at == '<') - (*at == '>');
        if (depth == 0 && *at == ' ')
            start = at + 1;
        at += length;
    }
    return start;
}

/* Where the bracket at `open` is closed, or the name's last byte. */
static const char *closing(const char *open)
{
    int depth = 0;
    for (const char *at = open;; at++) {
        const size_t length = token_length(at);
        if (length == 1)
            depth += (strchr("<([", *at) != NULL) - (strchr(">)]", *at) != NULL);
        at += length - 1;
        if (depth == 0 || at[1] == '\0')
            return at;
    }
}

struct detail {
    int nesting; /* how many levels of template arguments are kept */
    bool parameters;
    bool marks; /* whether "..." stands for what is left out */
};

static void outline(const char *name, struct detail detail, struct text *text)
{
    const char *const start = after_return_type(name);
    int depth = 0;
    for (const char *at = start; *at != '\0';) {
        const size_t length = token_length(at);
        /* Rust's "<Type as Trait>::name" starts with a bracket that holds no arguments. */
        const bool arguments = length == 1 && *at == '<' && at != start;
        const bool parameters = length == 1 && *at == '(';
        if (starts_with(at, "[abi:")) {
            at = closing(at) + 1;
        } else if ((arguments && depth >= detail.nesting) || (parameters && !detail.parameters)) {
            if (detail.marks)
                text_format(text, "%s", arguments ? "<...>" : at[1] == ')' ? "()" : "(...)");
            at = closing(at) + 1;
        } else {
            depth += arguments - (length == 1 && *at == '>' && depth > 0);
            text_append(text, at, length);
            at += length;
        }
    }
}

void function_name_shorten(const char *name, size_t width, struct text *text)
{
    if (strlen(name) <= width) {
        text_format(text, "%s", name);
        return;
    }
    const struct text before = *text;
    for (int nesting = NESTING_TRIED; nesting >= 0; nesting--) {
        outline(name, (struct detail){nesting, .parameters = true, .marks = true}, text);
        if (text->length - before.length <= width && !text->truncated)
            return;
        *text = before;
    }
    outline(name, (struct detail){.marks = true}, text);
}

void function_name_bare(const char *name, struct text *text)
{
    outline(name, (struct detail){0}, text);
}
