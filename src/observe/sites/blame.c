#include "observe/sites/blame.h"

#include "arena/arena.h"
#include "observe/sites/sites.h"
#include "os/report.h"

struct blame blame_of_fault(struct fault fault)
{
    const char *const tag = (const char *)((uintptr_t)arena.base + fault.offset);
    const char *const payload = tag + TAG_BYTES;
    switch (fault.kind) {
    case FAULT_MISALIGNED:
        return (struct blame){.allocated_at = origin_last_site(origin_block_holding(payload))};
    case FAULT_TAG:
        return (struct blame){.allocated_at = origin_last_site(payload),
                              .neighbour_at = origin_last_site(origin_block_holding(tag - 1))};
    case FAULT_INTERIOR:
    case FAULT_FREED:
    case FAULT_FOOTER:
    case FAULT_LINKS:
    case FAULT_FLAG:
        return (struct blame){.allocated_at = origin_last_site(payload)};
    default:
        return (struct blame){0};
    }
}

void blame_report(const struct blame *blame, printer *say)
{
    const struct {
        const char *heading;
        uint32_t site;
    } stacks[] = {{"noticed", blame->noticed_at},
                  {"allocated", blame->allocated_at},
                  {"freed", blame->freed_at},
                  {"the block before it was allocated", blame->neighbour_at}};
    const size_t count = sizeof stacks / sizeof *stacks;
    struct symbols *const symbols = symbols_open();
    for (size_t at = 0; at < count; at++)
        site_want(symbols, stacks[at].site);
    for (size_t at = 0; at < count; at++) {
        if (stacks[at].site == NO_SITE)
            continue;
        say("%s at:", stacks[at].heading);
        site_report(symbols, stacks[at].site, say);
    }
    symbols_close(symbols);
}

void blame_report_fault(struct fault fault)
{
    struct blame blame = blame_of_fault(fault);
    blame.noticed_at = sites_capture();
    blame_report(&blame, report_fatal);
}
