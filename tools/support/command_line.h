/* A program's words as one line. */
#ifndef FITALLOC_TOOLS_SUPPORT_COMMAND_LINE_H
#define FITALLOC_TOOLS_SUPPORT_COMMAND_LINE_H

/* Quoted as for a shell, but not escaped for a terminal. The caller frees it. */
char *command_line_text(char *const *words);

#endif
