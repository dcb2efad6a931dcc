#include "replay/sparse_heap.h"

#include "core/index.h"
#include "core/policy.h"
#include "os/memory.h"
#include "support/memory_limit.h"
#include "support/message.h"
#include "support/sparse_pages.h"

#include <sys/param.h>
#include <sys/resource.h>

#define SPACE_MOST ((size_t)1 << 41)
#define SPACE_LEAST ((size_t)16 << 20)
/* Where the recorded addresses are taken, alignments up to this part of the space still match. */
#define MATCHED_PART 8
#define FIRST_CAPACITY ((size_t)4 << 20)
#define CAPACITY_STEP 4
#define DENSE_LEAST ((size_t)1 << 20)
#define DENSE_STEP ((size_t)8 << 20)
#define UNTIDY_BYTES ((size_t)64 << 20)
#define UNTIDY_PAGES_A_BLOCK 2

static bool replace_index(struct sparse_heap *sparse, size_t capacity, enum policy policy)
{
    const size_t bytes = index_bytes(capacity, policy_needs_sizes(policy));
    void *const index = sparse_map(0, bytes);
    if (index == NULL)
        return false;
    if (sparse->index != NULL)
        memory_unmap(sparse->index, sparse->index_bytes);
    sparse->index = index;
    sparse->index_bytes = bytes;
    return true;
}

static bool make_room(struct sparse_heap *sparse, size_t size)
{
    struct heap *const heap = &sparse->heap;
    if (size > (size_t)(sparse->space + sparse->space_bytes - heap->base) - TAG_BYTES)
        return false;
    size_t capacity = heap->index.capacity;
    if (size <= capacity)
        return true;
    while (capacity < size)
        capacity = MIN(capacity * CAPACITY_STEP, SPACE_MOST);
    if (!replace_index(sparse, capacity, heap->policy))
        return false;
    heap_move_index(heap, sparse->index, capacity);
    return true;
}

static bool resize(struct heap *heap, size_t size)
{
    struct sparse_heap *const sparse = (struct sparse_heap *)heap;
    if (make_room(sparse, size))
        return true;
    sparse->refused_size = size;
    return false;
}

static const struct heap_host host = {.resize = resize};

static void lay_out(struct sparse_heap *sparse, uint64_t base, enum policy policy, size_t limit)
{
    const size_t modulus = (size_t)1 << highest_bit(sparse->space_bytes / MATCHED_PART);
    if (!replace_index(sparse, FIRST_CAPACITY, policy))
        die("out of memory for the replay: %s", memory_limit_text().text);
    heap_init(&sparse->heap,
              &(struct heap_setup){
                  .base = sparse->space + (base - (uintptr_t)sparse->space) % modulus,
                  .policy = policy,
                  .index = sparse->index,
                  .capacity = FIRST_CAPACITY,
                  .host = &host,
                  .limit = limit,
              });
}

static long page_faults(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_minflt;
}

/* Under a limit on memory, some of it must be left for everything else. */
static size_t space_allowed(void)
{
    return smaller(align_down(memory_limit() / 3 * 2, memory_page_size()), SPACE_MOST);
}

static void reserve(struct sparse_heap *sparse, uintptr_t hint)
{
    while ((sparse->space = sparse_map(hint, sparse->space_bytes)) == NULL) {
        sparse->space_bytes /= 2;
        if (sparse->space_bytes < SPACE_LEAST)
            die("out of address space for the replay: %s", memory_limit_text().text);
    }
}

void sparse_heap_start(struct sparse_heap *sparse, enum policy policy, size_t limit)
{
    *sparse =
        (struct sparse_heap){.space_bytes = space_allowed(), .faults_when_tidy = page_faults()};
    reserve(sparse, 0);
    lay_out(sparse, TAG_BYTES, policy, limit);
}

void sparse_heap_finish(struct sparse_heap *sparse)
{
    memory_unmap(sparse->space, sparse->space_bytes);
    memory_unmap(sparse->index, sparse->index_bytes);
}

void sparse_heap_match(struct sparse_heap *sparse, uint64_t base)
{
    memory_unmap(sparse->space, sparse->space_bytes);
    reserve(sparse, align_down(base, memory_page_size()));
    lay_out(sparse, base, sparse->heap.policy, sparse->heap.limit);
}

/* Where the blocks are small, every page comes to hold a tag anyway, and huge ones are faster. */
static void plan_growth(struct sparse_heap *sparse, size_t used_blocks)
{
    const struct heap *const heap = &sparse->heap;
    const size_t end = align_up((size_t)(heap->base - sparse->space) + heap->size, DENSE_STEP);
    if (end <= sparse->dense_end || end + DENSE_STEP > sparse->space_bytes ||
        heap->size < DENSE_LEAST || heap->size > used_blocks * memory_page_size())
        return;
    memory_prefer_huge_pages(sparse->space + end - DENSE_STEP, 2 * DENSE_STEP, true);
    sparse->dense_end = end;
}

/* A sweep takes a step for each block, and waits for more page faults than that, so it adds only a
 * share to what they cost. */
void sparse_heap_tidy(struct sparse_heap *sparse, size_t used_blocks)
{
    const struct heap *const heap = &sparse->heap;
    plan_growth(sparse, used_blocks);
    const size_t page = memory_page_size();
    const size_t allowed =
        MAX(UNTIDY_BYTES, (used_blocks + heap->holes) * UNTIDY_PAGES_A_BLOCK * page);
    if (heap->peak_size <= allowed ||
        (size_t)(page_faults() - sparse->faults_when_tidy) <= allowed / page)
        return;
    for (struct walk at = {0}; heap_walk(heap, &at);)
        sparse_discard_inside(heap, &at);
    memory_discard_between(heap->base + heap->size + TAG_BYTES, heap->base + heap->peak_size);
    sparse->faults_when_tidy = page_faults();
}
