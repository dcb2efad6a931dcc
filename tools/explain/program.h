/* Running a program so that its heap can be explained, however it ends. */
#ifndef FITALLOC_TOOLS_EXPLAIN_PROGRAM_H
#define FITALLOC_TOOLS_EXPLAIN_PROGRAM_H

/* `folder` is as for folder_make(). Returns the program's status as a shell gives it, or a failure
 * if that is 0 and there is nothing to say. */
int program_explain(char *const *program, const char *folder);

#endif
