/* The options: one table for the library's variables and for the flags of `fitalloc run`. */
#ifndef FITALLOC_OPTIONS_OPTIONS_H
#define FITALLOC_OPTIONS_OPTIONS_H

#include "core/compiler.h"
#include "core/policy.h"
#include "os/text.h"

#include <stdint.h>

/* The largest depth that can be given, and the one that stands for "on": see sites/sites.c. */
#define SITES_MAX_DEPTH 64
#define SITES_WHOLE_STACK 128
#define SAMPLE_USUAL_BYTES ((size_t)512 << 10)
#define SIZE_UNSET SIZE_MAX

struct dump_moments {
    bool peak;
    bool oom;
    uint64_t signals; /* bit n - 1 for signal n */
};

/* Paths are NULL when not given. They point into the environment, which a program may overwrite:
 * copy them at start-up. */
struct options {
    enum policy policy;
    bool cache;
    bool huge_pages;
    size_t arena_max;      /* 0 for none */
    const char *addr2line; /* unused: symbols/ reads it, for the command too */
    bool observed;         /* whether any of the variables for what follows is set */
    bool stats;
    const char *dump;
    struct dump_moments dump_on;
    const char *trace;
    uint64_t sites; /* the depth, or 0; `leaks` turns it on */
    size_t sample;  /* the interval, or 0; with it, `sites` only gives the depth */
    bool leaks;
    uint64_t leaks_on; /* bit n - 1 for signal n; it turns `leaks` on */
    uint64_t leaks_exit;
    const char *suppressions;
    bool check;
    size_t quarantine; /* or SIZE_UNSET */
    uint64_t fail_at;  /* 0 for never */
    /* Not for users: how a process tells those that it starts about itself. */
    const char *first_process;
    const char *fail_report;
};

enum option_type {
    OPTION_SWITCH,
    OPTION_POLICY,
    OPTION_SIZE,
    OPTION_COUNT,
    OPTION_DEPTH,    /* a count, or a switch */
    OPTION_INTERVAL, /* a size, or a switch */
    OPTION_PATH,
    OPTION_MOMENTS,
    OPTION_SIGNALS,
};

struct option_entry {
    const char *variable;
    const char *flag;       /* of `fitalloc run`, without the dashes; NULL for an internal one */
    const char *argument;   /* "PATH" if the flag takes a value, else NULL */
    const char *flag_value; /* what the flag sets when it is given no value, else NULL */
    const char *fallback;   /* the default, as a user would write it; NULL for none */
    const char *help;
    enum option_type type;
    size_t field; /* offset in struct options */
    uint64_t most;
};

/* Ends with an entry whose variable is NULL. */
extern const struct option_entry option_table[];

/* Read-only once options_read() has returned. */
extern struct options options INTERNAL;

/* Stores `value` if it is valid. If not, says why in `problem`: "is not one of next, ...". */
bool option_set(const struct option_entry *entry, const char *value, struct options *into,
                struct text *problem);

/* Fills `options` from the environment, with one line on stderr for each mistake. */
void options_read(void);

#endif
