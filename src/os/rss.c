#include "os/rss.h"

#include "core/numbers.h"
#include "os/file.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#define DECIMAL 10
#define HEXADECIMAL 16
/* Enough for a mapping's fields and the start of its path. */
#define LINE_BYTES 160
#define READ_BYTES 8192
#define FIELDS_BEFORE_PATH 4
/* The kernel does not name a thread's stack. It is known by the guard below it, and by being no
 * larger than this unless it carries the flag that MAP_STACK leaves on newer kernels. */
#define GUARD_MOST ((size_t)64 << 10)
#define UNFLAGGED_STACK_MOST ((size_t)16 << 20)

struct smaps_entry {
    uintptr_t start;
    uintptr_t end;
    bool is_guard; /* but not of a signal stack, which is among our tables */
    bool is_guarded;
    bool is_first_stack;
    size_t resident;
    size_t anonymous;
};

struct survey {
    const struct rss_subject *subject;
    struct smaps_entry entry; /* the one being read */
    size_t rss;
    size_t peak_rss;
    size_t shared;
    size_t arena;
    size_t stacks;
    size_t anonymous; /* elsewhere */
    size_t backed;    /* by files or shared memory */
};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* From a line such as "VmRSS:   1234 kB", if it has that label. */
static void take_size(const char *line, const char *label, size_t *bytes)
{
    if (starts_with(line, label))
        *bytes = strtoul(line + strlen(label), NULL, DECIMAL) * KIB;
}

static void take_status_line(const char *line, struct survey *survey)
{
    take_size(line, "VmRSS:", &survey->rss);
    take_size(line, "VmHWM:", &survey->peak_rss);
    take_size(line, "RssShmem:", &survey->shared);
}

static void begin_entry(const char *line, struct survey *survey)
{
    struct smaps_entry *const entry = &survey->entry;
    char *rest;
    const uintptr_t start = strtoul(line, &rest, HEXADECIMAL);
    const uintptr_t end = strtoul(rest + (*rest == '-'), &rest, HEXADECIMAL);
    const bool forbidden = starts_with(rest, " ---p");
    rest += strspn(rest, " ");
    for (int field = 0; field < FIELDS_BEFORE_PATH; field++) {
        rest += strcspn(rest, " ");
        rest += strspn(rest, " ");
    }
    const bool is_file = *rest == '/';
    *entry = (struct smaps_entry){
        .start = start,
        .end = end,
        .is_guard = forbidden && !is_file && end - start <= GUARD_MOST &&
                    !survey->subject->is_table((void *)start),
        .is_guarded = entry->is_guard && entry->end == start && !is_file,
        .is_first_stack = starts_with(rest, "[stack"),
    };
}

static bool is_stack(const struct smaps_entry *entry, const char *flags)
{
    /* "gu" marks a guard inside the mapping, where newer glibc puts it. */
    const bool guarded = entry->is_guarded || strstr(flags, " gu") != NULL;
    return entry->is_first_stack ||
           (guarded &&
            (strstr(flags, " nh") != NULL || entry->end - entry->start <= UNFLAGGED_STACK_MOST));
}

static void end_entry(const char *flags, struct survey *survey)
{
    const struct smaps_entry *const entry = &survey->entry;
    const uintptr_t base = survey->subject->arena_base;
    const size_t anonymous = smaller(entry->anonymous, entry->resident);
    survey->backed += entry->resident - anonymous;
    if (entry->start <= base + survey->subject->arena_bytes && entry->end > base)
        survey->arena += anonymous;
    else if (is_stack(entry, flags))
        survey->stacks += anonymous;
    else
        survey->anonymous += anonymous;
}

/* An entry starts with an address in small letters, goes on with labels, and ends with its flags.
 */
static void take_smaps_line(const char *line, struct survey *survey)
{
    if (*line < 'A' || *line > 'Z')
        begin_entry(line, survey);
    else if (starts_with(line, "VmFlags:"))
        end_entry(line, survey);
    take_size(line, "Rss:", &survey->entry.resident);
    take_size(line, "Anonymous:", &survey->entry.anonymous);
}

/* The buffers are static, because a signal handler's stack may be small. */
static bool read_lines(const char *path, void (*take)(const char *line, struct survey *survey),
                       struct survey *survey)
{
    static char bytes[READ_BYTES], line[LINE_BYTES];
    const int descriptor = file_open(path, O_RDONLY, 0);
    if (descriptor < 0)
        return false;
    size_t length = 0;
    ssize_t count;
    while ((count = file_read(descriptor, bytes, sizeof bytes)) > 0) {
        for (ssize_t i = 0; i < count; i++) {
            if (bytes[i] == '\n') {
                line[length] = '\0';
                length = 0;
                take(line, survey);
            } else if (length < sizeof line - 1) {
                line[length++] = bytes[i];
            }
        }
    }
    file_close(descriptor);
    return count == 0;
}

/* Returns their sum, which is exact where the kernel's running count lags. */
static size_t add_parts(struct dump_facts *facts, const struct survey *survey)
{
    const size_t tables = smaller(survey->subject->resident_table_bytes(), survey->anonymous);
    const size_t shared = smaller(survey->shared, survey->backed);
    dump_set_fact(facts, FACT_RSS_ARENA_BYTES, survey->arena);
    dump_set_fact(facts, FACT_RSS_TABLE_BYTES, tables);
    dump_set_fact(facts, FACT_RSS_STACK_BYTES, survey->stacks);
    dump_set_fact(facts, FACT_RSS_FILE_BYTES, survey->backed - shared);
    dump_set_fact(facts, FACT_RSS_SHARED_BYTES, shared);
    return survey->arena + survey->stacks + survey->anonymous + survey->backed;
}

void rss_survey(const struct rss_subject *subject, struct dump_facts *facts)
{
    struct survey survey = {.subject = subject};
    if (!read_lines(subject->status, take_status_line, &survey) || survey.rss == 0)
        return;
    if (read_lines(subject->smaps, take_smaps_line, &survey) && survey.anonymous > 0)
        survey.rss = add_parts(facts, &survey);
    dump_set_fact(facts, FACT_RSS_BYTES, survey.rss);
    dump_set_fact(facts, FACT_PEAK_RSS_BYTES, larger(survey.peak_rss, survey.rss));
}
