#include "snap/stacks.h"

#include "format/origin.h"
#include "format/sample.h"

#include <limits.h>

#define BUILD_ID_MOST 64

static uint64_t record_of(struct stacks *stacks, uint32_t site)
{
    const uint64_t number = site / stacks->sites.chunk_sites;
    if (number != stacks->chunk_number)
        stacks->chunk = target_word(stacks->target, stacks->chunks + number * sizeof(void *));
    stacks->chunk_number = number;
    return stacks->chunk + (uint64_t)(site % stacks->sites.chunk_sites) * stacks->sites.site_bytes;
}

/* A count is believed only if its last site is there. */
static void read_end(struct stacks *stacks)
{
    uint32_t end = 0;
    uint8_t byte = 0;
    stacks->chunk_number = UINT64_MAX;
    if (TARGET_GET(stacks->target, stacks->sites.end, &end) && end > stacks->end &&
        end - 1 <= ORIGIN_SITE_MASK &&
        TARGET_GET(stacks->target, record_of(stacks, end - 1), &byte))
        stacks->end = end;
}

bool stacks_open(struct stacks *stacks, const struct target *target,
                 const struct descriptor *descriptor)
{
    *stacks = (struct stacks){.target = target, .end = 1};
    if (!TARGET_GET(target, descriptor->sites, &stacks->sites) ||
        !TARGET_GET(target, descriptor->modules, &stacks->modules) ||
        stacks->sites.chunk_sites == 0 || stacks->sites.site_bytes == 0)
        return false;
    stacks->chunks = target_word(target, (uintptr_t)stacks->sites.chunks);
    if (stacks->chunks == 0)
        return false;
    stacks->records = window_open(target);
    stacks->frames = window_open(target);
    read_end(stacks);
    return true;
}

void stacks_close(struct stacks *stacks)
{
    free(stacks->records);
    free(stacks->frames);
}

bool stacks_know(struct stacks *stacks, uint32_t site)
{
    if (site >= stacks->end)
        read_end(stacks);
    return site < stacks->end;
}

size_t stacks_frames(struct stacks *stacks, uint32_t site, const uintptr_t **frames)
{
    const uint64_t record = record_of(stacks, site);
    const size_t depth = window_number(stacks->records, record + stacks->sites.depth_at, 1);
    const uint64_t start = window_word(stacks->records, record + stacks->sites.frames_at);
    for (size_t i = 0; i < depth; i++)
        stacks->stack[i] = window_word(stacks->frames, start + i * sizeof(uint64_t));
    *frames = stacks->stack;
    return depth;
}

struct dump_tally stacks_tally(struct stacks *stacks, uint32_t site)
{
    const uint64_t record = record_of(stacks, site);
    const uint64_t parts = window_word(stacks->records, record + stacks->sites.allocations_at);
    return (struct dump_tally){
        sample_whole_count(parts),
        window_word(stacks->records, record + stacks->sites.allocated_bytes_at)};
}

static bool visit_module(const struct stacks *stacks, uint64_t address,
                         void (*visit)(const struct dump_module *module, void *context),
                         void *context)
{
    struct dump_module module;
    char path[PATH_MAX];
    uint8_t build_id[BUILD_ID_MOST];
    if (!TARGET_GET(stacks->target, address + stacks->modules.listed_at, &module) ||
        module.start > module.end || module.build_id_bytes > sizeof build_id ||
        !target_read(stacks->target, (uintptr_t)module.build_id, build_id, module.build_id_bytes))
        return false;
    module.path_bytes = target_string(stacks->target, (uintptr_t)module.path, path, sizeof path);
    module.path = path;
    module.build_id = build_id;
    visit(&module, context);
    return true;
}

/* A mark that moves up at each power of two is met again if the list is a circle. */
void stacks_modules(struct stacks *stacks,
                    void (*visit)(const struct dump_module *module, void *context), void *context)
{
    uint64_t address = 0, mark = 0;
    uint64_t link = (uintptr_t)stacks->modules.first;
    for (size_t count = 1; TARGET_GET(stacks->target, link, &address); count++) {
        if (address == 0)
            return;
        if (address == mark || !visit_module(stacks, address, visit, context))
            break;
        if ((count & (count - 1)) == 0)
            mark = address;
        link = address + stacks->modules.next_at;
    }
    stacks->lacks_modules = true;
}

bool stacks_are_whole(const struct stacks *stacks)
{
    return !stacks->lacks_modules && stacks->records->missing == 0 && stacks->frames->missing == 0;
}
