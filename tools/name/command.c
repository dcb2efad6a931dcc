/* `fitalloc name`: a dump that carries its names with it. */
#include "support/command.h"
#include "dump/rewrite.h"
#include "name/section.h"
#include "sites/symbol_folders.h"
#include "support/figures.h"
#include "support/message.h"
#include "support/output_file.h"

#include <unistd.h>

enum {
    FLAG_OUTPUT,
    FLAG_SYMBOLS,
    FLAG_COUNT,
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_OUTPUT] = {.name = "output",
                     .letter = 'o',
                     .argument = "FILE",
                     .help = "where to write; it may be DUMP itself, or - for a pipe"},
    [FLAG_SYMBOLS] = SYMBOLS_FLAG,
};

static const struct usage usage = {
    .name = "name",
    .synopsis = "[--symbols DIR] DUMP -o FILE",
    .description = "Stores the functions, files and lines of a dump's sites in it, so that it can\n"
                   "be read after a rebuild, or on a machine without the binaries.",
    .flags = flags,
    .epilogue = "Example:\n  fitalloc name heap.dump -o named.dump",
};

static bool write_named(const struct dump *dump, const char *output)
{
    struct output_file file;
    if (!output_open(&file, output, NULL))
        return false;
    struct site_namer namer = namer_open(dump);
    const struct name_section section = name_section_of(&namer);
    namer_close(&namer);
    dump_rewrite(file.stream, dump, SECTION_NAMES, section.body.items, section.body.count);
    free(section.body.items);
    if (!output_commit(&file))
        return false;
    if (section.with_function < section.frames)
        complain("no name is known for %s of %s",
                 count_text(section.frames - section.with_function).text,
                 counted(section.frames, "frame").text);
    return true;
}

static int run(int argc, char **argv)
{
    const char *output = NULL;
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments)) {
        if (arguments.flag == FLAG_OUTPUT)
            output = arguments.value;
        else
            symbol_folders_add(&arguments);
    }
    arguments_expect(&arguments, 1, 1, "a dump");
    if (output == NULL || (strcmp(output, "-") == 0 && isatty(STDOUT_FILENO)))
        usage_error(&usage, "say where to write, with -o FILE");
    struct dump dump;
    if (!namer_open_dump(&dump, arguments.operands[0]))
        return STATUS_FAILED;
    const bool written = write_named(&dump, output);
    dump_close(&dump);
    return written ? STATUS_OK : STATUS_FAILED;
}

const struct command name_command = {"name", "store the names of a dump's sites in it", run};
