/* `fitalloc diff`: what changed between two dumps. */
#include "support/command.h"
#include "diff/difference.h"
#include "dump/fault.h"
#include "sites/symbol_folders.h"
#include "support/arguments.h"

#define DEFAULT_TOP 5

enum {
    FLAG_TOP,
    FLAG_JSON,
    FLAG_SYMBOLS,
    FLAG_COUNT
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_TOP] = {.name = "top",
                  .letter = 'n',
                  .argument = "N",
                  .help = "list N sizes and sites each way, or all for 0 (default 5; all in JSON)"},
    [FLAG_JSON] = {.name = "json", .help = "print JSON"},
    [FLAG_SYMBOLS] = SYMBOLS_FLAG,
};

static const struct usage usage = {
    .name = "diff",
    .synopsis = "[--top N] [--json] A B",
    .description =
        "Says what grew, what was freed and how the holes changed from dump A to dump B,\n"
        "by block size, and by site if both have sites.",
    .flags = flags,
    .epilogue = "Example:\n  fitalloc diff heap.peak heap",
};

static void compare(const struct dump *before, const struct dump *after, bool json, size_t top)
{
    struct difference difference = difference_between(before, after);
    (json ? difference_print_json : difference_print)(&difference, top);
    difference_free(&difference);
    fault_warn(before);
    fault_warn(after);
}

static int diff(int argc, char **argv)
{
    bool json = false;
    size_t top = 0;
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments)) {
        if (arguments.flag == FLAG_JSON)
            json = true;
        else if (arguments.flag == FLAG_SYMBOLS)
            symbol_folders_add(&arguments);
        else if ((top = argument_count(&arguments)) == 0)
            top = SIZE_MAX;
    }
    arguments_expect(&arguments, 2, 2, "two dumps");
    if (top == 0)
        top = json ? SIZE_MAX : DEFAULT_TOP;

    struct dump before, after;
    if (!dump_open(&before, arguments.operands[0]))
        return STATUS_FAILED;
    const bool opened = dump_open(&after, arguments.operands[1]);
    if (opened) {
        compare(&before, &after, json, top);
        dump_close(&after);
    }
    dump_close(&before);
    return opened ? STATUS_OK : STATUS_FAILED;
}

const struct command diff_command = {"diff", "say what changed between two dumps", diff};
