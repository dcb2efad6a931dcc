#include "snap/library.h"

#include "support/library.h"

#include <inttypes.h>
#include <string.h>

/* The library's data takes a page or two. */
#define AREA_MOST ((size_t)256 << 10)
#define ADDRESS_MOST (UINT64_C(1) << 60)

struct search {
    struct target *target;
    struct descriptor *descriptor;
    bool has_found;
    bool serves;
    struct descriptor_head unknown; /* one of another version, if `self` is set */
};

bool library_is_named_in(const char *path, size_t length)
{
    static const char name[] = "/" LIBRARY_NAME;
    return memmem(path, length, name, strlen(name)) != NULL;
}

/* A second copy of the library may be loaded, and serve no request. */
static void consider(struct search *search, uint64_t address)
{
    struct descriptor found;
    if (!TARGET_GET(search->target, address, &found.head) || (uintptr_t)found.head.self != address)
        return;
    if (found.head.version != DESCRIPTOR_VERSION) {
        search->unknown = found.head;
    } else if (!search->serves && TARGET_GET(search->target, address, &found)) {
        *search->descriptor = found;
        search->has_found = true;
        search->serves = target_word(search->target, (uintptr_t)found.base) != 0;
    }
}

static void scan(struct search *search, bool likely)
{
    char *const bytes = must_allocate(AREA_MOST, 1);
    const struct target *const target = search->target;
    for (size_t i = 0; i < target->areas.count && !search->serves; i++) {
        const struct area *const area = &target->areas.items[i];
        if (area->is_likely != likely || area->size > AREA_MOST ||
            !target_read(target, area->start, bytes, area->size))
            continue;
        for (size_t at = 0; at + sizeof DESCRIPTOR_MAGIC <= area->size; at += DESCRIPTOR_ALIGNMENT)
            if (memcmp(bytes + at, DESCRIPTOR_MAGIC, sizeof DESCRIPTOR_MAGIC) == 0)
                consider(search, area->start + at);
    }
    free(bytes);
}

bool library_find(struct target *target, struct descriptor *descriptor)
{
    struct search search = {.target = target, .descriptor = descriptor};
    /* Reading other libraries' data would add its pages to a living process's RSS. */
    scan(&search, true);
    if (!search.has_found)
        scan(&search, false);
    if (search.has_found)
        return true;
    if (search.unknown.self != NULL)
        return target_refuse(target,
                             "%s has version %.*s of the library, in a layout (%" PRIu64
                             ") that this command (" FITALLOC_VERSION
                             ") does not know; use the fitalloc that came with that library",
                             target->name, (int)sizeof search.unknown.release,
                             search.unknown.release, search.unknown.version);
    if (target->names_library)
        return target_refuse(target,
                             "%s has a version of the library that is older than snap; start the "
                             "program again with this 'fitalloc run'",
                             target->name);
    return target_refuse(target,
                         "%s has no fitalloc library loaded; start the program with 'fitalloc run "
                         "-- PROGRAM', or with " LIBRARY_NAME " in LD_PRELOAD",
                         target->name);
}

static bool is_possible(const struct heap *heap)
{
    const uintptr_t base = (uintptr_t)heap->base;
    const bool is_placed =
        base == 0 ? heap->size == 0 : base < ADDRESS_MOST && (base + TAG_BYTES) % BLOCK_UNIT == 0;
    return is_placed && heap->size <= BLOCK_MAX && heap->size % BLOCK_UNIT == 0 &&
           heap->peak_size <= BLOCK_MAX && (unsigned)heap->policy < POLICY_COUNT;
}

bool library_heap(struct target *target, const struct descriptor *descriptor, struct heap *heap)
{
    *heap = (struct heap){0};
    if (TARGET_GET(target, descriptor->size, &heap->size) &&
        TARGET_GET(target, descriptor->base, &heap->base) &&
        TARGET_GET(target, descriptor->peak_size, &heap->peak_size) &&
        TARGET_GET(target, descriptor->limit, &heap->limit) &&
        TARGET_GET(target, descriptor->secret, &heap->secret) &&
        TARGET_GET(target, descriptor->policy, &heap->policy) &&
        TARGET_GET(target, descriptor->rover, &heap->rover) &&
        TARGET_GET(target, descriptor->holes, &heap->holes) &&
        TARGET_GET(target, descriptor->hole_bytes, &heap->hole_bytes) && is_possible(heap))
        return true;
    return target_refuse(target,
                         "the library's own variables in %s are missing or overwritten, so the "
                         "heap cannot be found; look for a write through a wild pointer",
                         target->name);
}

/* A holder counts its turn after it has taken the lock, so the count is read on both sides. */
struct lock_state library_lock(const struct target *target, const struct descriptor *descriptor)
{
    uint64_t before = 0, after = 0;
    uint32_t holder = 0;
    const bool is_readable = TARGET_GET(target, descriptor->turns, &before) &&
                             TARGET_GET(target, descriptor->lock, &holder) &&
                             TARGET_GET(target, descriptor->turns, &after);
    return (struct lock_state){is_readable, is_readable && (holder != 0 || before != after), after};
}
