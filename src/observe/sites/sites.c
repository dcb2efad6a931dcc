#include "observe/sites/sites.h"

#include "format/dump_encode.h"
#include "observe/observer.h"
#include "observe/origins.h"
#include "observe/sites/table.h"
#include "observe/unwind/modules.h"
#include "observe/unwind/unwind.h"
#include "options/options.h"
#include "os/report.h"

/* The linker's names for the two ends of this library's code. */
extern const char __ehdr_start[] __attribute__((visibility("hidden")));
extern const char __etext[] __attribute__((visibility("hidden")));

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

/* Inlined, because each of the library's own frames costs a step of unwinding. */
ALWAYS_INLINE uint32_t capture(void)
{
    uint64_t frames[SITES_MAX_DEPTH];
    const uintptr_t start = (uintptr_t)__ehdr_start;
    const size_t count =
        unwind_stack(&(struct unwinding){frames, depth, start, (uintptr_t)__etext - start});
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

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    const struct block_origin origin = {capture(), size};
    void *const payload = below.allocate(size, alignment, zeroed);
    if (payload != NULL)
        remember(payload, origin);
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
        remember(payload, origin);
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
    sites_origin(payload, &origin);
    *requested = origin.requested;
    return origin.site;
}

const struct dump_sites *sites_for_dump(void)
{
    static const struct dump_sites provider = {
        .origin = origin_for_dump,
        .end = site_table_end,
        .frames = site_table_frames,
        .modules = modules_each,
    };
    return depth == 0 ? NULL : &provider;
}

static bool start(struct calls *calls)
{
    if (options.sites == 0)
        return false;
    if (!site_table_start(options.sites)) {
        report_no_room();
        return false;
    }
    depth = options.sites;
    below = *calls;
    calls->allocate = allocate;
    calls->resize = resize;
    calls->release = release;
    return true;
}

const struct observer sites_observer = {.start = start};
