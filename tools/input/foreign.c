#include "input/foreign.h"

#include "format/dump.h"
#include "format/trace.h"
#include "support/allocate.h"

#include <string.h>

#define COMPRESSED(tool) "compressed; pipe it through '" tool " -dc', and give - as the file"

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
