/* The public header's calls for the process heap. */
#include "arena/arena.h"
#include "core/walk.h"
#include "observe/chain.h"
#include "observe/dump/dump.h"
#include "region/public.h"

#include <errno.h>

fitalloc_status fitalloc_process_stats(fitalloc_stats *stats)
{
    observers_start();
    if (!arena_enter())
        return FITALLOC_BUSY;
    const fitalloc_status status = public_stats(&arena, stats);
    arena_leave();
    /* The arena learns its policy only with the first request. */
    stats->policy = (fitalloc_policy)arena.policy;
    return status;
}

fitalloc_status fitalloc_process_check(fitalloc_fault *fault)
{
    if (!arena_enter())
        return FITALLOC_BUSY;
    const fitalloc_status status = public_fault(&arena, heap_check(&arena), fault);
    arena_leave();
    return status;
}

fitalloc_status fitalloc_process_dump(const char *path)
{
    if (path == NULL)
        return FITALLOC_INVALID;
    observers_start();
    const int error = dump_process_heap(path);
    if (error == 0)
        return FITALLOC_OK;
    errno = error;
    return error == EDEADLK ? FITALLOC_BUSY : FITALLOC_WRITE_FAILED;
}
