#include "observe/sites/sites.h"

#include "format/dump_encode.h"
#include "observe/observer.h"
#include "observe/origins.h"
#include "observe/samples.h"
#include "observe/sites/table.h"
#include "observe/unwind/modules.h"
#include "observe/unwind/unwind.h"
#include "options/options.h"
#include "os/report.h"

#include <elf.h>

/* Templates and recursion can put a hundred frames between malloc and the code that wanted the
 * memory. For a whole stack so many are walked. Beyond the innermost few, a return address is kept
 * only the first time, or each path through a recursion would be a site of its own. */
#define WALKED_FRAMES 256
#define EXACT_FRAMES 16

/* The linker's name for the start of this library. */
extern const Elf64_Ehdr __ehdr_start __attribute__((visibility("hidden")));

static size_t own_code_bytes; /* from there */
static struct calls below;
static size_t depth; /* 0 while sites are off */

/* A record leaves the table before its block is let go, because another thread may own the same
 * address a moment later. Until the call returns it is kept here, for the observers below. */
struct departure {
    uintptr_t key; /* the payload's address, inverted to hide it from a leak scan */
    struct origin_record record;
};
static __thread struct departure departing;

static __attribute__((cold)) void report_no_room(void)
{
    static bool reported;
    if (!__atomic_exchange_n(&reported, true, __ATOMIC_RELAXED))
        report_process("no room for more call sites; some blocks will have none");
}

static size_t find_own_code_bytes(void)
{
    const Elf64_Phdr *const segments =
        (const Elf64_Phdr *)((uintptr_t)&__ehdr_start + __ehdr_start.e_phoff);
    uintptr_t start = 0, end = 0;
    for (const Elf64_Phdr *at = segments; at != segments + __ehdr_start.e_phnum; at++) {
        if (at->p_type == PT_LOAD && at->p_offset == 0)
            start = at->p_vaddr;
        if (at->p_type == PT_LOAD && (at->p_flags & PF_X) != 0)
            end = at->p_vaddr + at->p_memsz;
    }
    return end - start;
}

/* Returns how many frames are left. `latest` chains the kept frames that hash alike. */
static size_t drop_recursion(uint64_t *frames, size_t count)
{
    uint8_t latest[UINT8_MAX + 1] = {0}, earlier[SITES_WHOLE_STACK + 1];
    size_t kept = 0;
    for (size_t at = 0; at < count && kept < SITES_WHOLE_STACK; at++) {
        const uint64_t frame = frames[at];
        uint8_t *const chain = &latest[frame * UINT64_C(0x9e3779b97f4a7c15) >> 56];
        uint8_t same = at < EXACT_FRAMES ? 0 : *chain;
        while (same != 0 && frames[same - 1] != frame)
            same = earlier[same];
        if (same != 0)
            continue;
        frames[kept++] = frame;
        earlier[kept] = *chain;
        *chain = (uint8_t)kept;
    }
    return kept;
}

/* Inlined, because each of the library's own frames costs a step of unwinding. */
ALWAYS_INLINE uint32_t capture(void)
{
    uint64_t frames[WALKED_FRAMES];
    const bool whole = depth == SITES_WHOLE_STACK;
    size_t count = unwind_stack(&(struct unwinding){frames, whole ? WALKED_FRAMES : depth,
                                                    (uintptr_t)&__ehdr_start, own_code_bytes});
    if (whole && count > EXACT_FRAMES)
        count = drop_recursion(frames, count);
    if (count == 0)
        return NO_SITE;
    const uint32_t site = site_table_number(frames, count);
    if (UNLIKELY(site == NO_SITE))
        report_no_room();
    return site;
}

uint32_t sites_capture(void)
{
    return depth == 0 ? NO_SITE : capture();
}

uint32_t sites_end(void)
{
    return site_table_end();
}

bool sites_origin(const void *payload, struct block_origin *origin)
{
    const struct origin_record record =
        departing.key == ~(uintptr_t)payload ? departing.record : origin_get(payload);
    if (record.present)
        *origin = record.origin;
    return record.present;
}

static void remember(const void *payload, struct block_origin origin)
{
    if (UNLIKELY(!origin_set(payload, origin)))
        report_no_room();
}

static void remember_new(const void *payload, struct block_origin origin)
{
    if (LIKELY(origin.site != NO_SITE))
        site_table_count(origin.site, origin.requested, 0);
    remember(payload, origin);
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    const struct block_origin origin = {capture(), size};
    void *const payload = below.allocate(size, alignment, zeroed);
    if (payload != NULL)
        remember_new(payload, origin);
    return payload;
}

static void *resize(void *pointer, size_t size)
{
    const struct block_origin origin = {capture(), size};
    const struct departure interrupted = departing;
    const struct origin_record old = origin_take(pointer);
    departing = (struct departure){~(uintptr_t)pointer, old};
    void *const payload = below.resize(pointer, size);
    if (payload != NULL)
        remember_new(payload, origin);
    else if (old.present)
        remember(pointer, old.origin);
    departing = interrupted;
    return payload;
}

static void release(void *pointer, const char *call)
{
    const struct departure interrupted = departing;
    departing = (struct departure){~(uintptr_t)pointer, origin_take(pointer)};
    if (UNLIKELY(departing.record.watched))
        unwind_module_gone(pointer);
    below.release(pointer, call);
    departing = interrupted;
}

static uint32_t origin_for_dump(const void *payload, size_t *requested)
{
    struct block_origin origin = {NO_SITE, 0};
    if (options.sample != 0)
        origin = samples_get(payload);
    else
        sites_origin(payload, &origin);
    *requested = origin.requested;
    return origin.site;
}

static struct dump_sites provider = {
    .origin = origin_for_dump,
    .end = site_table_end,
    .frames = site_table_frames,
    .modules = modules_each,
    .tally = site_table_tally,
};

const struct dump_sites *sites_for_dump(void)
{
    return depth == 0 ? NULL : &provider;
}

static bool start(struct calls *calls)
{
    if (options.sites == 0 && options.sample == 0)
        return false;
    if (!site_table_start()) {
        report_no_room();
        return false;
    }
    depth = options.sites != 0 ? options.sites : SITES_WHOLE_STACK;
    own_code_bytes = find_own_code_bytes();
    provider.sample_bytes = options.sample;
    if (options.sample != 0)
        return true;
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    calls->release = release;
    return true;
}

const struct observer sites_observer = {.start = start};
