#include "snap/identity.h"

#include "options/options.h"

#include <string.h>

#define STRINGS_BYTES ((size_t)8192)
#define CUT_MARK "..."
#define VARIABLES_MOST 8192

struct strings {
    char *bytes;
    size_t length;
};

static struct strings strings_open(void)
{
    return (struct strings){must_allocate(STRINGS_BYTES + sizeof CUT_MARK, 1), 0};
}

/* Reads a string to the end of the list, without counting it yet. Returns its length. */
static size_t stage(const struct target *target, uint64_t address, const struct strings *strings)
{
    char *const text = strings->bytes + strings->length;
    const size_t room = STRINGS_BYTES - strings->length;
    const size_t length = target_string(target, address, text, room + 1);
    return length < room ? length : (size_t)(stpcpy(text + length, CUT_MARK) - text);
}

/* A program that retitles itself runs one long string over the later ones, or empties them. */
static struct dump_strings read_command(const struct target *target, uint64_t arguments)
{
    struct strings strings = strings_open();
    bool has_arguments = false;
    uint64_t last = 0;
    for (size_t length = 0; strings.length <= STRINGS_BYTES; arguments += sizeof(char *)) {
        const uint64_t address = target_word(target, arguments);
        if (address == 0 || address - last <= length)
            break;
        last = address;
        length = stage(target, address, &strings);
        has_arguments |= strings.length > 0 && length > 0;
        strings.length += length + 1;
    }
    if (strings.length > 0 && !has_arguments)
        strings.length = strlen(strings.bytes) + 1;
    return (struct dump_strings){strings.bytes, strings.length};
}

static bool is_option(const char *assignment)
{
    const size_t length = strcspn(assignment, "=");
    const struct option_entry *entry = option_table;
    while (entry->variable != NULL &&
           (strlen(entry->variable) != length || memcmp(entry->variable, assignment, length) != 0))
        entry++;
    return entry->flag != NULL && assignment[length] == '=';
}

static struct dump_strings read_options(const struct target *target, uint64_t environment)
{
    struct strings strings = strings_open();
    for (size_t i = 0; i < VARIABLES_MOST && strings.length <= STRINGS_BYTES; i++) {
        const uint64_t address = target_word(target, environment + i * sizeof(char *));
        if (address == 0)
            break;
        const size_t length = stage(target, address, &strings);
        if (is_option(strings.bytes + strings.length))
            strings.length += length + 1;
    }
    return (struct dump_strings){strings.bytes, strings.length};
}

void identity_read(const struct target *target, const struct descriptor *descriptor,
                   struct dump_metadata *metadata)
{
    const uint64_t stack = target_word(target, (uintptr_t)descriptor->first_stack);
    metadata->command = read_command(target, stack + sizeof(long));
    metadata->options =
        read_options(target, target_word(target, (uintptr_t)descriptor->environment));
    uint8_t cache = 0;
    if (TARGET_GET(target, descriptor->cache, &cache))
        dump_set_fact(&metadata->facts, FACT_CACHE, cache != 0);
}

void identity_free(struct dump_metadata *metadata)
{
    free((void *)metadata->command.bytes);
    free((void *)metadata->options.bytes);
}
