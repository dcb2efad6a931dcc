/* The `fitalloc` command: finds the subcommand and runs it. */
#include "support/allocate.h"
#include "support/command.h"
#include "support/message.h"
#include "support/unobserved.h"

#include <stdio.h>
#include <string.h>

static const struct command *const commands[] = {
    &run_command,    &show_command,    &blocks_command, &check_command,   &diff_command,
    &map_command,    &sites_command,   &name_command,   &explain_command, &snap_command,
    &replay_command, &compare_command, &sim_command,
};

static void print_help(FILE *out)
{
    fputs("Usage: fitalloc COMMAND [ARGUMENT...]\n"
          "\n"
          "Runs programs on the fitalloc allocator, and explains their heaps.\n"
          "\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n"
          "Flags:\n"
          "  -h, --help     print this help; 'fitalloc help COMMAND' prints a command's\n"
          "  -V, --version  print the version\n"
          "\n"
          "Example, and the first thing to try:\n"
          "  fitalloc explain -- ls -lR /usr/include >/dev/null\n"
          "\n"
          "The exit status is 0, 1 for a bad file or a failed check, or 2 for wrong usage.\n",
          out);
}

static int run_subcommand(int argc, char **argv)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(commands[i]->name, argv[0]) == 0)
            return commands[i]->run(argc, argv);
    complain("there is no %s \"%s\"", argv[0][0] == '-' ? "flag" : "command", argv[0]);
    fputs("Try 'fitalloc --help'.\n", stderr);
    return STATUS_USAGE;
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "help") == 0 || strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return STATUS_USAGE;
    }
    if (strcmp(argv[1], "--version") == 0 || strcmp(argv[1], "-V") == 0) {
        puts("fitalloc " FITALLOC_VERSION);
        return STATUS_OK;
    }
    if (!asks_for_help(argv[1]))
        return run_subcommand(argc - 1, argv + 1);
    if (argc > 2 && !asks_for_help(argv[2]))
        return run_subcommand(2, (char *[]){argv[2], "--help", NULL});
    print_help(stdout);
    return STATUS_OK;
}

static void (*const before_libraries)(int, char **, char **)
    __attribute__((section(".preinit_array"), used)) = unobserved_hide_options;

int main(int argc, char **argv)
{
    unobserved_restore_options();
    /* A message is written in pieces, and must not be mixed with another process's. */
    setvbuf(stderr, NULL, _IOLBF, 0);
    leave(dispatch(argc, argv));
}
