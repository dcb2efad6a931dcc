#include "sim/transcript.h"

#include "input/spaces.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

/* Longer words, and words further along a line, decide nothing. */
#define WORD_BYTES 256
#define MOST_WORDS 24
/* A request's name, size and policy follow its command. */
#define COMMAND_WORDS 4
#define SHORT_COMMANDS "rq|rl|m|f"

struct line {
    size_t count;
    struct slice words[MOST_WORDS];
};

/* Only spaces part these words: a shell's prompt may hold slashes and '#'. */
static struct line line_of(const char *text)
{
    struct line line = {0};
    for (size_t i = 0; i < MOST_WORDS; i++) {
        const char *const start = text = skip_spaces(text);
        while (*text != '\0' && space_length(text) == 0)
            text++;
        line.words[i] = (struct slice){start, (size_t)(text - start)};
        line.count += text > start;
    }
    return line;
}

/* `patterns` are a shell's, parted by '|'. Case does not matter. */
static bool matches(struct slice text, const char *patterns)
{
    char subject[WORD_BYTES] = "";
    memcpy(subject, text.start, text.length < sizeof subject ? text.length : sizeof subject - 1);
    for (;; patterns++) {
        char pattern[WORD_BYTES] = "";
        const size_t length = strcspn(patterns, "|");
        if (fnmatch(memcpy(pattern, patterns, length), subject, FNM_CASEFOLD | FNM_NOESCAPE) == 0)
            return true;
        patterns += length;
        if (*patterns == '\0')
            return false;
    }
}

/* "allocator>", "[os-lab] >" or ">>>", but not the arrow in "P1-> 100". */
static const char *after_angle_prompt(const char *start)
{
    const char *end = start;
    while (isalnum((unsigned char)*end) || (*end != '\0' && strchr("_-.[]()", *end) != NULL))
        end++;
    const bool arrow = end > start && end[-1] == '-';
    end = skip_spaces(end);
    return *end == '>' && !arrow ? end + 1 : NULL;
}

/* "Enter command:" or "allocator$". */
static const char *after_worded_prompt(const char *start)
{
    const size_t length = strcspn(start, ":$>");
    const bool prompt =
        start[length] != '\0' && matches(slice_trim((struct slice){start, length}),
                                         "command|allocator|enter*command|please enter*command");
    return prompt ? start + length + 1 : NULL;
}

bool transcript_skip_prompts(const char **rest)
{
    if (strpbrk(*rest, ">:$") == NULL)
        return false;
    for (bool found = false;; found = true) {
        const char *const start = skip_spaces(*rest);
        const char *end = after_angle_prompt(start);
        if (end == NULL && (end = after_worded_prompt(start)) == NULL)
            return found;
        *rest = end;
    }
}

static bool names_program(struct slice word)
{
    return matches(word, "*.[/\\][a-z0-9_]*|/[a-z]*|~/*|[a-z]:\\*|$[a-z]*|*.py|*.exe|*.out|*.jar|"
                         "*.js|*.go|java|cargo|dotnet|*fitalloc");
}

/* Output has '%' and '#' too, so those need a user's name before them, or nothing. */
static bool ends_shell_prompt(const struct line *line, size_t at)
{
    const bool named = matches(line->words[0], "*@*") || matches(line->words[1], "*@*");
    return matches(line->words[at], "*$|❯|➜") ||
           ((named || (at == 0 && line->words[0].length == 1)) &&
            matches(line->words[at], "*[%#]"));
}

/* The size at a word, which may have its unit in the next; 0 if there is none. */
static int64_t size_at(const char *word)
{
    int64_t size = 0;
    return word_to_number(words_next_size(&word), &size) && size > 0 ? size : 0;
}

/* The first number after the program that no other flag owns. */
static int64_t size_argument(const struct line *line, size_t program)
{
    for (size_t at = program + 1; at < line->count && line->words[at].start[0] != '#'; at++) {
        const struct slice word = line->words[at];
        const struct slice before = line->words[at - 1];
        if (matches(word, "--size=*"))
            return size_at(word.start + strlen("--size="));
        const bool owned = before.start[0] == '-' && !matches(before, "--|-[sm]|*size|*mem*");
        if (!owned && size_at(word.start) > 0)
            return size_at(word.start);
    }
    return 0;
}

struct shell_line transcript_shell_line(const char *text)
{
    const struct line line = line_of(text);
    struct shell_line result = {0};
    const char *command = text;
    transcript_skip_prompts(&command);
    if (matches(words_peek(command), SHORT_COMMANDS))
        return result;
    for (size_t at = 0; at < line.count && result.size == 0; at++) {
        const bool after_prompt = at > 0 && ends_shell_prompt(&line, at - 1);
        /* A program on the path looks like any word, so it must have the size alone after it. */
        const bool on_path = at + 2 == line.count &&
                             (after_prompt || (at == 0 && slice_is(line.words[0], "allocator")));
        if (on_path || names_program(line.words[at]))
            result.size = size_argument(&line, at);
        const bool called = (at == 0 || after_prompt) && matches(line.words[at], "*.[/\\]?*");
        result.starts_program |= called || result.size > 0;
        result.found |= result.starts_program || ends_shell_prompt(&line, at);
    }
    return result;
}

int64_t transcript_announced_size(const char *text)
{
    const struct slice whole = slice_trim(slice_of(text));
    if (!matches(whole, "size[ :]*|*memory*size*|*size*memory*|*initial*memory*|*memory*initial*|"
                        "*total*memory*|memory[:=]*|allocated * of memory*") ||
        matches(whole, "*process*|*request*"))
        return 0;
    const struct line line = line_of(text);
    for (size_t at = 0; at < line.count; at++) {
        const struct slice word = line.words[at];
        const char *const colon = memchr(word.start, ':', word.length);
        const int64_t size = size_at(colon != NULL ? colon + 1 : word.start);
        if (size > 0)
            return size;
    }
    return 0;
}

bool transcript_is_usage(const char *text)
{
    const struct line line = line_of(text);
    return matches(line.words[0], "rq|rl") && matches(line.words[1], "[<[]*");
}

/* What `fitalloc sim` prints starts as a command does. */
static bool is_own_output(const char *text)
{
    return matches(slice_of(text), "*: refused: *|* ok  * holes *|* refused  *holes *|"
                                   "[0-9]*/0-[0-9]*.[01]*");
}

static bool looks_like_command(const struct line *line, enum evidence evidence)
{
    const struct slice *const words = line->words;
    if (line->count > COMMAND_WORDS)
        return false;
    if (matches(words[0], SHORT_COMMANDS))
        return !matches(words[1], "[-:=(]");
    const char *const mistyped = evidence == EVIDENCE_PROMPTS ? "request"
                                 : evidence == EVIDENCE_SHELL ? "request|[a-z][a-z]|[a-z][a-z][a-z]"
                                                              : "*[a-z]";
    return matches(words[0], "[0-9]*/[0-9]*/*") ||
           (matches(words[0], mistyped) && matches(words[1], "[a-z]*[!:=]|[a-z]") &&
            matches(words[2], "[0-9]*") && words[3].length <= 1);
}

/* A request behind something that was not recognised as a prompt must not be lost in silence. */
static bool hides_request(const struct line *line)
{
    for (size_t at = 0; at + 2 < line->count; at++)
        if (matches(line->words[at], "rq|*[!a-z]rq") && matches(line->words[at + 2], "[0-9]*"))
            return true;
    return false;
}

static bool reads_as_output(const char *text, const struct line *line)
{
    const struct slice whole = slice_trim(slice_of(text));
    if (matches(whole, "address*|*[[][0-9]*[-:,]*[])]*|```*|~~~*|===*|---*|___*|[*][*][*]*"))
        return true;
    const bool sentence = line->count > 2 || matches(whole, "*[.:!]");
    return sentence && !matches(line->words[0], SHORT_COMMANDS) &&
           matches(whole, "*allocated*|*released*|*releasing*|*freed*|*compact[ei]*|*success*|"
                          "*granted*|*unused*|*hole*|*partition*|*status*|*error*|*invalid*|*fail*|"
                          "*sufficient*|*enough*|*not found*|*not exist*|*no space*|*exiting*");
}

bool transcript_is_output(const char *text, enum evidence evidence)
{
    text = skip_spaces(text);
    const struct line line = line_of(text);
    if (is_own_output(text) || transcript_is_usage(text))
        return true;
    if (looks_like_command(&line, evidence) ||
        (evidence != EVIDENCE_PROMPTS && hides_request(&line)))
        return false;
    return evidence != EVIDENCE_NONE || reads_as_output(text, &line);
}
