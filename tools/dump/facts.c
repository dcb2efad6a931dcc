/* A dump's numbers, and the bounds that let the views compute with them safely. */
#include "dump/parts.h"
#include "format/sample.h"
#include "support/allocate.h"

#include <inttypes.h>

/* No address space is larger than these. */
#define ARENA_MOST (UINT64_C(1) << 48)
#define ADDRESS_MOST (UINT64_C(1) << 63)
#define PAGE_MOST (UINT64_C(1) << 30)

static bool has_required_facts(struct dump *dump)
{
    static const enum dump_fact required[] = {
        FACT_BASE,  FACT_ARENA_BYTES, FACT_PEAK_ARENA_BYTES, FACT_POLICY,
        FACT_HOLES, FACT_HOLE_BYTES,  FACT_WALKED_BYTES,     FACT_SOURCE,
    };
    for (size_t i = 0; i < COUNT_OF(required); i++)
        if (!dump->facts.has[required[i]])
            return dump_refuse(dump, "is damaged: fact %d is missing", required[i]);
    return true;
}

static bool knows_names(struct dump *dump)
{
    static const struct {
        enum dump_fact fact;
        unsigned count;
        const char *what;
    } names[] = {
        {FACT_POLICY, POLICY_COUNT, "policy"},
        {FACT_FAULT_KIND, FAULT_KINDS, "fault"},
        {FACT_SOURCE, DUMP_SOURCES, "source"},
        {FACT_MOMENT, DUMP_MOMENTS, "moment"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const uint64_t value = dump->facts.value[names[i].fact];
        if (value >= names[i].count)
            return dump_refuse(dump, "names an unknown %s, %" PRIu64 ": use a newer fitalloc",
                               names[i].what, value);
    }
    return true;
}

static bool has_possible_sizes(struct dump *dump)
{
    const bool aligned = (dump->base + TAG_BYTES) % BLOCK_UNIT == 0;
    if (dump->base > ADDRESS_MOST || (dump->arena_bytes > 0 && !aligned))
        return dump_refuse(dump, "is damaged: no arena can start at 0x%" PRIx64, dump->base);
    if (dump->peak_arena_bytes > ARENA_MOST || dump->arena_bytes > dump->peak_arena_bytes ||
        dump->walked_bytes > dump->arena_bytes || dump->arena_bytes % BLOCK_UNIT != 0)
        return dump_refuse(dump, "is damaged: the sizes of its arena are impossible");
    const size_t page = dump->page_bytes;
    if (dump->sections[SECTION_RESIDENCY] != 0 &&
        (page < BLOCK_UNIT || page > PAGE_MOST || (page & (page - 1)) != 0))
        return dump_refuse(dump, "is damaged: no page has %zu bytes", page);
    if (dump->sample_bytes > SAMPLE_INTERVAL_MOST)
        return dump_refuse(dump, "is damaged: no sample has an interval of %zu bytes",
                           dump->sample_bytes);
    return true;
}

static void copy_common_facts(struct dump *dump)
{
    const uint64_t *const value = dump->facts.value;
    dump->source = (enum dump_source)value[FACT_SOURCE];
    dump->moment = (enum dump_moment)value[FACT_MOMENT];
    dump->policy = (enum policy)value[FACT_POLICY];
    dump->base = value[FACT_BASE];
    dump->arena_bytes = value[FACT_ARENA_BYTES];
    dump->peak_arena_bytes = value[FACT_PEAK_ARENA_BYTES];
    dump->walked_bytes = value[FACT_WALKED_BYTES];
    dump->has_rover = dump->facts.has[FACT_ROVER];
    dump->rover = value[FACT_ROVER];
    dump->fault = (struct fault){(enum fault_kind)value[FACT_FAULT_KIND], value[FACT_FAULT_OFFSET],
                                 value[FACT_FAULT_SIZE]};
    dump->page_bytes = dump->sections[SECTION_RESIDENCY] != 0 ? value[FACT_PAGE_BYTES] : 0;
    dump->sample_bytes = value[FACT_SAMPLE_BYTES];
}

bool dump_read_facts(struct dump *dump)
{
    struct dump_stream stream;
    for (dump_stream_of(dump, SECTION_FACTS, &stream); stream_has_more(&stream);) {
        const uint64_t fact = stream_number(&stream);
        const uint64_t value = stream_number(&stream);
        if (fact >= DUMP_FACTS)
            continue;
        stream.failed |= dump->facts.has[fact];
        dump_set_fact(&dump->facts, (enum dump_fact)fact, value);
    }
    if (stream.failed)
        return dump_refuse(dump, "is damaged: its facts are malformed");
    if (!has_required_facts(dump) || !knows_names(dump))
        return false;
    copy_common_facts(dump);
    return has_possible_sizes(dump);
}
