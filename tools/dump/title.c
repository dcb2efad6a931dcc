#include "dump/title.h"

#include "core/policy.h"
#include "support/allocate.h"
#include "support/command_line.h"
#include "support/figures.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>

char *dump_command_text(const struct dump *dump)
{
    /* A trace holds its command as one line. */
    if (dump->source == DUMP_OF_REPLAY && dump->command[0] != NULL && dump->command[1] == NULL)
        return must_copy(dump->command[0]);
    return command_line_text(dump->command);
}

static void add_signal(struct text *text, const char *lead, uint64_t signal)
{
    const char *const name = signal <= INT_MAX ? sigabbrev_np((int)signal) : NULL;
    if (name != NULL)
        text_format(text, " %s SIG%s", lead, name);
    else
        text_format(text, " %s signal %" PRIu64, lead, signal);
}

static void add_moment(struct text *text, const struct dump *dump)
{
    const bool has_detail = dump->facts.has[FACT_DETAIL];
    const uint64_t detail = dump->facts.value[FACT_DETAIL];
    if (dump->moment == MOMENT_EXIT && has_detail)
        text_format(text, " at exit (status %" PRIu64 ")", detail);
    else if (dump->moment == MOMENT_EXIT)
        text_format(text, " at exit");
    else if (dump->moment == MOMENT_FATAL)
        add_signal(text, "killed by", detail);
    else if (dump->moment == MOMENT_SNAPSHOT)
        add_signal(text, "on", detail);
    else if (dump->moment == MOMENT_PEAK)
        text_format(text, " at its peak");
    else if (dump->moment == MOMENT_OOM)
        text_format(text, " when a request for %s failed", size_text(detail).text);
    else if (has_detail)
        text_format(text, " after %s", counted(detail, "call").text);
}

char *dump_occasion_text(const struct dump *dump)
{
    static const char *const sources[DUMP_SOURCES] = {[DUMP_OF_PROCESS] = "process",
                                                      [DUMP_OF_REGION] = "a region",
                                                      [DUMP_OF_REPLAY] = "a replay"};
    const struct dump_facts *const facts = &dump->facts;
    char buffer[256];
    struct text text = text_over(buffer, sizeof buffer);
    text_format(&text, "%s", sources[dump->source]);
    if (dump->source == DUMP_OF_PROCESS && facts->has[FACT_PID])
        text_format(&text, " %" PRIu64, facts->value[FACT_PID]);
    add_moment(&text, dump);
    text_format(&text, ", %s fit", policy_name(dump->policy));
    if (facts->has[FACT_CACHE] && facts->value[FACT_CACHE] == 0)
        text_format(&text, ", caches off");
    if (facts->has[FACT_ARENA_LIMIT])
        text_format(&text, ", limit %s", size_text(facts->value[FACT_ARENA_LIMIT]).text);
    if (dump->sample_bytes != 0)
        text_format(&text, ", sites sampled");
    return must_copy(buffer);
}

struct sampling_text sampling_text(const struct dump *dump)
{
    struct sampling_text words;
    struct text text = text_over(words.text, sizeof words.text);
    text_format(&text, "estimated from one sample for each %s allocated",
                size_text(dump->sample_bytes).text);
    return words;
}
