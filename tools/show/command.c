/* `fitalloc show`: one screen about a dump. */
#include "show/show.h"

#include "sites/symbol_folders.h"
#include "support/arguments.h"
#include "support/command.h"

enum {
    FLAG_JSON,
    FLAG_SYMBOLS,
    FLAG_COUNT,
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_JSON] = {.name = "json", .help = "print the figures as JSON"},
    [FLAG_SYMBOLS] = SYMBOLS_FLAG,
};

static const struct usage usage = {
    .name = "show",
    .synopsis = "[--json] DUMP",
    .description =
        "Explains a dump on one screen: where the RSS and the arena went, what to do\n"
        "about it, the sizes of blocks and holes, a map, and the blocks that keep holes\n"
        "apart. DUMP may be - for standard input.",
    .flags = flags,
};

static int show(int argc, char **argv)
{
    bool json = false;
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments)) {
        if (arguments.flag == FLAG_JSON)
            json = true;
        else
            symbol_folders_add(&arguments);
    }
    arguments_expect(&arguments, 1, 1, "a dump");

    struct dump dump;
    if (!dump_open(&dump, arguments.operands[0]))
        return STATUS_FAILED;
    struct overview overview;
    overview_of(&dump, &overview);
    struct shown_sites sites = shown_sites_open(&dump, &overview);
    (json ? show_json : show_text)(&dump, &overview, &sites);
    shown_sites_close(&sites);
    dump_close(&dump);
    return STATUS_OK;
}

const struct command show_command = {"show", "explain a dump on one screen", show};
