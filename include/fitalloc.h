/* fitalloc: regions and pools over your own buffers, and a view of the process heap.
 *
 *   -lfitalloc-region            regions and pools; leaves malloc alone, makes no system calls
 *   pkg-config --libs fitalloc   all of this header; also replaces malloc
 *
 * Regions and pools take no locks and share nothing: different ones may be used at the same time,
 * each by one thread at a time. Pointers must not be NULL unless a function says that they may.
 * In the costs, n is the number of blocks and "logarithmic" is in the size of the buffer. */
#ifndef FITALLOC_H
#define FITALLOC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FITALLOC_API __attribute__((visibility("default")))

/* Every block of a region is aligned to at least this. */
#define FITALLOC_ALIGNMENT 16

/* Which hole a request takes, among those that fit. Ties go to the lowest address. */
typedef enum fitalloc_policy {
    FITALLOC_NEXT_FIT,  /* the first at or after the rover, wrapping round once */
    FITALLOC_FIRST_FIT, /* the lowest */
    FITALLOC_BEST_FIT,  /* the smallest */
    FITALLOC_WORST_FIT  /* the largest */
} fitalloc_policy;

typedef enum fitalloc_status {
    FITALLOC_OK,
    FITALLOC_NO_ROOM,      /* no hole is large enough, or the buffer is too small */
    FITALLOC_INVALID,      /* an argument is out of range */
    FITALLOC_FOREIGN,      /* no block of this region or pool starts at the pointer */
    FITALLOC_DOUBLE_FREE,  /* the pointer lies in free memory */
    FITALLOC_DAMAGED,      /* tags or links have been overwritten */
    FITALLOC_WRITE_FAILED, /* the dump could not be written */
    FITALLOC_BUSY          /* the call came from inside another on the same heap */
} fitalloc_status;

/* A constant string such as "the pointer lies in free memory". Constant time. */
FITALLOC_API const char *fitalloc_status_text(fitalloc_status status);

/* A step of a walk. Start from a zeroed one, and do not change it between steps. */
typedef struct fitalloc_block {
    void *pointer; /* what allocation returned, or would return */
    size_t size;   /* the bytes that may be used there */
    bool used;
    bool rover; /* a hole, and the one at which next fit starts */
    uint64_t reserved[2];
} fitalloc_block;

/* Sizes count the 8-byte tags: used_bytes + cached_bytes + hole_bytes == arena_bytes. */
typedef struct fitalloc_stats {
    size_t arena_bytes;
    size_t used_bytes;
    size_t used_blocks;
    size_t cached_bytes; /* free, but held by thread caches; 0 in a region */
    size_t cached_blocks;
    size_t hole_bytes;
    size_t holes;
    size_t largest_hole;
    uint32_t fragmentation_ppm; /* hole bytes outside the largest hole, in millionths */
    fitalloc_policy policy;
    uint64_t reserved[7];
} fitalloc_stats;

/* What a check found. */
typedef struct fitalloc_fault {
    const char *text; /* a constant string such as "a tag is overwritten"; NULL if all is sound */
    void *pointer;    /* the block concerned */
    uint64_t reserved[2];
} fitalloc_fault;

/* ---- Regions ---- */

/* Opaque. It must stay where it was created: do not copy or move one. */
typedef struct fitalloc_region {
    uint64_t opaque[128];
} fitalloc_region;

/* Makes `buffer`, of any alignment, an empty region, and forgets any blocks that were in it. There
 * is nothing to destroy: both may be reused as soon as the blocks are no longer needed.
 * FITALLOC_NO_ROOM if not even one block fits (64 bytes always do), FITALLOC_INVALID for a NULL
 * buffer, one over 1 TiB or overlapping the handle, or an unknown policy; the region then
 * refuses every request. Clears the part of the buffer that it keeps for itself, about 2.4%. */
FITALLOC_API fitalloc_status fitalloc_region_create(fitalloc_region *region, void *buffer,
                                                    size_t size, fitalloc_policy policy);

/* A block of at least `size` bytes, not cleared, or NULL if no hole fits or the region is damaged.
 * It takes `size` + 8 bytes, rounded up to 16, and at least 32; size 0 gets a block too.
 * Logarithmic. */
FITALLOC_API void *fitalloc_region_allocate(fitalloc_region *region, size_t size);

/* As fitalloc_region_allocate(), at a multiple of `alignment`, which reallocation and compaction
 * keep. NULL unless that is a power of two. An alignment above 16 takes one more byte. Logarithmic
 * for each hole that is large enough but cannot give the alignment. */
FITALLOC_API void *fitalloc_region_allocate_aligned(fitalloc_region *region, size_t size,
                                                    size_t alignment);

/* As fitalloc_region_allocate_aligned(), under `policy` for this request alone. Pass
 * FITALLOC_ALIGNMENT for an ordinary block. NULL for an unknown policy. */
FITALLOC_API void *fitalloc_region_allocate_with(fitalloc_region *region, size_t size,
                                                 size_t alignment, fitalloc_policy policy);

/* Makes the block at *pointer hold `size` bytes, keeping its contents and alignment, and updates
 * *pointer if it has to move. A NULL *pointer allocates; size 0 keeps a smallest block. On
 * FITALLOC_NO_ROOM, FITALLOC_FOREIGN or FITALLOC_DOUBLE_FREE nothing changes; after
 * FITALLOC_DAMAGED, *pointer is still where the contents are. Logarithmic, plus any copy. */
FITALLOC_API fitalloc_status fitalloc_region_reallocate(fitalloc_region *region, void **pointer,
                                                        size_t size);

/* Frees a block and merges it with the holes beside it; NULL is ignored. Any pointer but that of a
 * used block gets FITALLOC_FOREIGN or FITALLOC_DOUBLE_FREE and changes nothing, whatever the memory
 * there holds. After FITALLOC_DAMAGED the region refuses every change. Logarithmic. */
FITALLOC_API fitalloc_status fitalloc_region_free(fitalloc_region *region, void *pointer);

/* The bytes that may be used at `pointer`, or 0 if it is not a used block. Constant time. */
FITALLOC_API size_t fitalloc_region_usable_size(const fitalloc_region *region, const void *pointer);

/* Steps to the next block or hole in address order; false after the last, or at a damaged tag.
 * The region must not change during a walk. Constant time a step. */
FITALLOC_API bool fitalloc_region_walk(const fitalloc_region *region, fitalloc_block *block);

/* With FITALLOC_DAMAGED, the figures reach only as far as the damage. Linear in n. */
FITALLOC_API fitalloc_status fitalloc_region_stats(const fitalloc_region *region,
                                                   fitalloc_stats *stats);

/* The largest size for which fitalloc_region_allocate() would succeed, or 0 if there is none.
 * Logarithmic. */
FITALLOC_API size_t fitalloc_region_largest_request(fitalloc_region *region);

/* Checks every tag, link and index entry: FITALLOC_OK or FITALLOC_DAMAGED. `fault` may be NULL. It
 * follows no tag or link that it has not verified. Linear in n. */
FITALLOC_API fitalloc_status fitalloc_region_check(const fitalloc_region *region,
                                                   fitalloc_fault *fault);

/* Takes the next `count` bytes of a dump, and returns false if it cannot. */
typedef bool fitalloc_writer(const void *bytes, size_t count, void *context);

/* Hands `write` a dump for the `fitalloc` command, piece by piece: the layout, and none of the
 * blocks' contents. `write` must not change the region. A damaged region is dumped as far as the
 * damage. FITALLOC_WRITE_FAILED once `write` has returned false, FITALLOC_INVALID if creation
 * failed. Linear in n. */
FITALLOC_API fitalloc_status fitalloc_region_dump(const fitalloc_region *region,
                                                  fitalloc_writer *write, void *context);

/* Told that the `size` bytes that were at `from` are now at `to`. */
typedef void fitalloc_mover(void *from, void *to, size_t size, void *context);

/* Slides the used blocks down, in order, with their contents. That leaves one hole, and those that
 * alignments need. `moved`, which may be NULL, is called after each move; it may read the region
 * and write to blocks, but allocating fails there and freeing is FITALLOC_BUSY. A damaged region
 * is left as it is, with FITALLOC_DAMAGED. Linear in n and the bytes moved, plus logarithmic a
 * move. */
FITALLOC_API fitalloc_status fitalloc_region_compact(fitalloc_region *region, fitalloc_mover *moved,
                                                     void *context);

/* ---- Pools ---- */

/* Opaque. */
typedef struct fitalloc_pool {
    uint64_t opaque[12];
} fitalloc_pool;

/* The size of a buffer, of any alignment, that holds exactly `count` blocks: each block rounded up
 * to 8 bytes, a bit a block, and 15 bytes. 0 if an argument is 0 or the size overflows. Constant
 * time; the macro is the same as a constant expression, without the checks. */
FITALLOC_API size_t fitalloc_pool_bytes(size_t count, size_t block_size);
#define FITALLOC_POOL_BYTES(count, block_size)                                                     \
    ((count) * (((block_size) + 7) / 8 * 8) + ((count) + 7) / 8 + FITALLOC_ALIGNMENT - 1)

/* Makes `buffer` a pool of as many blocks as fitalloc_pool_bytes() allows. They adjoin, from the
 * buffer's first multiple of 16, so they suit any ordinary type of `block_size` bytes.
 * FITALLOC_NO_ROOM if not even one fits, FITALLOC_INVALID for a NULL buffer, one that overlaps the
 * handle or a block size of 0; the pool then has no blocks. Constant time. */
FITALLOC_API fitalloc_status fitalloc_pool_create(fitalloc_pool *pool, void *buffer, size_t size,
                                                  size_t block_size);

/* The block freed last, or else the lowest never used; not cleared. NULL if all are used, or if a
 * write to a freed block has broken the list of them. Constant time. */
FITALLOC_API void *fitalloc_pool_allocate(fitalloc_pool *pool);

/* NULL is ignored. Any pointer but that of a used block gets FITALLOC_FOREIGN or
 * FITALLOC_DOUBLE_FREE and changes nothing. Constant time. */
FITALLOC_API fitalloc_status fitalloc_pool_free(fitalloc_pool *pool, void *pointer);

/* How many blocks there are, and how many of them are free. Constant time. */
FITALLOC_API size_t fitalloc_pool_capacity(const fitalloc_pool *pool);
FITALLOC_API size_t fitalloc_pool_available(const fitalloc_pool *pool);

/* Steps to the next block, used or free, in address order; false after the last. Blocks may be
 * allocated and freed on the way. Constant time a step. */
FITALLOC_API bool fitalloc_pool_walk(const fitalloc_pool *pool, fitalloc_block *block);

/* ---- The process heap: in libfitalloc.so only ----
 *
 * Any thread may call these. They do not allocate, and they hold the arena lock for a time linear
 * in n. In a signal handler that has interrupted the allocator they return FITALLOC_BUSY. */

/* With FITALLOC_DAMAGED, the figures reach only as far as the damage. */
FITALLOC_API fitalloc_status fitalloc_process_stats(fitalloc_stats *stats);

/* As fitalloc_region_check(). Damage does not stop the program here. */
FITALLOC_API fitalloc_status fitalloc_process_check(fitalloc_fault *fault);

/* Writes a dump to `path` now. FITALLOC_WRITE_FAILED, with errno set, if it cannot. */
FITALLOC_API fitalloc_status fitalloc_process_dump(const char *path);

#ifdef __cplusplus
}
#endif

#endif
