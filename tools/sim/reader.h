/* Reading a script a line at a time, when it may be a pasted terminal session. */
#ifndef FITALLOC_TOOLS_SIM_READER_H
#define FITALLOC_TOOLS_SIM_READER_H

#include "sim/script.h"
#include "sim/transcript.h"

/* What is known of one run of the pasted program. */
struct pasted_run {
    bool launched;
    bool ended; /* by a command to quit; another run may follow */
    bool in_menu;
    bool awaits_answer;
    enum step_kind asked;
    size_t possible_size; /* it counts only if the script turns out to be pasted */
};

/* Start from a zeroed one, with `typed` set and the script started. */
struct reader {
    struct script script;
    bool typed; /* on a terminal, where a mistake needs its answer at once */
    enum evidence evidence;
    char prompt[32]; /* the first that a command followed */
    struct pasted_run run;
    size_t skipped_lines;
};

/* Leaves the line's steps in the script, and reports what is wrong with it. */
void reader_take_line(struct reader *reader, const char *text, size_t line);

/* Whether a file that starts with this line is a script, whatever else it holds. */
bool reader_is_command(const char *text);

#endif
