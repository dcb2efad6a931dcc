#include "cache/batch.h"

#include "arena/arena.h"
#include "arena/uncached.h"
#include "core/holes.h"

#define RUN_STEP 4

uintptr_t seal_key;

/* Divides a run into cached blocks, linked in address order, and returns the last, unlinked. It
 * keeps the odd 16 bytes, if the run came with them. */
static struct cached *divide(struct block *run, size_t size, size_t count)
{
    const uint64_t secret = arena.secret;
    const size_t last_size = block_size(run) - (count - 1) * size;
    struct block *const last = block_at(run, (count - 1) * size);
    block_set_tag(last, tag_make(secret, last, last_size, TAG_CACHED));
    for (struct block *block = run; block != last; block = block_at(block, size)) {
        block_set_tag(block, tag_make(secret, block, size, TAG_CACHED));
        cached_link(block_payload(block), block_payload(block_at(block, size)));
    }
    return block_payload(last);
}

struct batch batch_cut(size_t size, size_t count)
{
    struct batch batch = {0};
    struct cached *last = NULL;
    for (size_t least = RUN_BYTES / size + 1; batch.count < count && least > 0;) {
        const size_t most = count - batch.count;
        struct block *const run = heap_take_run(&arena, size, least < most ? least : most, most);
        if (run == NULL) {
            least = least > 1 ? (least + RUN_STEP - 1) / RUN_STEP : 0;
            continue;
        }
        uncached_note_taken(run);
        const size_t blocks = block_size(run) / size;
        if (last == NULL)
            batch.head = block_payload(run);
        else
            cached_link(last, block_payload(run));
        last = divide(run, size, blocks);
        batch.count += blocks;
    }
    if (last != NULL)
        cached_link(last, NULL);
    return batch;
}

static bool is_intact(const struct cached *cached)
{
    const struct block *const block = block_of(cached);
    const uint64_t tag = block_tag(block);
    if (UNLIKELY(tag_state(tag) != TAG_CACHED || !tag_is_sound(arena.secret, block, tag))) {
        heap_fail(&arena, FAULT_TAG, block, 0);
        return false;
    }
    if (UNLIKELY(!cached_is_sealed(cached))) {
        heap_fail(&arena, FAULT_LINKS, block, tag_size(tag));
        return false;
    }
    return true;
}

void batch_merge(struct batch batch)
{
    /* Blocks that were cut together are often freed together: neighbours go back as one run. */
    struct block *run = NULL;
    size_t run_size = 0;
    for (const struct cached *cached = batch.head; cached != NULL; cached = cached->next) {
        if (!is_intact(cached))
            return;
        struct block *const block = block_of(cached);
        const size_t size = block_size(block);
        if (block_at(block, size) == run) {
            run = block;
        } else if ((uintptr_t)run + run_size != (uintptr_t)block) {
            if (run != NULL)
                uncached_free_locked(run, run_size);
            run = block;
            run_size = 0;
        }
        run_size += size;
    }
    if (run != NULL)
        uncached_free_locked(run, run_size);
}
