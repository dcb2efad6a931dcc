#include "observe/dump/metadata.h"

#include "observe/dump/residency.h"
#include "observe/dump/rss.h"
#include "observe/sites/sites.h"
#include "observe/stats/counters.h"
#include "options/options.h"
#include "os/memory.h"
#include "os/system.h"

#include <string.h>
#include <unistd.h>

#define STRINGS_BYTES 8192
#define CUT_MARK "..."

struct strings {
    size_t length;
    char bytes[STRINGS_BYTES + sizeof CUT_MARK];
};

static struct strings command, variables;

static void add_string(struct strings *strings, const char *text)
{
    if (strings->length > STRINGS_BYTES)
        return;
    const size_t room = STRINGS_BYTES - strings->length;
    const size_t length = strnlen(text, room);
    const char *const ending = length == room ? CUT_MARK : "";
    const char *const end = stpcpy(mempcpy(strings->bytes + strings->length, text, length), ending);
    strings->length = (size_t)(end + 1 - strings->bytes);
}

static bool sets_option(const char *assignment)
{
    for (const struct option_entry *entry = option_table; entry->variable != NULL; entry++) {
        const size_t length = strlen(entry->variable);
        if (strncmp(assignment, entry->variable, length) == 0 && assignment[length] == '=')
            return entry->flag != NULL;
    }
    return false;
}

void dump_metadata_remember(void)
{
    static bool remembered;
    if (remembered)
        return;
    remembered = true;
    for (char *const *argument = system_arguments(); *argument != NULL; argument++)
        add_string(&command, *argument);
    for (char *const *variable = system_environment(); *variable != NULL; variable++)
        if (sets_option(*variable))
            add_string(&variables, *variable);
}

static void add_residency(struct dump_metadata *metadata)
{
    dump_set_fact(&metadata->facts, FACT_PAGE_BYTES, memory_page_size());
    if (residency_start())
        metadata->resident = residency_of_page;
}

static void add_counters(struct dump_facts *facts)
{
    const struct counters counters = counters_read();
    dump_set_fact(facts, FACT_ALLOCATIONS, counters.allocations);
    dump_set_fact(facts, FACT_RESIZES, counters.resizes);
    dump_set_fact(facts, FACT_FREES, counters.frees);
    dump_set_fact(facts, FACT_FAILURES, counters.failures);
    dump_set_fact(facts, FACT_PEAK_LIVE_BYTES, counters.peak_live_bytes);
}

struct dump_metadata dump_metadata_now(const struct dump_facts *occasion)
{
    dump_metadata_remember();
    struct dump_metadata metadata = {
        .source = DUMP_OF_PROCESS,
        .facts = *occasion,
        .command = {command.bytes, command.length},
        .options = {variables.bytes, variables.length},
        .sites = sites_for_dump(),
    };
    dump_set_fact(&metadata.facts, FACT_PID, (uint64_t)getpid());
    dump_set_fact(&metadata.facts, FACT_TIME, system_date());
    dump_set_fact(&metadata.facts, FACT_CACHE, options.cache);
    if (counters_are_kept())
        add_counters(&metadata.facts);
    rss_add_facts(&metadata.facts);
    add_residency(&metadata);
    return metadata;
}
