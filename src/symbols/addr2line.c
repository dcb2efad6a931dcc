#include "symbols/addr2line.h"

#include "os/child.h"
#include "os/text.h"
#include "symbols/debug_file.h"
#include "symbols/function_name.h"
#include "symbols/line_table.h"

#include <stdlib.h>
#include <string.h>

/* So many arguments fit in the 128 KiB that Linux always allows. */
#define ADDRESSES_MOST ((size_t)4096)
#define TIME_LIMIT_SECONDS 120
#define FIXED_ARGUMENTS 7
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

/* llvm-symbolizer leaves an empty line after each address. */
static bool has_place(const char *rest)
{
    return *rest != '\0' && *rest != '\n' && !is_address(rest);
}

/* Cuts ":12" or ":12:5" off the end, and returns the 12. */
static uint32_t cut_line_number(char *file)
{
    unsigned long line = 0;
    for (int field = 0; field < 2; field++) {
        char *const colon = strrchr(file, ':');
        char *end = NULL;
        const unsigned long number = colon == NULL ? 0 : strtoul(colon + 1, &end, 10);
        if (colon == NULL || end == colon + 1 || (field > 0 && *end != '\0'))
            break;
        *colon = '\0';
        line = number;
    }
    return (uint32_t)line;
}

/* Two lines: "parse", then "/src/parse.c:12 (discriminator 1)". Only debug information tells of
 * inlining, so the functions are right then even where there is no line. */
static void read_place(char **rest, struct place *place, bool after_inlined)
{
    char *const function = take_line(rest);
    char *const file = take_line(rest);
    const uint32_t line = cut_line_number(file);
    if (line != 0 && strncmp(file, UNKNOWN, strlen(UNKNOWN)) != 0) {
        place->file = file;
        place->line = line;
    }
    const bool trusted =
        place->file != NULL || place->function != NULL || after_inlined || has_place(*rest);
    if (trusted && *function != '\0' && strcmp(function, UNKNOWN) != 0) {
        function_name_tidy(function);
        place->function = function;
    }
}

static void read_places(struct scratch *scratch, char **rest, struct place *place)
{
    read_place(rest, place, false);
    while (has_place(*rest)) {
        struct place *const outer = scratch_take(scratch, sizeof *outer);
        if (outer == NULL)
            return;
        *outer = (struct place){.module = place->module, .offset = place->offset};
        read_place(rest, outer, true);
        place->inlined_into = outer;
        place = outer;
    }
}

void addr2line_read(struct scratch *scratch, char *output, struct place *const *places,
                    size_t count)
{
    for (size_t at = 0; count > 0 && *output != '\0';) {
        const char *const line = take_line(&output);
        if (!is_address(line))
            continue;
        const uint64_t call = strtoull(line, NULL, 16);
        at += at + 1 < count && call == call_of(places[at + 1]);
        if (call == call_of(places[at]))
            read_places(scratch, &output, places[at]);
    }
}

struct query {
    const char *program;
    const char *path;
    size_t repeats; /* how often each address is asked for; the last answer counts */
};

static bool name_batch(struct scratch *scratch, const struct query *query,
                       struct place *const *places, size_t count)
{
    const size_t asked = count * query->repeats;
    char(*const addresses)[sizeof "0xffffffffffffffff"] =
        scratch_take(scratch, asked * sizeof *addresses);
    const char **const arguments =
        scratch_take(scratch, (FIXED_ARGUMENTS + asked + 1) * sizeof *arguments);
    if (addresses == NULL || arguments == NULL)
        return false;
    memcpy(
        arguments,
        (const char *[FIXED_ARGUMENTS]){query->program, "-a", "-f", "-i", "-C", "-e", query->path},
        FIXED_ARGUMENTS * sizeof *arguments);
    for (size_t at = 0; at < asked; at++) {
        struct text address = text_over(addresses[at], sizeof *addresses);
        text_format(&address, "0x%lx", call_of(places[at / query->repeats]));
        arguments[FIXED_ARGUMENTS + at] = addresses[at];
    }
    char *const output = child_output(scratch, (char *const *)arguments, TIME_LIMIT_SECONDS);
    if (output != NULL)
        addr2line_read(scratch, output, places, count);
    return output != NULL;
}

static void correct_files(struct scratch *scratch, const char *path, struct place *const *places,
                          size_t count)
{
    struct scratch unpacked = {0};
    struct elf_file debug;
    if (debug_file_open(&debug, &unpacked, path)) {
        const struct line_sections sections = {
            debug_file_section(&debug, &unpacked, ".debug_line"),
            debug_file_section(&debug, &unpacked, ".debug_line_str")};
        line_table_correct(scratch, &sections, places, count);
        elf_close(&debug);
    }
    scratch_release(&unpacked);
}

bool addr2line_name(struct scratch *scratch, const struct symbolizer *symbolizer, const char *path,
                    struct place *const *places, size_t count)
{
    /* The first time that binutils meets a static C++ function inlined, it gives the name of the
     * function around it. */
    const struct query query = {symbolizer->path, path, symbolizer->is_binutils ? 2 : 1};
    const size_t most = ADDRESSES_MOST / query.repeats;
    for (size_t done = 0; done < count; done += most)
        if (!name_batch(scratch, &query, places + done, count - done < most ? count - done : most))
            return false;
    if (symbolizer->is_binutils)
        correct_files(scratch, path, places, count);
    return true;
}
