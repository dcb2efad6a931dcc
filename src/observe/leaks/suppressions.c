#include "observe/leaks/suppressions.h"

#include "os/file.h"
#include "os/memory.h"
#include "os/report.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#define FILE_MOST ((size_t)1 << 20)
#define MISTAKES_SHOWN 5
#define QUOTED_MOST 60

/* What editors and web pages leave round a word: a byte-order mark, a no-break space, a zero-width
 * space, and DOS's end of file. */
static const char *const invisibles[] = {"\xef\xbb\xbf", "\xc2\xa0", "\xe2\x80\x8b", "\x1a"};

static struct slice after(struct slice slice, size_t count)
{
    return (struct slice){slice.start + count, slice.length - count};
}

/* Takes the first line from *rest, less its comment. A lambda's name holds a '#' too. */
static struct slice take_line(struct slice *rest)
{
    const char *const text = rest->start;
    size_t length = 0;
    while (length < rest->length && text[length] != '\n' && text[length] != '\r')
        length++;
    const bool both = length + 1 < rest->length && memcmp(text + length, "\r\n", 2) == 0;
    *rest = after(*rest, length + (length < rest->length) + both);
    for (size_t at = 0; at < length; at++) {
        if (text[at] == '#' && (at == 0 || text[at - 1] == ' ' || text[at - 1] == '\t'))
            length = at;
    }
    return slice_trim((struct slice){text, length});
}

static bool pattern_of(struct slice line, struct slice *pattern)
{
    const char *const colon = memchr(line.start, ':', line.length);
    if (colon == NULL)
        return false;
    const size_t before = (size_t)(colon - line.start);
    *pattern = slice_trim(after(line, before + 1));
    return slice_is(slice_trim((struct slice){line.start, before}), "leak") && pattern->length > 0;
}

static void blank_invisibles(char *text, size_t length)
{
    for (size_t i = 0; i < sizeof invisibles / sizeof *invisibles; i++) {
        const size_t width = strlen(invisibles[i]);
        for (char *at = text;
             (at = memmem(at, (size_t)(text + length - at), invisibles[i], width));)
            memset(at, ' ', width);
    }
}

static void report_mistakes(const char *path, struct slice rest)
{
    for (unsigned number = 1, mistakes = 0; rest.length > 0 && mistakes < MISTAKES_SHOWN;
         number++) {
        const struct slice line = take_line(&rest);
        struct slice pattern;
        if (line.length == 0 || pattern_of(line, &pattern))
            continue;
        if (slice_is(line, "{")) {
            report("%s:%u: valgrind's suppressions are not read; write leak:FUNCTION for each",
                   path, number);
            return;
        }
        report("%s:%u: expected leak:PATTERN, got \"%.*s\"; ignoring the line", path, number,
               (int)(line.length < QUOTED_MOST ? line.length : QUOTED_MOST), line.start);
        mistakes++;
    }
}

/* Why the file cannot be used, or NULL. */
static const char *load(const char *path, char *text, size_t *length)
{
    const int file = file_open(path, O_RDONLY, 0);
    if (file < 0)
        return error_text(errno);
    ssize_t count;
    while ((count = file_read(file, text + *length, FILE_MOST + 1 - *length)) > 0)
        *length += (size_t)count;
    const int error = errno;
    file_close(file);
    if (count < 0)
        return error_text(error);
    if (memchr(text, '\0', *length) != NULL)
        return "it is UTF-16 or not text; save it as UTF-8";
    return *length > FILE_MOST ? "it is larger than 1 MiB" : NULL;
}

struct suppressions suppressions_read(const char *path)
{
    char *const text = memory_map(FILE_MOST + 1);
    size_t length = 0;
    const char *const problem = text == NULL ? error_text(ENOMEM) : load(path, text, &length);
    if (text == NULL || problem != NULL) {
        report("cannot read the suppressions in %s: %s", path, problem);
        return (struct suppressions){{NULL, 0}};
    }
    blank_invisibles(text, length);
    report_mistakes(path, (struct slice){text, length});
    return (struct suppressions){{text, length}};
}

struct suppressions suppressions_of(const char *source, const char *text)
{
    report_mistakes(source, slice_of(text));
    return (struct suppressions){slice_of(text)};
}

bool suppression_matches(struct slice pattern, const char *name)
{
    bool at_start = pattern.length > 0 && pattern.start[0] == '^';
    pattern = after(pattern, at_start);
    const bool at_end = pattern.length > 0 && pattern.start[pattern.length - 1] == '$';
    pattern.length -= at_end;
    for (struct slice rest = slice_of(name);; at_start = false) {
        const char *const star = memchr(pattern.start, '*', pattern.length);
        const size_t length = star != NULL ? (size_t)(star - pattern.start) : pattern.length;
        /* The earliest match of each piece leaves the most for those after it. */
        const size_t skipped =
            star == NULL && at_end && length < rest.length ? rest.length - length : 0;
        const char *const found =
            memmem(rest.start + skipped, rest.length - skipped, pattern.start, length);
        if (found == NULL || (at_start && found != name))
            return false;
        if (star == NULL)
            return true;
        rest = after(rest, (size_t)(found - rest.start) + length);
        pattern = after(pattern, length + 1);
    }
}

static bool matches_place(struct slice pattern, const struct place *place)
{
    const char *const names[] = {place->function, place->file, place->module};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (names[i] != NULL && suppression_matches(pattern, names[i]))
            return true;
    }
    return false;
}

bool suppressions_match(const struct suppressions *suppressions, const char *const *callees,
                        const struct stack_names *names)
{
    for (struct slice rest = suppressions->text; rest.length > 0;) {
        struct slice pattern;
        if (!pattern_of(take_line(&rest), &pattern))
            continue;
        for (const char *const *callee = callees; *callee != NULL; callee++) {
            if (suppression_matches(pattern, *callee))
                return true;
        }
        for (size_t i = 0; i < names->count; i++) {
            if (matches_place(pattern, names->places[i]))
                return true;
        }
    }
    return false;
}
