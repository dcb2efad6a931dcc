/* `fitalloc map`: the arena as a picture. */
#include "support/command.h"
#include "dump/fault.h"
#include "map/html.h"
#include "map/svg.h"
#include "sites/symbol_folders.h"
#include "support/allocate.h"
#include "support/arguments.h"
#include "support/output_file.h"

#include <string.h>

struct map_format {
    const char *name;
    void (*write)(FILE *out, const struct dump *dump);
};

static const struct map_format formats[] = {
    {"html", map_write_html},
    {"htm", map_write_html},
    {"svg", map_write_svg},
};

enum {
    FLAG_OUTPUT,
    FLAG_FORMAT,
    FLAG_SYMBOLS,
    FLAG_COUNT,
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_OUTPUT] = {.name = "output",
                     .letter = 'o',
                     .argument = "FILE",
                     .help = "where to write; - is standard output"},
    [FLAG_FORMAT] = {.name = "format",
                     .argument = "FORMAT",
                     .help = "html or svg, where FILE's ending does not say"},
    [FLAG_SYMBOLS] = SYMBOLS_FLAG,
};

static const struct usage usage = {
    .name = "map",
    .synopsis = "DUMP -o FILE.html\nDUMP -o FILE.svg",
    .description = "Draws the arena: used blocks, holes, what is resident, and the rover.\n"
                   "The page is one offline file that zooms down to single blocks, with a flame\n"
                   "graph of their sites if the dump has them. The SVG is a still of the arena.",
    .flags = flags,
};

static const struct map_format *format_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (strcasecmp(name, formats[i].name) == 0)
            return &formats[i];
    return NULL;
}

static const struct map_format *format_of_path(const char *path)
{
    const char *const dot = strrchr(path, '.');
    const struct map_format *const format = dot != NULL ? format_named(dot + 1) : NULL;
    if (format == NULL)
        usage_error(&usage, "\"%s\" ends in neither .html nor .svg: rename it, or give --format",
                    path);
    return format;
}

static bool write_map(const char *input, const char *output, const struct map_format *format)
{
    struct dump dump;
    if (!dump_open(&dump, input))
        return false;
    fault_warn(&dump);
    struct output_file file;
    bool written = output_open(&file, output, input);
    if (written) {
        format->write(file.stream, &dump);
        written = output_commit(&file);
    }
    dump_close(&dump);
    return written;
}

static int run(int argc, char **argv)
{
    const char *output = NULL;
    const struct map_format *format = NULL;
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments)) {
        if (arguments.flag == FLAG_OUTPUT) {
            output = arguments.value;
        } else if (arguments.flag == FLAG_SYMBOLS) {
            symbol_folders_add(&arguments);
        } else {
            format = format_named(arguments.value);
            if (format == NULL)
                argument_refuse(&arguments, "is not html or svg");
        }
    }
    arguments_expect(&arguments, 1, 1, "a dump");
    if (output == NULL)
        usage_error(&usage, "say where to write, with -o FILE.html or -o FILE.svg");
    if (format == NULL)
        format = format_of_path(output);
    return write_map(arguments.operands[0], output, format) ? STATUS_OK : STATUS_FAILED;
}

const struct command map_command = {"map", "draw a dump's arena as a page or an SVG", run};
