/* The subcommands of `fitalloc`. */
#ifndef FITALLOC_TOOLS_SUPPORT_COMMAND_H
#define FITALLOC_TOOLS_SUPPORT_COMMAND_H

enum exit_status {
    STATUS_OK = 0,
    STATUS_FAILED = 1, /* a bad file or a failed check */
    STATUS_USAGE = 2,
};

struct command {
    const char *name;
    const char *summary; /* one line, for `fitalloc --help` */
    /* argv[0] is the subcommand's name. It handles its own --help. */
    int (*run)(int argc, char **argv);
};

extern const struct command explain_command;
extern const struct command run_command;
extern const struct command snap_command;
extern const struct command show_command;
extern const struct command blocks_command;
extern const struct command check_command;
extern const struct command diff_command;
extern const struct command map_command;
extern const struct command sites_command;
extern const struct command name_command;
extern const struct command replay_command;
extern const struct command compare_command;
extern const struct command sim_command;

#endif
