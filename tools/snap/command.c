/* `fitalloc snap`: the dump of a process that was given no option, living or from its core. */
#include "support/command.h"
#include "dump/fault.h"
#include "snap/source.h"
#include "support/arguments.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    FLAG_OUTPUT,
    FLAG_CORE,
    FLAG_COUNT,
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_OUTPUT] = {.name = "output",
                     .letter = 'o',
                     .argument = "FILE",
                     .help = "where to write the dump; by default standard output"},
    [FLAG_CORE] = {.name = "core",
                   .argument = "FILE",
                   .help = "read this core, from the kernel or gdb, in place of a process"},
};

static const struct usage usage = {
    .name = "snap",
    .synopsis = "PID [-o FILE]\n--core FILE [-o FILE]",
    .description = "Writes a dump of any process that has the library loaded; it needs no option.\n"
                   "No code runs inside the process. If it is busy allocating, its threads are\n"
                   "stopped for a moment. Sites come along if they were on.",
    .flags = flags,
    .epilogue = "Example:\n"
                "  fitalloc snap \"$(pidof redis-server)\" | fitalloc show -",
};

static pid_t read_pid(const struct arguments *arguments, const char *core)
{
    if (core != NULL && arguments->operand_count > 0)
        usage_error(&usage, "give either a pid or --core FILE; a core needs no program beside it");
    if (core != NULL)
        return 0;
    arguments_expect(arguments, 1, 1, "a pid or --core FILE");
    const char *const word = arguments->operands[0];
    const pid_t pid = snap_pid(word);
    if (pid == 0)
        usage_error(&usage, "\"%s\" is not a pid; %s", word,
                    access(word, F_OK) == 0 ? "a core is given with --core FILE"
                                            : "'pgrep -a NAME' finds one");
    return pid;
}

static int snap(int argc, char **argv)
{
    const char *output = "-";
    const char *core = NULL;
    struct arguments arguments = arguments_of(&usage, argc, argv);
    while (arguments_next(&arguments))
        *(arguments.flag == FLAG_OUTPUT ? &output : &core) = arguments.value;
    const pid_t pid = read_pid(&arguments, core);
    if (strcmp(output, "-") == 0 && isatty(STDOUT_FILENO))
        usage_error(&usage, "a dump is not text: give -o FILE, or pipe it to 'fitalloc show -'");

    struct snap taken;
    if (!snap_open(&taken, pid, core))
        return STATUS_FAILED;
    const bool saved = snap_save(&taken.dump, output, core);
    /* Standard output may be the dump's. */
    if (saved && taken.dump.fault.kind != FAULT_NONE && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0)
        fault_print(&taken.dump);
    dump_close(&taken.dump);
    return saved ? STATUS_OK : STATUS_FAILED;
}

const struct command snap_command = {"snap", "dump the heap of a running process, or of a core",
                                     snap};
