/* One line of progress on standard error, if that is a terminal. */
#ifndef FITALLOC_TOOLS_SUPPORT_PROGRESS_H
#define FITALLOC_TOOLS_SUPPORT_PROGRESS_H

#include "os/text.h"

/* Replaces the line, a few times a second at most, so that a short job shows none. A call that
 * draws nothing costs one reading of the clock. */
void progress_show(const char *format, ...) PRINTF_LIKE(1, 2);

/* Erases the line. Call it before printing results; messages do so themselves. */
void progress_clear(void);

#endif
