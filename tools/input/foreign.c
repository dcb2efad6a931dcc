#include "input/foreign.h"

#include "format/dump.h"
#include "format/trace.h"
#include "support/allocate.h"

#include <string.h>

#define SAMPLE_BYTES ((size_t)4096)
/* One byte in eleven of random data is a control character that text has no use for. */
#define BINARY_SHARE 40

#define COMPRESSED(tool) "compressed; pipe it through '" tool " -dc', and give - as the file"

const char foreign_binary[] = "a binary file";

static const struct {
    const char *magic;
    const char *words;
} kinds[] = {
    {DUMP_MAGIC, "a dump; read it with 'fitalloc show'"},
    {TRACE_MAGIC, "a trace; read it with 'fitalloc replay' or 'fitalloc compare'"},
    {"\211FITDMP\r", "a dump that was damaged by a transfer in text mode"},
    {"\211FITTRC\r", "a trace that was damaged by a transfer in text mode"},
    {"\177ELF", "a program or a core file; 'fitalloc run' has --dump PATH and --trace PATH"},
    {"\037\213", COMPRESSED("gzip")},
    {"\050\265\057\375", COMPRESSED("zstd")},
    {"\3757zXZ", COMPRESSED("xz")},
};

const char *foreign_kind(const char *start, size_t count)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const size_t length = strlen(kinds[i].magic);
        if (count >= length && memcmp(start, kinds[i].magic, length) == 0)
            return kinds[i].words;
    }
    return NULL;
}

const char *foreign_to_text(const char *start, size_t count)
{
    const char *const kind = foreign_kind(start, count);
    if (kind != NULL)
        return kind;
    const size_t sample = count < SAMPLE_BYTES ? count : SAMPLE_BYTES;
    size_t controls = 0;
    for (size_t at = 0; at < sample; at++) {
        const unsigned char byte = (unsigned char)start[at];
        controls += byte < '\a' || (byte > '\r' && byte < ' ' && byte != '\033' && byte != '\032');
    }
    return controls > 1 + sample / BINARY_SHARE ? foreign_binary : NULL;
}
