#include "format/dump_encode.h"

#include "core/walk.h"
#include "format/checksum.h"
#include "format/varint.h"

#include <string.h>

#define CHUNK_BYTES ((size_t)1024)

struct encoder {
    dump_sink *sink;
    void *context;
    bool failed;
    uint32_t checksum;
    uint16_t filled;
    uint8_t chunk[CHUNK_BYTES];
};

static void emit(struct encoder *encoder, const void *bytes, size_t count)
{
    if (encoder->failed || count == 0)
        return;
    encoder->checksum = checksum_add(encoder->checksum, bytes, count);
    encoder->failed = !encoder->sink(bytes, count, encoder->context);
}

static void emit_chunk(struct encoder *encoder)
{
    emit(encoder, &encoder->filled, sizeof encoder->filled);
    emit(encoder, encoder->chunk, encoder->filled);
    encoder->filled = 0;
}

static void begin_section(struct encoder *encoder, enum dump_section section)
{
    const uint8_t type = (uint8_t)section;
    emit(encoder, &type, sizeof type);
}

static void end_section(struct encoder *encoder)
{
    if (encoder->filled > 0)
        emit_chunk(encoder);
    emit_chunk(encoder);
}

static void put_number(struct encoder *encoder, uint64_t number)
{
    if (encoder->filled + VARINT_MAX_BYTES > CHUNK_BYTES)
        emit_chunk(encoder);
    encoder->filled += (uint16_t)varint_put(encoder->chunk + encoder->filled, number);
}

static void put_bytes(struct encoder *encoder, const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (encoder->filled == CHUNK_BYTES)
            emit_chunk(encoder);
        encoder->chunk[encoder->filled++] = ((const uint8_t *)bytes)[i];
    }
}

static void write_strings(struct encoder *encoder, enum dump_section section,
                          struct dump_strings strings)
{
    if (strings.length == 0)
        return;
    begin_section(encoder, section);
    put_bytes(encoder, strings.bytes, strings.length);
    end_section(encoder);
}

static void write_residency(struct encoder *encoder, const struct heap *heap,
                            const struct dump_metadata *metadata)
{
    const size_t page_bytes = metadata->facts.value[FACT_PAGE_BYTES];
    const uintptr_t end = (uintptr_t)heap->base + heap->size;
    bool resident = true;
    uint64_t run = 0;
    begin_section(encoder, SECTION_RESIDENCY);
    for (uintptr_t page = align_down((uintptr_t)heap->base, page_bytes);
         heap->size > 0 && page < end; page += page_bytes, run++) {
        if (metadata->resident(page) != resident) {
            put_number(encoder, run);
            resident = !resident;
            run = 0;
        }
    }
    put_number(encoder, run);
    end_section(encoder);
}

static void put_origin(struct encoder *encoder, const struct dump_sites *sites,
                       const struct block *block, size_t size)
{
    size_t requested = 0;
    const uint32_t site = sites->origin(block_payload(block), &requested);
    /* Another thread may be between resizing the block and recording the new size. */
    const size_t usable = size - TAG_BYTES;
    put_number(encoder, site);
    if (site != 0)
        put_number(encoder, requested < usable ? usable - requested : 0);
}

struct walked {
    size_t bytes; /* that the blocks cover */
    struct fault fault;
};

/* This is the one pass over the arena, so the blocks are checked on the way. */
static struct walked write_blocks(struct encoder *encoder, const struct heap *heap,
                                  const struct dump_sites *sites)
{
    struct walk at = {0};
    struct check check = {0};
    begin_section(encoder, SECTION_BLOCKS);
    while (!encoder->failed && heap_walk(heap, &at)) {
        heap_check_block(heap, &at, &check);
        put_number(encoder, at.size / BLOCK_UNIT << DUMP_STATE_BITS | at.state);
        if (sites != NULL && at.state == BLOCK_USED)
            put_origin(encoder, sites, block_at(heap->base, at.offset), at.size);
    }
    end_section(encoder);
    return (struct walked){at.offset, heap_check_end(heap, &at, &check)};
}

static void put_module(const struct dump_module *module, void *encoder)
{
    put_number(encoder, module->bias);
    put_number(encoder, module->start);
    put_number(encoder, module->end);
    put_number(encoder, module->build_id_bytes);
    put_bytes(encoder, module->build_id, module->build_id_bytes);
    put_number(encoder, module->path_bytes);
    put_bytes(encoder, module->path, module->path_bytes);
}

static void write_tallies(struct encoder *encoder, const struct dump_sites *sites, uint32_t end)
{
    begin_section(encoder, SECTION_TALLIES);
    for (uint32_t site = 1; site < end; site++) {
        const struct dump_tally tally = sites->tally(site);
        put_number(encoder, tally.allocations);
        put_number(encoder, tally.bytes);
    }
    end_section(encoder);
}

static void write_sites(struct encoder *encoder, const struct dump_sites *sites)
{
    const uint32_t end = sites->end();
    begin_section(encoder, SECTION_SITES);
    for (uint32_t site = 1; site < end; site++) {
        const uintptr_t *addresses = NULL;
        const size_t depth = sites->frames(site, &addresses);
        put_number(encoder, depth);
        for (size_t i = 0; i < depth; i++)
            put_number(encoder, zigzag((int64_t)(addresses[i] - (i > 0 ? addresses[i - 1] : 0))));
    }
    end_section(encoder);

    begin_section(encoder, SECTION_MODULES);
    sites->modules(put_module, encoder);
    end_section(encoder);
    if (sites->tally != NULL)
        write_tallies(encoder, sites, end);
}

static void add_heap_facts(struct dump_facts *facts, const struct heap *heap, struct fault fault)
{
    dump_set_fact(facts, FACT_BASE, (uintptr_t)heap->base);
    dump_set_fact(facts, FACT_ARENA_BYTES, heap->size);
    dump_set_fact(facts, FACT_PEAK_ARENA_BYTES,
                  heap->peak_size > heap->size ? heap->peak_size : heap->size);
    dump_set_fact(facts, FACT_POLICY, heap->policy);
    dump_set_fact(facts, FACT_HOLES, heap->holes);
    dump_set_fact(facts, FACT_HOLE_BYTES, heap->hole_bytes);
    if (heap->limit != 0 && heap->limit < BLOCK_MAX)
        dump_set_fact(facts, FACT_ARENA_LIMIT, heap->limit);
    if (heap->rover != NULL)
        dump_set_fact(facts, FACT_ROVER, heap_offset(heap, heap->rover));

    if (fault.kind == FAULT_NONE)
        fault = heap->fault;
    if (fault.kind != FAULT_NONE) {
        dump_set_fact(facts, FACT_FAULT_KIND, fault.kind);
        dump_set_fact(facts, FACT_FAULT_OFFSET, fault.offset);
        dump_set_fact(facts, FACT_FAULT_SIZE, fault.size);
    }
}

static void write_facts(struct encoder *encoder, const struct heap *heap,
                        const struct dump_metadata *metadata, struct walked walked)
{
    struct dump_facts facts = metadata->facts;
    add_heap_facts(&facts, heap, walked.fault);
    dump_set_fact(&facts, FACT_SOURCE, metadata->source);
    dump_set_fact(&facts, FACT_WALKED_BYTES, walked.bytes);
    if (metadata->sites != NULL && metadata->sites->sample_bytes != 0)
        dump_set_fact(&facts, FACT_SAMPLE_BYTES, metadata->sites->sample_bytes);
    begin_section(encoder, SECTION_FACTS);
    for (unsigned fact = 0; fact < DUMP_FACTS; fact++) {
        if (facts.has[fact]) {
            put_number(encoder, fact);
            put_number(encoder, facts.value[fact]);
        }
    }
    end_section(encoder);
}

bool dump_encode(const struct heap *heap, const struct dump_metadata *metadata, dump_sink *sink,
                 void *context)
{
    struct encoder encoder = {.sink = sink, .context = context};
    const uint32_t version = DUMP_VERSION;
    emit(&encoder, DUMP_MAGIC, DUMP_MARK_BYTES);
    emit(&encoder, &version, sizeof version);

    write_strings(&encoder, SECTION_COMMAND, metadata->command);
    write_strings(&encoder, SECTION_OPTIONS, metadata->options);
    /* Before the walk, which brings swapped pages back in. */
    if (metadata->resident != NULL)
        write_residency(&encoder, heap, metadata);
    const struct walked walked = write_blocks(&encoder, heap, metadata->sites);
    if (metadata->sites != NULL)
        write_sites(&encoder, metadata->sites);
    write_facts(&encoder, heap, metadata, walked);
    begin_section(&encoder, SECTION_END);

    emit(&encoder, DUMP_END_MARK, DUMP_MARK_BYTES);
    const uint32_t checksum = encoder.checksum;
    emit(&encoder, &checksum, sizeof checksum);
    return !encoder.failed;
}
