/* The allocation calls, with glibc's edge cases. */
#include "arena/uncached.h"
#include "cache/cache.h"
#include "observe/chain.h"
#include "observe/guard/sized.h"
#include "options/options.h"
#include "os/memory.h"
#include "preload/export.h"

#include <errno.h>
#include <gnu/libc-version.h>
#include <string.h>

static void *or_no_memory(void *result)
{
    if (UNLIKELY(result == NULL))
        errno = ENOMEM;
    return result;
}

static NEVER_INLINE void *allocate(size_t size, size_t alignment, bool zeroed)
{
    return or_no_memory(observed_calls.allocate(size, alignment, zeroed));
}

static NEVER_INLINE void *allocate_large(size_t size)
{
    void *const payload = cache_try_any(cache_for_any, size, BLOCK_UNIT);
    return LIKELY(payload != NULL) ? payload : allocate(size, BLOCK_UNIT, false);
}

ALWAYS_INLINE void *allocate_plain(size_t size)
{
    if (UNLIKELY(size > SMALL_MAX - TAG_BYTES))
        return allocate_large(size);
    void *const payload = cache_try_small(cache_in_use, size);
    return LIKELY(payload != NULL) ? payload : allocate(size, BLOCK_UNIT, false);
}

static NEVER_INLINE void *allocate_zeroed(size_t size)
{
    void *const payload = cache_try_any(cache_for_any, size, BLOCK_UNIT);
    if (payload == NULL)
        return allocate(size, BLOCK_UNIT, true);
    uncached_clear(payload, size);
    return payload;
}

static NEVER_INLINE void release_other(void *pointer, const char *call, struct cache *cache,
                                       uint32_t fuel)
{
    const bool kept = cache_free_any(cache, pointer);
    cache_end(cache, fuel);
    if (UNLIKELY(!kept))
        observed_calls.release(pointer, call);
}

/* False if the thread cannot go into its cache, and has done nothing. */
ALWAYS_INLINE bool release_by_cache(void *pointer, const char *call)
{
    if (UNLIKELY(!heap_contains(&arena, block_of(pointer))))
        return false;
    struct cache *const cache = cache_in_use;
    const uint32_t fuel = cache_begin(cache);
    if (UNLIKELY(fuel == 0))
        return false;
    if (LIKELY(cache_free_small(cache, pointer)))
        cache_end(cache, fuel);
    else
        release_other(pointer, call, cache, fuel);
    return true;
}

ALWAYS_INLINE void release(void *pointer, const char *call)
{
    if (UNLIKELY(!release_by_cache(pointer, call)) && pointer != NULL)
        observed_calls.release(pointer, call);
}

/* With the check on, no thread can go into its cache, so only the slower path has to ask. */
ALWAYS_INLINE void release_sized(void *pointer, size_t alignment, size_t size, const char *call)
{
    if (LIKELY(release_by_cache(pointer, call)))
        return;
    if (UNLIKELY(options.check))
        sized_check(call, pointer, alignment, size);
    if (pointer != NULL)
        observed_calls.release(pointer, call);
}

static bool is_power_of_two(size_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/* For a power of two. */
ALWAYS_INLINE void *allocate_aligned(size_t alignment, size_t size)
{
    if (alignment <= BLOCK_UNIT)
        return allocate_plain(size);
    void *const payload = cache_try_any(cache_for_any, size, alignment);
    return LIKELY(payload != NULL) ? payload : allocate(size, alignment, false);
}

/* An alignment that is not a power of two is rounded up to one. */
static NEVER_INLINE void *allocate_any_aligned(size_t alignment, size_t size)
{
    if (alignment > SIZE_MAX / 2 + 1) {
        errno = EINVAL;
        return NULL;
    }
    return allocate_aligned((size_t)2 << highest_bit(larger(alignment, BLOCK_UNIT) - 1), size);
}

/* Versions of glibc before 2.38 round such an alignment up, as memalign() does. */
static NEVER_INLINE void *allocate_oddly_aligned(size_t alignment, size_t size)
{
    if (strverscmp(gnu_get_libc_version(), "2.38") < 0)
        return allocate_any_aligned(alignment, size);
    errno = EINVAL;
    return NULL;
}

EXPORTED(void *, malloc, size_t size)
{
    return allocate_plain(size);
}

EXPORTED(void, free, void *pointer)
{
    release(pointer, "free");
}

EXPORTED(void *, calloc, size_t count, size_t each)
{
    size_t size = 0;
    /* An overflow is a request that nothing can serve, and observers see it as one. */
    if (UNLIKELY(__builtin_mul_overflow(count, each, &size)))
        size = SIZE_MAX;
    void *const payload = cache_try_small(cache_in_use, size);
    return LIKELY(payload != NULL) ? memset(payload, 0, size) : allocate_zeroed(size);
}

EXPORTED(void *, realloc, void *pointer, size_t size)
{
    if (pointer == NULL)
        return allocate_plain(size);
    if (LIKELY(size != 0))
        return or_no_memory(observed_calls.resize(pointer, size));
    release(pointer, "realloc");
    return NULL;
}

EXPORTED(void *, memalign, size_t alignment, size_t size)
{
    return allocate_any_aligned(alignment, size);
}

EXPORTED(void *, aligned_alloc, size_t alignment, size_t size)
{
    return LIKELY(is_power_of_two(alignment)) ? allocate_aligned(alignment, size)
                                              : allocate_oddly_aligned(alignment, size);
}

EXPORTED(int, posix_memalign, void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    void *const payload = allocate_aligned(alignment, size);
    if (payload == NULL)
        return ENOMEM;
    *result = payload;
    return 0;
}

EXPORTED(void *, valloc, size_t size)
{
    return allocate_any_aligned(memory_page_size(), size);
}

EXPORTED(void *, pvalloc, size_t size)
{
    const size_t page = memory_page_size();
    return allocate_any_aligned(page, size > SIZE_MAX - page ? SIZE_MAX : align_up(size, page));
}

EXPORTED(size_t, malloc_usable_size, void *pointer)
{
    return pointer != NULL ? observed_calls.usable_size(pointer) : 0;
}

EXPORTED(void, cfree, void *pointer)
{
    release(pointer, "cfree");
}

EXPORTED(void, free_sized, void *pointer, size_t size)
{
    release_sized(pointer, BLOCK_UNIT, size, "free_sized");
}

EXPORTED(void, free_aligned_sized, void *pointer, size_t alignment, size_t size)
{
    release_sized(pointer, alignment, size, "free_aligned_sized");
}

#ifndef FITALLOC_RENAMED
/* Programs that wrap malloc reach the real one by these names, and must not get glibc's. */
#if __has_attribute(copy)
#define SAME_AS(name) __attribute__((alias(#name), copy(name)))
#else
#define SAME_AS(name) __attribute__((alias(#name)))
#endif
EXPORT void *__libc_malloc(size_t size) SAME_AS(malloc);
EXPORT void __libc_free(void *pointer) SAME_AS(free);
EXPORT void *__libc_calloc(size_t count, size_t each) SAME_AS(calloc);
EXPORT void *__libc_realloc(void *pointer, size_t size) SAME_AS(realloc);
EXPORT void *__libc_memalign(size_t alignment, size_t size) SAME_AS(memalign);
EXPORT void *__libc_valloc(size_t size) SAME_AS(valloc);
EXPORT void *__libc_pvalloc(size_t size) SAME_AS(pvalloc);
#endif
