/* `fitalloc sim`: the partition simulator. */
#include "support/command.h"
#include "sim/model.h"
#include "sim/session.h"
#include "sim/words.h"
#include "support/arguments.h"
#include "support/help.h"
#include "support/input_file.h"

#include <unistd.h>

enum {
    FLAG_SIZE,
    FLAG_HOLES,
    FLAG_POLICY,
    FLAG_GRANULE,
    FLAG_JSON,
    FLAG_COMPARE,
    FLAG_COUNT
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_SIZE] = {.name = "size", .argument = "N", .help = "units of memory, up to 2^30 (1G)"},
    [FLAG_HOLES] = {.name = "holes",
                    .argument = "LIST",
                    .help = "start from these holes, and read bare sizes as requests"},
    [FLAG_POLICY] = {.name = "policy",
                     .argument = "P",
                     .help = "next by default",
                     .choices = policy_choices},
    [FLAG_GRANULE] = {.name = "granule",
                      .argument = "G",
                      .help = "round each request up to a multiple of G"},
    [FLAG_JSON] = {.name = "json", .help = "print a JSON object for each command"},
    [FLAG_COMPARE] = {.name = "compare", .help = "run under every policy, side by side"},
};

static const struct usage usage = {
    .name = "sim",
    .synopsis = "[FLAG...] [SCRIPT]",
    .description =
        "Simulates partition allocation on the allocator's own engine. It reads SCRIPT,\n"
        "a pipe or the terminal; the first command picks one of three dialects. A pasted\n"
        "terminal session works too.",
    .flags = flags,
    .epilogue = "Dialects:\n"
                "  RQ NAME SIZE [F|B|W|N], RL NAME, C, STAT, X   default size 1048576\n"
                "  m SIZE, f OFFSET SIZE, q                      default size 1000\n"
                "  ALGORITHM SIZE, then SN/PID/OP/SIZE lines     1 first, 2 best, 3 worst, 4 next\n"
                "\n"
                "Examples:\n"
                "  echo 212 417 112 426 | fitalloc sim --holes 100,500,200,300,600 --compare\n"
                "  printf 'RQ A 300\\nRQ B 200\\nRL A\\nSTAT\\n' | fitalloc sim --size 1000",
};

static size_t argument_units(const struct arguments *arguments)
{
    int64_t units = 0;
    if (!word_to_number(slice_trim(slice_of(arguments->value)), &units))
        argument_refuse(arguments, "is not a size such as 4096, 0x1000 or 64K");
    if (units <= 0)
        argument_refuse(arguments, "must be above 0");
    if (units > (int64_t)MODEL_MAX_UNITS)
        argument_refuse(arguments, "is too large; the limit is 1073741824 (2^30) units");
    return (size_t)units;
}

/* Returns the size of the memory that they make. */
static size_t read_holes(const struct arguments *arguments, struct sim_settings *settings)
{
    const char *rest = arguments->value;
    size_t units = 0;
    settings->holes.count = 0;
    for (struct slice word; (word = words_next_listed(&rest)).length > 0 || units == 0;) {
        int64_t size = 0;
        if (!word_to_number(word, &size) || size <= 0)
            argument_refuse(arguments, "is not a list of sizes above 0, such as 100,500,200");
        units += (size_t)size + (units > 0 ? MODEL_WALL_UNITS : 0);
        if (units > MODEL_MAX_UNITS)
            argument_refuse(arguments, "adds up to more than the limit of 1073741824 (2^30) units; "
                                       "leave the unit off every size");
        ARRAY_PUSH(&settings->holes, (size_t)size);
    }
    return units;
}

static void read_flag(const struct arguments *arguments, struct sim_settings *settings)
{
    switch (arguments->flag) {
    case FLAG_SIZE:
        settings->size = argument_units(arguments);
        break;
    case FLAG_HOLES:
        settings->size = read_holes(arguments, settings);
        break;
    case FLAG_POLICY:
        settings->policy = argument_policy(arguments);
        settings->has_policy = true;
        break;
    case FLAG_GRANULE:
        settings->granule = argument_units(arguments);
        break;
    case FLAG_JSON:
        settings->json = true;
        break;
    default:
        settings->compare = true;
    }
}

static int run(int argc, char **argv)
{
    struct sim_settings settings = {.granule = 1, .policy = POLICY_NEXT};
    struct arguments arguments = arguments_of(&usage, argc, argv);
    bool has_size = false;
    while (arguments_next(&arguments)) {
        has_size |= arguments.flag == FLAG_SIZE;
        read_flag(&arguments, &settings);
    }
    arguments_expect(&arguments, 0, 1, "one script");
    if (has_size && settings.holes.count > 0)
        usage_error(&usage, "--holes gives the memory its size; leave out --size");
    if (settings.compare && settings.has_policy)
        usage_error(&usage, "--compare runs every policy; leave out --policy");

    const char *const path = arguments.operand_count > 0 ? arguments.operands[0] : "-";
    const int descriptor = input_open_once(path);
    const int status =
        descriptor < 0 ? STATUS_FAILED : sim_run(&settings, descriptor, input_name(path));
    if (descriptor >= 0)
        close(descriptor);
    free(settings.holes.items);
    return status;
}

const struct command sim_command = {
    .name = "sim",
    .summary = "simulate partition allocation, from a script or at a prompt",
    .run = run,
};
