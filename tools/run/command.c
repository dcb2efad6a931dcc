/* `fitalloc run`: turns flags into variables, and becomes the program. Since no process stays
 * between, signals and the exit status need no passing on. */
#include "support/command.h"
#include "fail/each.h"
#include "options/options.h"
#include "support/allocate.h"
#include "support/arguments.h"
#include "support/launch.h"

#include <limits.h>

enum {
    FLAG_FAIL_EACH,
    FLAG_TIME_LIMIT,
    OWN_FLAGS
};

static const struct flag own_flags[OWN_FLAGS] = {
    [FLAG_FAIL_EACH] = {.name = "fail-each",
                        .help = "fail each request in turn, one a run, and list the sites whose "
                                "failure makes the program crash, hang or, with --leaks, leak"},
    [FLAG_TIME_LIMIT] = {.name = "time-limit",
                         .argument = "SECONDS",
                         .help = "when a run of --fail-each counts as hung"},
};

/* The flags of the option table, then the command's own. */
struct run_flags {
    ARRAY_OF(struct flag) flags;
    ARRAY_OF(const struct option_entry *) entries;
};

struct request {
    struct options options;
    bool fail_each;
    unsigned time_limit;
};

static struct run_flags list_flags(void)
{
    struct run_flags list = {0};
    for (const struct option_entry *entry = option_table; entry->variable != NULL; entry++) {
        if (entry->flag == NULL)
            continue;
        ARRAY_PUSH(&list.entries, entry);
        ARRAY_PUSH(&list.flags, (struct flag){.name = entry->flag,
                                              .argument = entry->argument,
                                              .help = entry->help,
                                              .optional = entry->flag_value != NULL});
    }
    for (size_t i = 0; i < OWN_FLAGS; i++)
        ARRAY_PUSH(&list.flags, own_flags[i]);
    ARRAY_PUSH(&list.flags, (struct flag){0});
    return list;
}

static void take_option(const struct arguments *arguments, const struct option_entry *entry,
                        struct request *request)
{
    const char *const value = arguments->value != NULL ? arguments->value : entry->flag_value;
    char buffer[256];
    struct text problem = text_over(buffer, sizeof buffer);
    if (!option_set(entry, value, &request->options, &problem))
        argument_refuse(arguments, buffer);
    if (entry->field == offsetof(struct options, dump) ||
        entry->field == offsetof(struct options, trace))
        launch_set_output(entry->variable, value);
    else
        launch_set(entry->variable, value);
}

static unsigned time_limit(const struct arguments *arguments)
{
    const uint64_t seconds = argument_count(arguments);
    if (seconds == 0 || seconds > INT_MAX)
        argument_refuse(arguments, "is not a number of seconds from 1 up");
    return (unsigned)seconds;
}

static void check_request(const struct usage *usage, const struct request *request)
{
    const struct dump_moments *const moments = &request->options.dump_on;
    const char *const dump = getenv("FITALLOC_DUMP");
    if ((moments->peak || moments->oom || moments->signals != 0) && (dump == NULL || *dump == '\0'))
        usage_error(usage, "--dump-on needs --dump PATH");
    if (request->options.sample != 0 && (request->options.leaks || request->options.leaks_on != 0))
        usage_error(usage, "the leak check needs the site of every block: leave out --sample");
    if (request->time_limit != 0 && !request->fail_each)
        usage_error(usage, "--time-limit needs --fail-each");
    if (request->fail_each && request->options.fail_at != 0)
        usage_error(usage, "--fail-each and --fail-at exclude each other");
}

static char **read_request(int argc, char **argv, struct request *request)
{
    const struct run_flags list = list_flags();
    const struct usage usage = {
        .name = "run",
        .synopsis = "[FLAG...] -- PROGRAM [ARGUMENT...]",
        .description =
            "Runs a program with fitalloc as its malloc. An existing LD_PRELOAD is kept, and\n"
            "the program's signals and exit status are its own.",
        .flags = list.flags.items,
        .epilogue = "Example:\n"
                    "  fitalloc run --policy best --dump heap --dump-on peak -- sort /etc/passwd",
        .operand_ends_flags = true,
    };
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments)) {
        const size_t flag = (size_t)arguments.flag;
        if (flag < list.entries.count)
            take_option(&arguments, list.entries.items[flag], request);
        else if (flag - list.entries.count == FLAG_FAIL_EACH)
            request->fail_each = true;
        else
            request->time_limit = time_limit(&arguments);
    }
    arguments_expect(&arguments, 1, INT_MAX, "a program");
    check_request(&usage, request);
    free(list.flags.items);
    free(list.entries.items);
    return arguments.operands;
}

static int run(int argc, char **argv)
{
    struct request request = {0};
    char *const *const program = read_request(argc, argv, &request);
    if (!launch_prepare(program))
        return STATUS_FAILED;
    if (request.fail_each)
        return fail_each(program, request.time_limit);
    launch_exec(program);
}

const struct command run_command = {"run", "run a program on fitalloc", run};
