/* `fitalloc explain`: why a program, a process or a core is as large as it is, in one step. */
#include "support/command.h"
#include "explain/folder.h"
#include "explain/program.h"
#include "explain/report.h"
#include "options/options.h"
#include "sites/symbol_folders.h"
#include "snap/source.h"
#include "support/arguments.h"
#include "support/executable.h"
#include "support/input_file.h"
#include "support/launch.h"
#include "support/message.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#define SAMPLE_VARIABLE "FITALLOC_SAMPLE"

enum {
    FLAG_OUTPUT,
    FLAG_SAMPLE,
    FLAG_CORE,
    FLAG_SYMBOLS,
    FLAG_COUNT,
};

static const struct flag flags[FLAG_COUNT + 1] = {
    [FLAG_OUTPUT] = {.name = "output",
                     .letter = 'o',
                     .argument = "FOLDER",
                     .help = "where to leave the dumps and the page; by default a new folder, "
                             "fitalloc-PROGRAM"},
    [FLAG_SAMPLE] = {.name = "sample",
                     .argument = "SIZE",
                     .optional = true,
                     .help = "run the program faster, with sites for a sample of its blocks"},
    [FLAG_CORE] = {.name = "core", .argument = "FILE", .help = "read this file as a core"},
    [FLAG_SYMBOLS] = SYMBOLS_FLAG,
};

static const struct usage usage = {
    .name = "explain",
    .synopsis = "[FLAG...] -- PROGRAM [ARGUMENT...]\n[-o FOLDER] PID|CORE\nDUMP|FOLDER",
    .description = "Says on one screen why a program is as large as it is, and whose blocks those\n"
                   "are. It leaves a dump and a page for a closer look. A program is explained at\n"
                   "its peak, however it ends; of several processes, the largest is. A running\n"
                   "process or a core is read as 'fitalloc snap' does.",
    .flags = flags,
    .epilogue = "Example:\n"
                "  fitalloc explain -- ls -lR /usr/include >/dev/null",
    .operand_ends_flags = true,
};

struct request {
    const char *folder;
    const char *core;
    bool samples;
};

static void take_sample(const struct arguments *arguments)
{
    const struct option_entry *entry = option_table;
    while (strcmp(entry->variable, SAMPLE_VARIABLE) != 0)
        entry++;
    const char *const value = arguments->value != NULL ? arguments->value : entry->flag_value;
    char buffer[256];
    struct text problem = text_over(buffer, sizeof buffer);
    if (!option_set(entry, value, &(struct options){0}, &problem))
        argument_refuse(arguments, buffer);
    launch_set(SAMPLE_VARIABLE, value);
}

static void read_flags(struct arguments *arguments, struct request *request)
{
    while (arguments_next(arguments)) {
        if (arguments->flag == FLAG_SAMPLE)
            take_sample(arguments);
        else if (arguments->flag == FLAG_SYMBOLS)
            symbol_folders_add(arguments);
        else
            *(arguments->flag == FLAG_OUTPUT ? &request->folder : &request->core) =
                arguments->value;
        request->samples |= arguments->flag == FLAG_SAMPLE;
    }
}

static bool explain_snap(pid_t pid, const char *core, const char *wanted)
{
    struct snap snap;
    if (!snap_open(&snap, pid, core))
        return false;
    const struct dump *const dump = &snap.dump;
    char *const folder = folder_make(wanted, dump->command[0] != NULL ? dump->command[0] : "");
    char *const path = folder_dump_path(folder, (pid_t)dump->facts.value[FACT_PID], false);
    const bool is_explained =
        snap_save(dump, path, core) && report_make(&(struct report){.path = path});
    dump_close(&snap.dump);
    free(path);
    free(folder);
    return is_explained;
}

static bool explain_folder(const char *path)
{
    char *const folder = must_copy(path);
    if (strlen(folder) > 1 && folder[strlen(folder) - 1] == '/')
        folder[strlen(folder) - 1] = '\0';
    family members = family_read(folder);
    if (members.count == 0)
        complain("%s has no dumps that 'fitalloc explain' has left", path);
    const bool is_explained =
        members.count > 0 &&
        report_make(&(struct report){.path = members.items[0].path, .members = &members});
    family_free(&members);
    free(folder);
    return is_explained;
}

/* Whether a word that stands before any "--" is something other than a program. */
static bool is_subject(const char *word)
{
    struct stat status;
    return word[strspn(word, "0123456789")] == '\0' || strcmp(word, "-") == 0 ||
           (stat(word, &status) == 0 && !executable_is_found(word));
}

static bool explain_subject(const char *word, const struct request *request)
{
    if (word[strspn(word, "0123456789")] == '\0') {
        if (snap_pid(word) == 0)
            usage_error(&usage, "\"%s\" is not a pid", word);
        return explain_snap(snap_pid(word), NULL, request->folder);
    }
    struct stat status;
    const bool is_folder = stat(word, &status) == 0 && S_ISDIR(status.st_mode);
    if (!is_folder && !input_starts_with(word, DUMP_MAGIC))
        return explain_snap(0, word, request->folder);
    if (request->folder != NULL)
        usage_error(&usage, "the page goes beside the dump; 'fitalloc map' writes it elsewhere");
    return is_folder ? explain_folder(word) : report_make(&(struct report){.path = word});
}

static int explain(int argc, char **argv)
{
    struct request request = {0};
    struct arguments arguments = arguments_of(&usage, argc, argv);
    read_flags(&arguments, &request);
    char *const first = arguments.operands[0];
    if (request.core == NULL) {
        arguments_expect(&arguments, 1, INT_MAX, "a program, a pid or a core");
        if (arguments.before_dashes == 0 || !is_subject(first))
            return program_explain(arguments.operands, request.folder);
        /* Only a program has flags of its own after it. */
        arguments = arguments_of(&usage, arguments.operand_count, arguments.operands);
        read_flags(&arguments, &request);
    }
    if (arguments.operand_count > 0 || (request.core != NULL && first != NULL))
        usage_error(&usage, "explain takes one pid or file; a program comes after --");
    if (request.samples)
        usage_error(&usage, "--sample is for a program that has yet to start");
    const bool is_explained = request.core != NULL ? explain_snap(0, request.core, request.folder)
                                                   : explain_subject(first, &request);
    return is_explained ? STATUS_OK : STATUS_FAILED;
}

const struct command explain_command = {
    "explain", "say why a program, a process or a core is so large", explain};
