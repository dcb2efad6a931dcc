/* The command's messages, and its way out. */
#ifndef FITALLOC_TOOLS_SUPPORT_MESSAGE_H
#define FITALLOC_TOOLS_SUPPORT_MESSAGE_H

#include "os/text.h"

/* One line on standard error, after "fitalloc: ". The whole line is escaped for a terminal, so
 * users' text may be passed as it is. */
void complain(const char *format, ...) PRINTF_LIKE(1, 2);
void vcomplain(const char *format, va_list arguments) PRINTF_LIKE(1, 0);

/* As complain(), then exits with STATUS_FAILED. */
_Noreturn void die(const char *format, ...) PRINTF_LIKE(1, 2);

/* Exits with `status`, or with a message and STATUS_FAILED if standard output was not written. */
_Noreturn void leave(int status);

#endif
