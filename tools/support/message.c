#include "support/message.h"

#include "support/command.h"
#include "support/escape.h"
#include "support/progress.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Room for two paths and the words between. It is on the stack so that running out of memory can
 * be reported too. */
#define MESSAGE_BYTES 10240

void vcomplain(const char *format, va_list arguments)
{
    char line[MESSAGE_BYTES];
    vsnprintf(line, sizeof line, format, arguments);
    fflush(stdout);
    progress_clear();
    fputs("fitalloc: ", stderr);
    escape_terminal(stderr, line);
    fputc('\n', stderr);
}

void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vcomplain(format, arguments);
    va_end(arguments);
}

void die(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vcomplain(format, arguments);
    va_end(arguments);
    exit(STATUS_FAILED);
}

void leave(int status)
{
    progress_clear();
    if (fflush(stdout) != 0)
        die("cannot write to standard output: %s", strerror(errno));
    if (ferror(stdout))
        die("cannot write to standard output");
    exit(status);
}
