#include "observe/dump/metadata.h"

#include "arena/arena.h"
#include "observe/sites/sites.h"
#include "observe/stats/counters.h"
#include "options/options.h"
#include "os/file.h"
#include "os/memory.h"
#include "os/parse.h"
#include "os/system.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define STRINGS_BYTES 8192
#define CUT_MARK "..."
#define STATUS_BYTES 4096
#define WINDOW_PAGES ((size_t)4096)

struct strings {
    size_t length;
    char bytes[STRINGS_BYTES + sizeof CUT_MARK];
};

static struct strings command, variables;

/* The residency of some pages, from one system call. */
static struct {
    uintptr_t first_page; /* by number: an address inside a block would hide its leak */
    size_t pages;
    size_t page_bytes;
    unsigned char flags[WINDOW_PAGES];
} window;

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

static bool move_window(uintptr_t page)
{
    const size_t rest = align_up((uintptr_t)arena.base + arena.size, window.page_bytes) - page;
    window.first_page = page / window.page_bytes;
    window.pages =
        rest / window.page_bytes < WINDOW_PAGES ? rest / window.page_bytes : WINDOW_PAGES;
    return memory_residency((void *)page, window.pages * window.page_bytes, window.flags);
}

static bool is_resident(uintptr_t page)
{
    const uintptr_t number = page / window.page_bytes;
    if (number - window.first_page >= window.pages && !move_window(page))
        memset(window.flags, 1, sizeof window.flags);
    return window.flags[number - window.first_page] & 1;
}

static void add_residency(struct dump_metadata *metadata)
{
    window.page_bytes = memory_page_size();
    dump_set_fact(&metadata->facts, FACT_PAGE_BYTES, window.page_bytes);
    if (arena.size > 0 && move_window(align_down((uintptr_t)arena.base, window.page_bytes)))
        metadata->resident = is_resident;
}

/* From a line such as "VmRSS:   1234 kB". */
static void add_status_size(struct dump_facts *facts, enum dump_fact fact, const char *status,
                            const char *label)
{
    const char *const line = strstr(status, label);
    if (line == NULL)
        return;
    const char *const value = line + strlen(label);
    char buffer[32];
    struct text text = text_over(buffer, sizeof buffer);
    text_append(&text, value, strcspn(value, "\n"));
    size_t bytes = 0;
    if (parse_size(buffer, &bytes))
        dump_set_fact(facts, fact, bytes);
}

static void add_rss(struct dump_facts *facts)
{
    static char status[STATUS_BYTES];
    const int descriptor = file_open("/proc/thread-self/status", O_RDONLY, 0);
    if (descriptor < 0)
        return;
    const ssize_t length = file_read(descriptor, status, sizeof status - 1);
    file_close(descriptor);
    status[length > 0 ? length : 0] = '\0';
    add_status_size(facts, FACT_RSS_BYTES, status, "\nVmRSS:");
    add_status_size(facts, FACT_PEAK_RSS_BYTES, status, "\nVmHWM:");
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
    if (options.dump != NULL || options.stats)
        add_counters(&metadata.facts);
    add_rss(&metadata.facts);
    add_residency(&metadata);
    return metadata;
}
