/* `fitalloc run --fail-each`: one run of a program for each request that it makes. */
#ifndef FITALLOC_TOOLS_FAIL_EACH_H
#define FITALLOC_TOOLS_FAIL_EACH_H

/* Fails request 1, 2, ... in turn and lists the sites whose failure the program does not survive.
 * LD_PRELOAD and the other options must be in the environment already. A time limit of 0 is chosen
 * from a run in which nothing fails. Returns the command's exit status. */
int fail_each(char *const *program, unsigned time_limit_seconds);

#endif
