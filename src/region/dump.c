#include "format/dump_encode.h"
#include "region/region.h"

fitalloc_status fitalloc_region_dump(const fitalloc_region *handle, fitalloc_writer *write,
                                     void *context)
{
    const struct heap *const heap = &region_of(handle)->heap;
    if (heap->base == NULL || write == NULL)
        return FITALLOC_INVALID;
    const struct dump_metadata metadata = {.source = DUMP_OF_REGION};
    return dump_encode(heap, &metadata, write, context) ? FITALLOC_OK : FITALLOC_WRITE_FAILED;
}
