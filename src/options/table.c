#include "options/options.h"

#include "format/sample.h"
#include "os/parse.h"

#include <string.h>

#define FIELD(name) offsetof(struct options, name)

/* clang-format off */
const struct option_entry option_table[] = {
    {"FITALLOC_POLICY", "policy", "P", NULL, "next",
     "which hole a request takes: next, first, best or worst", OPTION_POLICY, FIELD(policy), 0},
    {"FITALLOC_CACHE", "no-cache", NULL, "off", "on",
     "no thread caches: every call follows the placement rules", OPTION_SWITCH, FIELD(cache), 0},
    {"FITALLOC_HUGE_PAGES", "no-huge-pages", NULL, "off", "on",
     "do not ask for transparent huge pages", OPTION_SWITCH, FIELD(huge_pages), 0},
    {"FITALLOC_ARENA_MAX", "arena-max", "N", NULL, NULL,
     "fail requests that would grow the arena past N bytes", OPTION_SIZE, FIELD(arena_max), 0},
    {"FITALLOC_STATS", "stats", NULL, "on", "off",
     "print a summary at exit", OPTION_SWITCH, FIELD(stats), 0},
    {"FITALLOC_DUMP", "dump", "PATH", NULL, NULL,
     "write a dump when the process ends; %p is the pid", OPTION_PATH, FIELD(dump), 0},
    {"FITALLOC_DUMP_ON", "dump-on", "LIST", NULL, NULL,
     "dump also at: peak, oom, or a signal such as USR2", OPTION_MOMENTS, FIELD(dump_on), 0},
    {"FITALLOC_TRACE", "trace", "PATH", NULL, NULL,
     "record every call; %p is the pid", OPTION_PATH, FIELD(trace), 0},
    {"FITALLOC_SITES", "sites", "DEPTH", "on", "off",
     "remember each block's call stack, or its DEPTH innermost frames", OPTION_DEPTH, FIELD(sites),
     SITES_MAX_DEPTH},
    {"FITALLOC_SAMPLE", "sample", "SIZE", "on", "off",
     "remember sites for about one block in each SIZE bytes allocated (512K)", OPTION_INTERVAL,
     FIELD(sample), SAMPLE_INTERVAL_MOST},
    {"FITALLOC_LEAKS", "leaks", NULL, "on", "off",
     "report unreachable blocks at exit; turns sites on", OPTION_SWITCH, FIELD(leaks), 0},
    {"FITALLOC_LEAKS_ON", "leaks-on", "LIST", NULL, NULL,
     "check for leaks also on signals, such as TERM,USR2", OPTION_SIGNALS, FIELD(leaks_on), 0},
    {"FITALLOC_LEAKS_EXIT", "leaks-exit", "STATUS", NULL, "23",
     "the exit status after leaks, in place of 0", OPTION_COUNT, FIELD(leaks_exit), 255},
    {"FITALLOC_SUPPRESSIONS", "suppressions", "PATH", NULL, NULL,
     "a file of leaks to leave out", OPTION_PATH, FIELD(suppressions), 0},
    {"FITALLOC_CHECK", "check", NULL, "on", "off",
     "catch overruns and writes after free", OPTION_SWITCH, FIELD(check), 0},
    {"FITALLOC_QUARANTINE", "quarantine", "N", NULL, NULL,
     "hold back N bytes of freed blocks throughout the check", OPTION_SIZE, FIELD(quarantine), 0},
    {"FITALLOC_FAIL_AT", "fail-at", "N", NULL, NULL,
     "make the Nth request fail", OPTION_COUNT, FIELD(fail_at), UINT64_MAX},
    {"FITALLOC_ADDR2LINE", "symbolizer", "PATH", NULL, NULL,
     "the addr2line that names files and lines", OPTION_PATH, FIELD(addr2line), 0},
    {"FITALLOC_FIRST_PROCESS", NULL, NULL, NULL, NULL, NULL, OPTION_PATH, FIELD(first_process), 0},
    {"FITALLOC_FAIL_REPORT", NULL, NULL, NULL, NULL, NULL, OPTION_PATH, FIELD(fail_report), 0},
    {0},
};
/* clang-format on */

static bool parse_bounded(const char *value, uint64_t most, uint64_t *result)
{
    uint64_t count = 0;
    if (!parse_count(value, &count) || count > most)
        return false;
    *result = count;
    return true;
}

static bool parse_depth(const char *value, uint64_t most, uint64_t *depth)
{
    bool on = false;
    if (parse_bounded(value, most, depth))
        return true;
    if (!parse_switch(value, &on))
        return false;
    *depth = on ? SITES_WHOLE_STACK : 0;
    return true;
}

/* As a switch first: FITALLOC_SAMPLE=1 asks for cheap sites, not for those of every byte. */
static bool parse_interval(const char *value, uint64_t most, size_t *interval)
{
    bool on = false;
    size_t bytes = 0;
    if (parse_switch(value, &on))
        bytes = on ? SAMPLE_USUAL_BYTES : 0;
    else if (!parse_size(value, &bytes) || bytes > most)
        return false;
    *interval = bytes;
    return true;
}

static bool parse_moments(const char *value, struct dump_moments *result)
{
    struct dump_moments moments = {0};
    while (*value != '\0') {
        const size_t length = strcspn(value, ",;: \t\r\n");
        const struct slice word = {value, length};
        int signal = 0;
        if (slice_is(word, "peak"))
            moments.peak = true;
        else if (slice_is(word, "oom"))
            moments.oom = true;
        else if (parse_signal(word, &signal))
            moments.signals |= UINT64_C(1) << (signal - 1);
        else if (length > 0 && !slice_is(word, "exit"))
            return false;
        value += length > 0 ? length : 1;
    }
    *result = moments;
    return true;
}

static bool parse_signals(const char *value, uint64_t *signals)
{
    struct dump_moments moments;
    if (!parse_moments(value, &moments) || moments.peak || moments.oom)
        return false;
    *signals = moments.signals;
    return true;
}

static bool store(const struct option_entry *entry, const char *value, void *field)
{
    switch (entry->type) {
    case OPTION_SWITCH:
        return parse_switch(value, field);
    case OPTION_POLICY:
        return parse_policy(value, field);
    case OPTION_SIZE:
        return parse_size(value, field);
    case OPTION_COUNT:
        return parse_bounded(value, entry->most, field);
    case OPTION_DEPTH:
        return parse_depth(value, entry->most, field);
    case OPTION_INTERVAL:
        return parse_interval(value, entry->most, field);
    case OPTION_MOMENTS:
        return parse_moments(value, field);
    case OPTION_SIGNALS:
        return parse_signals(value, field);
    case OPTION_PATH:
        if (slice_trim(slice_of(value)).length == 0)
            return false;
        *(const char **)field = value;
        return true;
    }
    return false;
}

static void describe_choices(const struct option_entry *entry, struct text *text)
{
    switch (entry->type) {
    case OPTION_SWITCH:
        text_format(text, "one of on, off, 1, 0, yes, no, true, false");
        break;
    case OPTION_POLICY:
        for (enum policy policy = 0; policy < POLICY_COUNT; policy++)
            text_format(text, "%s %s", policy == 0 ? "one of" : ",", policy_name(policy));
        break;
    case OPTION_SIZE:
        text_format(text, "a size such as 65536, 512K, 64M or 1.5GiB");
        break;
    case OPTION_COUNT:
        text_format(text, "a whole number");
        if (entry->most != UINT64_MAX)
            text_format(text, " from 0 to %zu", (size_t)entry->most);
        break;
    case OPTION_DEPTH:
        text_format(text, "on, off or a depth from 1 to %zu", (size_t)entry->most);
        break;
    case OPTION_INTERVAL:
        text_format(text, "on, off or a size such as 64K or 2M, up to %s",
                    size_text((size_t)entry->most).text);
        break;
    case OPTION_MOMENTS:
        text_format(text, "a list of peak, oom and signals such as USR1, USR2, HUP");
        break;
    case OPTION_SIGNALS:
        text_format(text, "a list of signals such as TERM, INT, HUP, USR1, USR2");
        break;
    case OPTION_PATH:
        text_format(text, "a path");
        break;
    }
}

bool option_set(const struct option_entry *entry, const char *value, struct options *into,
                struct text *problem)
{
    if (store(entry, value, (char *)into + entry->field))
        return true;
    text_format(problem, "is not ");
    describe_choices(entry, problem);
    return false;
}
