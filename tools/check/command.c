/* `fitalloc check`: whether a dumped heap keeps the invariants. */
#include "support/command.h"
#include "dump/fault.h"
#include "support/arguments.h"
#include "support/colour.h"
#include "support/figures.h"

static const struct flag flags[] = {{.name = "json", .help = "print the result as JSON"}, {0}};

static const struct usage usage = {
    .name = "check",
    .synopsis = "[--json] DUMP",
    .description = "Checks a dumped heap's invariants, and names the first place where one fails.\n"
                   "The exit status is 1 if one does, or if the file itself is bad.",
    .flags = flags,
};

static void print_sound(const struct dump *dump)
{
    const struct heap_totals *const totals = &dump->totals;
    printf("%sok%s: every invariant holds\n", colour(COLOUR_GOOD), colour(COLOUR_RESET));
    printf("  %s tile the arena of %s, and every tag is sound.\n",
           counted(totals->used_blocks + totals->cached_blocks + totals->holes, "block").text,
           size_text(dump->arena_bytes).text);
    printf("  No holes touch; the list, the counts and the rover agree on %s.\n",
           counted(totals->holes, "hole").text);
}

static void print_json(const struct dump *dump)
{
    struct json json = {0};
    json_open(&json, '{');
    json_bool(&json, "ok", dump->fault.kind == FAULT_NONE);
    fault_print_json(&json, dump);
    json_close(&json, '}');
}

static int check(int argc, char **argv)
{
    bool json = false;
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments))
        json = true;
    arguments_expect(&arguments, 1, 1, "a dump");

    struct dump dump;
    if (!dump_open(&dump, arguments.operands[0]))
        return STATUS_FAILED;
    const bool sound = dump.fault.kind == FAULT_NONE;
    (json ? print_json : sound ? print_sound : fault_print)(&dump);
    dump_close(&dump);
    return sound ? STATUS_OK : STATUS_FAILED;
}

const struct command check_command = {"check", "check the invariants of a dumped heap", check};
