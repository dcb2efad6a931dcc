/* `fitalloc sim`: the partition simulator. */
#include "support/command.h"
#include "sim/model.h"
#include "sim/session.h"
#include "support/arguments.h"
#include "support/help.h"
#include "support/input_file.h"

#include <unistd.h>

enum {
    FLAG_SIZE,
    FLAG_POLICY,
    FLAG_GRANULE,
    FLAG_JSON,
    FLAG_COMPARE,
    FLAG_COUNT
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_SIZE] = {.name = "size", .argument = "N", .help = "units of memory, up to 2^30 (1G)"},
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
    .synopsis = "[--size N] [--policy P] [--granule G] [--json] [--compare] [SCRIPT]",
    .description =
        "Simulates partition allocation on the allocator's own engine. It reads SCRIPT,\n"
        "a pipe or the terminal; the first command picks one of three dialects.",
    .flags = flags,
    .epilogue = "Dialects:\n"
                "  RQ NAME SIZE [F|B|W|N], RL NAME, C, STAT, X   default size 1048576\n"
                "  m SIZE, f OFFSET SIZE, q                      default size 1000\n"
                "  ALGORITHM SIZE, then SN/PID/OP/SIZE lines     1 first, 2 best, 3 worst, 4 next\n"
                "\n"
                "Example:\n"
                "  printf 'RQ A 300\\nRQ B 200\\nRL A\\nSTAT\\n' | fitalloc sim --size 1000",
};

static size_t argument_units(const struct arguments *arguments)
{
    const size_t units = argument_size(arguments);
    if (units == 0)
        argument_refuse(arguments, "must be above 0");
    if (units > MODEL_MAX_UNITS)
        argument_refuse(arguments, "is too large; the limit is 1073741824 (2^30) units");
    return units;
}

static void read_flag(const struct arguments *arguments, struct sim_settings *settings)
{
    switch (arguments->flag) {
    case FLAG_SIZE:
        settings->size = argument_units(arguments);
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
    while (arguments_next(&arguments))
        read_flag(&arguments, &settings);
    arguments_expect(&arguments, 0, 1, "one script");
    if (settings.compare && settings.has_policy)
        usage_error(&usage, "--compare runs every policy; leave out --policy");

    const char *const path = arguments.operand_count > 0 ? arguments.operands[0] : "-";
    const int descriptor = input_open_once(path);
    if (descriptor < 0)
        return STATUS_FAILED;
    const int status = sim_run(&settings, descriptor, input_name(path));
    close(descriptor);
    return status;
}

const struct command sim_command = {
    .name = "sim",
    .summary = "simulate partition allocation, from a script or at a prompt",
    .run = run,
};
