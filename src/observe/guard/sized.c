#include "observe/guard/sized.h"

#include "core/tag.h"
#include "observe/guard/pairing.h"
#include "os/report.h"

/* What the calls make of an alignment: a power of two, from 16 up. */
static bool is_served_as(size_t alignment, size_t served)
{
    return alignment <= served && (served == BLOCK_UNIT || alignment > served / 2);
}

void sized_check(const char *call, const void *pointer, size_t alignment, size_t size)
{
    const struct form made = pairing_form(pointer);
    const size_t served = larger(made.alignment, BLOCK_UNIT);
    if (made.family != FAMILY_MALLOC || (made.size == size && is_served_as(alignment, served)))
        return;
    if (made.size != size)
        report_fatal("%s(%p): mismatch: a %zu-byte block is freed with size %zu", call, pointer,
                     made.size, size);
    else
        report_fatal("%s(%p): mismatch: a %zu-byte block with alignment %zu is freed with "
                     "alignment %zu",
                     call, pointer, size, served, alignment);
    pairing_abort(pointer);
}
