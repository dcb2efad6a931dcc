/* Telling the lines of a pasted terminal session apart: prompts, the line that started the program,
 * and what the program printed. Every student's program words its output differently, so a line is
 * output if it is no command and either the session shows that it was pasted, or its words do. */
#ifndef FITALLOC_TOOLS_SIM_TRANSCRIPT_H
#define FITALLOC_TOOLS_SIM_TRANSCRIPT_H

#include "sim/words.h"

/* How much the lines so far have shown. */
enum evidence {
    EVIDENCE_NONE,
    EVIDENCE_SHELL,   /* a shell's command: any line may be output */
    EVIDENCE_PROMPTS, /* the program's prompt: commands stand after one */
};

/* Passes over prompts such as "allocator>". False if there are none. */
bool transcript_skip_prompts(const char **rest);

struct shell_line {
    bool found;
    bool starts_program;
    int64_t size; /* the program's argument, or 0 */
};

/* Reads "$ make", "./allocator 1000" or "me@host:~$ python3 main.py 1M". */
struct shell_line transcript_shell_line(const char *text);

/* The size in a line such as "Enter total memory size: 1000", or 0. */
int64_t transcript_announced_size(const char *text);

/* Whether this is "RQ <name> <size>" or the like, with which a menu of the commands starts. */
bool transcript_is_usage(const char *text);

/* Whether a line that is no command was printed by a program, and is not a typing error. */
bool transcript_is_output(const char *text, enum evidence evidence);

#endif
