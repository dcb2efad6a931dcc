#include "dump_sample.h"

#include "core/index.h"
#include "format/checksum.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define SHOP_START 0x400000

static _Alignas(SAMPLE_PAGE_BYTES) char memory[SAMPLE_ARENA_BYTES + 2 * TAG_BYTES];

struct heap *sample_empty_heap(void)
{
    static struct heap heap;
    static uint64_t index[SAMPLE_ARENA_BYTES / 64];
    if (index_bytes(SAMPLE_ARENA_BYTES, false) > sizeof index)
        abort();
    memset(index, 0, sizeof index);
    heap_init(&heap, &(struct heap_setup){.base = memory + TAG_BYTES,
                                          .size = SAMPLE_ARENA_BYTES,
                                          .secret = 0x9e3779b97f4a7c15,
                                          .policy = POLICY_FIRST,
                                          .index = index,
                                          .capacity = SAMPLE_ARENA_BYTES});
    return &heap;
}

struct heap *sample_heap(void)
{
    static const size_t sizes[] = {32, 512, 48, 10016, 20000, 32};
    struct heap *const heap = sample_empty_heap();
    struct block *blocks[COUNT_OF(sizes)];
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        blocks[i] = heap_allocate(heap, sizes[i], BLOCK_UNIT, heap->policy);
    heap_free(heap, blocks[4]);
    heap->rover = heap_free(heap, blocks[1]);
    block_set_state(blocks[2], TAG_CACHED);
    return heap;
}

static bool is_resident(uintptr_t page)
{
    const size_t number = (page - (uintptr_t)memory) / SAMPLE_PAGE_BYTES;
    return number < 12 && number / 4 != 1;
}

static uint32_t origin(const void *payload, size_t *requested)
{
    const size_t size = block_size(block_of(payload));
    *requested = size == BLOCK_MIN ? 17 : size - TAG_BYTES - 1;
    return size == BLOCK_MIN ? 1 : 2;
}

static uint32_t site_end(void)
{
    return 3;
}

static size_t frames(uint32_t site, const uintptr_t **addresses)
{
    static const uintptr_t stack[] = {SHOP_START + 0x1234, SHOP_START + 0x1100, 0x7fff00000000};
    *addresses = stack + site - 1;
    return COUNT_OF(stack) + 1 - site;
}

static void modules(void (*visit)(const struct dump_module *module, void *context), void *context)
{
    static const uint8_t build_id[] = {0xde, 0x00, 0xad};
    visit(&(struct dump_module){"/opt/shop/bin/shop", SHOP_START, SHOP_START, SHOP_START + 0x9000,
                                build_id, sizeof build_id, sizeof "/opt/shop/bin/shop" - 1},
          context);
}

static struct dump_tally tally(uint32_t site)
{
    return (struct dump_tally){3 * site, 20000 * site};
}

struct dump_metadata sample_metadata(void)
{
    static const struct dump_sites sites = {origin, site_end, frames, modules, tally, 0};
    static const char command[] = "shop\0--open";
    static const char options[] = "FITALLOC_POLICY=first";
    struct dump_metadata metadata = {.command = {command, sizeof command},
                                     .options = {options, sizeof options},
                                     .resident = is_resident,
                                     .sites = &sites};
    dump_set_fact(&metadata.facts, FACT_PAGE_BYTES, SAMPLE_PAGE_BYTES);
    dump_set_fact(&metadata.facts, FACT_PID, 4121);
    dump_set_fact(&metadata.facts, FACT_MOMENT, MOMENT_EXIT);
    dump_set_fact(&metadata.facts, FACT_DETAIL, 3);
    dump_set_fact(&metadata.facts, FACT_ALLOCATIONS, 7);
    return metadata;
}

static bool append(const void *bytes, size_t count, void *context)
{
    for (size_t i = 0; i < count; i++)
        ARRAY_PUSH((dump_bytes *)context, ((const uint8_t *)bytes)[i]);
    return true;
}

dump_bytes sample_encode(const struct heap *heap, const struct dump_metadata *metadata)
{
    dump_bytes bytes = {0};
    if (!dump_encode(heap, metadata, append, &bytes))
        abort();
    return bytes;
}

bool sample_load(struct dump *dump, const uint8_t *bytes, size_t count)
{
    const int descriptor = memfd_create("dump", 0);
    if (write(descriptor, bytes, count) != (ssize_t)count)
        abort();
    return dump_load(dump, descriptor, "sample");
}

void sample_repair_checksum(uint8_t *bytes, size_t count)
{
    const uint32_t checksum = checksum_add(0, bytes, count - sizeof checksum);
    memcpy(bytes + count - sizeof checksum, &checksum, sizeof checksum);
}
