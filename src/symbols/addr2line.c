#include "symbols/addr2line.h"

#include "os/child.h"
#include "os/text.h"

#include <stdlib.h>
#include <string.h>

/* So many arguments fit in the 128 KiB that Linux always allows. */
#define BATCH_MOST ((size_t)4096)
#define TIME_LIMIT_SECONDS 120
#define FIXED_ARGUMENTS 4
#define UNKNOWN "??"

/* A return address is the byte after the call, and may belong to the next line or function. */
static uint64_t call_of(const struct place *place)
{
    return place->offset - 1;
}

/* Cuts the next line off `*rest`; empty at the end. */
static char *take_line(char **rest)
{
    char *const line = *rest;
    *rest = strchrnul(line, '\n');
    if (**rest != '\0')
        *(*rest)++ = '\0';
    return line;
}

static bool is_address(const char *line)
{
    return line[0] == '0' && line[1] == 'x';
}

/* Two lines: "parse", then "/src/parse.c:12 (discriminator 1)". */
static void read_place(char **rest, struct place *place)
{
    const char *const function = take_line(rest);
    char *const file = take_line(rest);
    char *const colon = strrchr(file, ':');
    const unsigned long line = colon == NULL ? 0 : strtoul(colon + 1, NULL, 10);
    if (line != 0 && strncmp(file, UNKNOWN, strlen(UNKNOWN)) != 0) {
        *colon = '\0';
        place->file = file;
        place->line = (uint32_t)line;
    }
    if ((place->file != NULL || place->function != NULL) && *function != '\0' &&
        strcmp(function, UNKNOWN) != 0)
        place->function = function;
}

static void read_places(struct scratch *scratch, char **rest, struct place *place)
{
    read_place(rest, place);
    while (**rest != '\0' && !is_address(*rest)) {
        struct place *const outer = scratch_take(scratch, sizeof *outer);
        if (outer == NULL)
            return;
        *outer = (struct place){.module = place->module, .offset = place->offset};
        read_place(rest, outer);
        place->inlined_into = outer;
        place = outer;
    }
}

void addr2line_read(struct scratch *scratch, char *output, struct place *const *places,
                    size_t count)
{
    for (size_t at = 0; at < count && *output != '\0';) {
        const char *const line = take_line(&output);
        if (is_address(line) && strtoull(line, NULL, 16) == call_of(places[at]))
            read_places(scratch, &output, places[at++]);
    }
}

static bool name_batch(struct scratch *scratch, const char *program, const char *path,
                       struct place *const *places, size_t count)
{
    char(*const addresses)[sizeof "0xffffffffffffffff"] =
        scratch_take(scratch, count * sizeof *addresses);
    const char **const arguments =
        scratch_take(scratch, (FIXED_ARGUMENTS + count + 1) * sizeof *arguments);
    if (addresses == NULL || arguments == NULL)
        return false;
    memcpy(arguments, (const char *[FIXED_ARGUMENTS]){program, "-afiC", "-e", path},
           FIXED_ARGUMENTS * sizeof *arguments);
    for (size_t at = 0; at < count; at++) {
        struct text address = text_over(addresses[at], sizeof *addresses);
        text_format(&address, "0x%lx", call_of(places[at]));
        arguments[FIXED_ARGUMENTS + at] = addresses[at];
    }
    char *const output = child_output(scratch, (char *const *)arguments, TIME_LIMIT_SECONDS);
    if (output != NULL)
        addr2line_read(scratch, output, places, count);
    return output != NULL;
}

bool addr2line_name(struct scratch *scratch, const char *program, const char *path,
                    struct place *const *places, size_t count)
{
    for (size_t done = 0; done < count; done += BATCH_MOST)
        if (!name_batch(scratch, program, path, places + done,
                        count - done < BATCH_MOST ? count - done : BATCH_MOST))
            return false;
    return true;
}
