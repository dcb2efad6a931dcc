#include "observe/leaks/exempt.h"

#include "arena/arena.h"
#include "observe/origins.h"
#include "observe/shadow.h"

#define NO_PROCESS UINT32_MAX

static uint32_t forks_deep;
/* For each block, how many forks deep the process is that answers for it. */
static struct shadow answerers;
static __thread unsigned exempting;

static void set_answerer(const void *payload, uint32_t answerer)
{
    const size_t offset = heap_offset(&arena, block_of(payload));
    uint32_t *const word =
        answerer == 0 ? shadow_find(&answerers, offset) : shadow_claim(&answerers, offset);
    if (word != NULL && *word != answerer)
        *word = answerer;
}

void exempt_note_birth(const void *payload)
{
    set_answerer(payload, exempting > 0 ? NO_PROCESS : forks_deep);
}

void exempt_after_fork_in_child(void)
{
    forks_deep++;
}

void exempt_block(const void *address)
{
    const void *const payload = origin_block_holding(address);
    if (payload != NULL)
        set_answerer(payload, NO_PROCESS);
}

void exempt_begin(void)
{
    exempting++;
}

void exempt_end(void)
{
    exempting -= exempting > 0;
}

bool is_exempt(size_t block_offset)
{
    const uint32_t *const word = shadow_find(&answerers, block_offset);
    return (word != NULL ? *word : 0) != forks_deep;
}
