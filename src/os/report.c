#include "os/report.h"

#include "os/file.h"
#include "os/spelling.h"
#include "os/system.h"
#include "os/write_signals.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define LINE_BYTES 1024

static struct {
    bool wanted;
    bool was_open;
    int copy;
    struct file_identity identity;
} kept;

void report_keep_stderr(void)
{
    if (kept.wanted)
        return;
    const int saved = errno;
    kept.wanted = true;
    kept.was_open = file_identify(STDERR_FILENO, &kept.identity);
    kept.copy = kept.was_open ? file_copy_high(STDERR_FILENO) : -1;
    errno = saved;
}

void report_after_fork(void)
{
    const int saved = errno;
    struct stat status;
    if (kept.was_open && file_is(kept.copy, &kept.identity) &&
        file_status_of(kept.copy, &status) == 0 &&
        (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))) {
        file_close(kept.copy);
        kept.copy = -1;
    }
    errno = saved;
}

/* -1 if neither descriptor is the kept file any more: they may be the program's data by now. */
static int kept_descriptor(void)
{
    if (!kept.wanted)
        return STDERR_FILENO;
    if (!kept.was_open)
        return -1;
    if (file_is(STDERR_FILENO, &kept.identity))
        return STDERR_FILENO;
    return file_is(kept.copy, &kept.identity) ? kept.copy : -1;
}

static void append_escaped(struct text *line, const char *raw)
{
    while (*raw != '\0') {
        const struct spelling spelling = spell(raw);
        text_append(line, spelling.text, strlen(spelling.text));
        raw += spelling.consumed;
    }
}

static bool write_quietly(int descriptor, const struct text *line)
{
    sigset_t before;
    write_signals_block(&before);
    const bool written = file_write_all(descriptor, line->data, line->length);
    write_signals_restore(&before, written ? 0 : errno);
    return written;
}

PRINTF_LIKE(3, 0) static void say(bool named, bool fatal, const char *format, va_list arguments)
{
    const int saved = errno;
    char raw_bytes[LINE_BYTES];
    struct text raw = text_over(raw_bytes, sizeof raw_bytes);
    text_format(&raw, "fitalloc: ");
    if (named)
        text_format(&raw, "%s[%d]: ", system_program_name(), (int)getpid());
    text_vformat(&raw, format, arguments);

    char line_bytes[LINE_BYTES + sizeof "...\n"];
    struct text line = text_over(line_bytes, LINE_BYTES);
    append_escaped(&line, raw.data);
    line.capacity = sizeof line_bytes;
    text_format(&line, "%s\n", raw.truncated || line.truncated ? "..." : "");

    if (!fatal || !write_quietly(STDERR_FILENO, &line)) {
        const int descriptor = kept_descriptor();
        if (descriptor >= 0)
            write_quietly(descriptor, &line);
    }
    errno = saved;
}

void report(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(false, false, format, arguments);
    va_end(arguments);
}

void report_process(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(true, false, format, arguments);
    va_end(arguments);
}

void report_fatal(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(true, true, format, arguments);
    va_end(arguments);
}

const char *error_text(int error)
{
    const char *const text = strerrordesc_np(error);
    return text != NULL ? text : "Unknown error";
}
