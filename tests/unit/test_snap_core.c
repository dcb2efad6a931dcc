/* The core reader, on a small core that is made here and then damaged. FUZZ_ROUNDS=N runs longer.
 */
#include "core/index.h"
#include "format/descriptor.h"
#include "format/origin.h"
#include "format/sample.h"
#include "heap_fixture.h"
#include "show/overview.h"
#include "snap/snap.h"
#include "support/allocate.h"

#include <elf.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/procfs.h>
#include <unistd.h>

#define DEFAULT_ROUNDS 800
#define ARENA_BYTES 1024
#define INDEX_BYTES 256
#define BLOCKS 12

#define NOTE_OF(type)                                                                              \
    struct __attribute__((packed, aligned(4))) {                                                   \
        Elf64_Nhdr head;                                                                           \
        char owner[8];                                                                             \
        type body;                                                                                 \
    }

struct site {
    uint64_t depth;
    const uint64_t *frames;
    uint64_t allocations;
    uint64_t allocated_bytes;
};

struct module {
    const struct module *next;
    struct dump_module listed;
};

struct site_tables {
    size_t sample_bytes;
    uint32_t end;
    const struct site *const *chunks;
    const struct site *chunk;
    struct site sites[3];
    uint64_t frames[3];
    const struct module *first_module;
    struct module module;
    char path[8];
    const uint32_t *const *leaves;
    const uint32_t *leaf;
    uint32_t words[ARENA_BYTES / BLOCK_MIN];
    const struct sample_slot *level;
    struct sample_slot slots[2];
};

/* The memory of the process is where the core is, so that its pointers are plain to write. */
static struct core {
    Elf64_Ehdr header;
    Elf64_Phdr segments[3];
    struct {
        NOTE_OF(struct elf_prstatus) status;
        NOTE_OF(struct elf_prpsinfo) process;
    } notes;
    struct {
        uint64_t padding;
        char blocks[ARENA_BYTES + TAG_BYTES];
    } __attribute__((aligned(16))) arena;
    struct {
        struct descriptor descriptor;
        struct described_sites sites;
        struct described_modules modules;
        struct described_shadow shadow;
        struct described_samples samples;
        struct site_tables tables;
        struct heap heap;
        uint32_t lock;
        uint64_t turns;
        bool cache;
        void *first_stack;
        char **environment;
        char *stack[7];
    } __attribute__((aligned(DESCRIPTOR_ALIGNMENT))) data;
} model;

static const char words[] = "shop\0--open\0HOME=/\0FITALLOC_POLICY=first";

static Elf64_Phdr segment_of(uint32_t type, const void *start, size_t size)
{
    return (Elf64_Phdr){.p_type = type,
                        .p_flags = PF_R | PF_W,
                        .p_offset = (uintptr_t)start - (uintptr_t)&model,
                        .p_vaddr = (uintptr_t)start,
                        .p_filesz = size,
                        .p_memsz = size};
}

static void make_heap(void)
{
    static uint64_t index[INDEX_BYTES / sizeof(uint64_t)];
    assert_true(index_bytes(ARENA_BYTES, false) <= sizeof index);
    struct heap *const heap = &model.data.heap;
    heap_init(heap, &(struct heap_setup){.base = model.arena.blocks,
                                         .size = ARENA_BYTES,
                                         .secret = UINT64_C(0x9e3779b97f4a7c15),
                                         .policy = POLICY_FIRST,
                                         .index = index,
                                         .capacity = ARENA_BYTES});
    struct block *blocks[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++)
        blocks[i] = heap_allocate(heap, 64, BLOCK_UNIT, POLICY_FIRST);
    for (size_t i = 1; i < BLOCKS - 1; i += 3)
        heap_free(heap, blocks[i]);
    char *const text = memcpy(block_payload(blocks[0]), words, sizeof words);
    memcpy(model.data.stack,
           (char *[]){(char *)2, text, text + 5, NULL, text + 12, text + 19, NULL},
           sizeof model.data.stack);
}

static void make_descriptor(void)
{
    const struct heap *const heap = &model.data.heap;
    model.data.first_stack = model.data.stack;
    model.data.environment = &model.data.stack[4];
    model.data.descriptor = (struct descriptor){
        .head = {DESCRIPTOR_MAGIC, &model.data.descriptor, DESCRIPTOR_VERSION, "0"},
        .base = &heap->base,
        .size = &heap->size,
        .peak_size = &heap->peak_size,
        .limit = &heap->limit,
        .secret = &heap->secret,
        .policy = &heap->policy,
        .rover = &heap->rover,
        .holes = &heap->holes,
        .hole_bytes = &heap->hole_bytes,
        .lock = &model.data.lock,
        .turns = &model.data.turns,
        .cache = &model.data.cache,
        .first_stack = &model.data.first_stack,
        .environment = &model.data.environment,
        .sample_bytes = &model.data.tables.sample_bytes,
        .sites = &model.data.sites,
        .modules = &model.data.modules,
        .shadow = &model.data.shadow,
        .samples = &model.data.samples,
    };
}

/* The blocks at offsets 0 and 128 have sites, and the second is in the sample. */
static void make_sites(void)
{
    struct site_tables *const tables = &model.data.tables;
    *tables = (struct site_tables){
        .end = COUNT_OF(tables->sites),
        .chunks = &tables->chunk,
        .chunk = tables->sites,
        .sites = {[1] = {2, tables->frames, 7 * SAMPLE_COUNT_PARTS, 350}, {1, &tables->frames[2]}},
        .frames = {0x1100, 0x1200, 0x1300},
        .first_module = &tables->module,
        .module.listed = {.path = tables->path, .start = 0x1000, .end = 0x2000},
        .path = "/shop",
        .leaves = &tables->leaf,
        .leaf = tables->words,
        .words = {[0] = ORIGIN_PRESENT | 50 << ORIGIN_SITE_BITS | 1,
                  [4] = ORIGIN_PRESENT | 44 << ORIGIN_SITE_BITS | 2},
        .level = tables->slots,
        .slots[1] = {128 + 1, 44 << ORIGIN_SITE_BITS | 2},
    };
    model.data.sites = (struct described_sites){&tables->chunks,
                                                &tables->end,
                                                COUNT_OF(tables->sites),
                                                sizeof(struct site),
                                                offsetof(struct site, depth),
                                                offsetof(struct site, frames),
                                                offsetof(struct site, allocations),
                                                offsetof(struct site, allocated_bytes)};
    model.data.modules = (struct described_modules){
        &tables->first_module, offsetof(struct module, next), offsetof(struct module, listed)};
    model.data.shadow = (struct described_shadow){&tables->leaves, ARENA_BYTES};
    model.data.samples = (struct described_samples){&tables->level, 1, COUNT_OF(tables->slots)};
}

static int make_model(void **state)
{
    (void)state;
    model.header = (Elf64_Ehdr){.e_ident = {0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB},
                                .e_type = ET_CORE,
                                .e_phoff = offsetof(struct core, segments),
                                .e_phentsize = sizeof(Elf64_Phdr),
                                .e_phnum = COUNT_OF(model.segments)};
    model.segments[0] = segment_of(PT_NOTE, &model.notes, sizeof model.notes);
    model.segments[1] = segment_of(PT_LOAD, &model.data, sizeof model.data);
    model.segments[2] = segment_of(PT_LOAD, &model.arena, sizeof model.arena);
    model.notes.status = (__typeof__(model.notes.status)){
        {5, sizeof(struct elf_prstatus), NT_PRSTATUS}, "CORE", {.pr_cursig = SIGBUS}};
    model.notes.process = (__typeof__(model.notes.process)){
        {5, sizeof(struct elf_prpsinfo), NT_PRPSINFO}, "CORE", {.pr_pid = 4121}};
    make_heap();
    make_sites();
    make_descriptor();
    return 0;
}

static void take(struct snap *snap, const void *bytes, size_t count)
{
    const int file = memfd_create("core", 0);
    assert_int_equal(write(file, bytes, count), count);
    snap_take_core(snap, file, "core");
}

static void release(struct snap *snap)
{
    if (snap->is_taken)
        dump_close(&snap->dump);
    free(snap->message);
}

static void test_the_whole_core(void **state)
{
    (void)state;
    struct snap snap;
    take(&snap, &model, sizeof model);
    assert_null(snap.message);
    const struct dump *const dump = &snap.dump;
    const struct heap_totals totals = heap_totals(&model.data.heap);
    assert_memory_equal(&dump->totals, &totals, sizeof totals);
    assert_int_equal(dump->fault.kind, FAULT_NONE);
    assert_int_equal(dump->facts.value[FACT_PID], 4121);
    assert_int_equal(dump->facts.value[FACT_DETAIL], SIGBUS);
    assert_string_equal(dump->command[1], "--open");
    assert_string_equal(dump->options[0], "FITALLOC_POLICY=first");
    assert_null(dump->options[1]);
    release(&snap);
}

static void assert_origins(size_t sample_bytes, const char *wanted)
{
    struct core core = model;
    core.data.tables.sample_bytes = sample_bytes;
    struct snap snap;
    take(&snap, &core, sizeof core);
    char buffer[64];
    struct text origins = text_over(buffer, sizeof buffer);
    struct dump_cursor cursor;
    struct dump_block block;
    for (dump_blocks(&snap.dump, &cursor); dump_next_block(&cursor, &block);)
        if (block.site != 0)
            text_format(&origins, "%zu:%u:%zu ", block.offset, block.site, block.requested);
    assert_string_equal(buffer, wanted);
    assert_int_equal(snap.dump.sample_bytes, sample_bytes);
    assert_int_equal(snap.dump.sites[1].depth, 2);
    assert_int_equal(snap.dump.sites[2].frames[0], 0x1300);
    assert_string_equal(snap.dump.modules[0].path, "/shop");
    release(&snap);
}

static void test_all_sites_and_a_sample(void **state)
{
    (void)state;
    assert_origins(0, "0:1:50 128:2:44 ");
    assert_origins(4096, "128:2:44 ");
}

static void test_modules_in_a_circle(void **state)
{
    (void)state;
    struct core core = model;
    core.data.tables.module.next = &model.data.tables.module;
    struct snap snap;
    take(&snap, &core, sizeof core);
    assert_int_equal(snap.dump.module_count, 1);
    assert_non_null(strstr(snap.message, "some of the sites"));
    release(&snap);
}

/* As the kernel writes a core with 65,535 mappings or more. */
static void test_a_count_of_segments_outside_the_header(void **state)
{
    (void)state;
    struct {
        struct core core;
        Elf64_Shdr section;
    } large = {model, {.sh_info = COUNT_OF(model.segments)}};
    large.core.header.e_phnum = PN_XNUM;
    large.core.header.e_shnum = 1;
    large.core.header.e_shoff = sizeof model;
    struct snap snap;
    take(&snap, &large, sizeof large);
    assert_true(snap.is_taken);
    release(&snap);
}

static void test_damage_is_found_as_the_checker_finds_it_at_home(void **state)
{
    (void)state;
    size_t faults = 0;
    for (size_t at = 0; at < sizeof model.arena.blocks; at += sizeof(uint64_t)) {
        model.arena.blocks[at] ^= 0x10;
        const struct fault fault = heap_check(&model.data.heap);
        struct snap snap;
        take(&snap, &model, sizeof model);
        model.arena.blocks[at] ^= 0x10;
        assert_true(snap.is_taken);
        assert_int_equal(snap.dump.fault.kind, fault.kind);
        assert_int_equal(snap.dump.fault.offset, fault.offset);
        faults += fault.kind != FAULT_NONE;
        release(&snap);
    }
    /* Every tag, and each hole's two links and footer. */
    assert_int_equal(faults, BLOCKS + 2 + 3 * model.data.heap.holes);
}

static void test_every_cut_is_named(void **state)
{
    (void)state;
    for (size_t count = 1; count < sizeof model; count += 7) {
        struct snap snap;
        take(&snap, &model, count);
        assert_non_null(strstr(snap.message, "cut short"));
        release(&snap);
    }
}

static void mutate(struct core *core, uint64_t *seed)
{
    static const uint64_t edges[] = {0,          1,         16,        0xffff,
                                     UINT32_MAX, BLOCK_MAX, INT64_MAX, UINT64_MAX};
    static const struct {
        size_t start, size;
    } parts[] = {
        {0, offsetof(struct core, notes) + sizeof(Elf64_Nhdr)},
        {offsetof(struct core, data),
         offsetof(struct core, data.heap.index) - offsetof(struct core, data)},
        {0, sizeof model},
    };
    for (uint64_t edits = 1 + heap_fixture_random(seed) % 3; edits > 0; edits--) {
        const size_t part = heap_fixture_random(seed) % COUNT_OF(parts);
        const uint64_t random = heap_fixture_random(seed);
        uint64_t *const word = (uint64_t *)((char *)core + parts[part].start) +
                               heap_fixture_random(seed) % (parts[part].size / sizeof *word);
        switch (heap_fixture_random(seed) % 4) {
        case 0:
            *word = edges[random % COUNT_OF(edges)];
            break;
        case 1:
            *word = (uintptr_t)&model + random % sizeof model;
            break;
        case 2:
            *word += (random % 9 - 4) * BLOCK_UNIT;
            break;
        default:
            *word ^= UINT64_C(1) << random % 64;
        }
    }
}

static void test_mutations(void **state)
{
    (void)state;
    const char *const wanted = getenv("FUZZ_ROUNDS");
    const long rounds = wanted != NULL ? atol(wanted) : DEFAULT_ROUNDS;
    uint64_t seed = 1;
    long taken = 0;
    for (long round = 0; round < rounds; round++) {
        struct core core = model;
        core.data.tables.sample_bytes = round % 2 == 0 ? 0 : 4096;
        mutate(&core, &seed);
        struct snap snap;
        take(&snap, &core, sizeof core);
        if (snap.is_taken) {
            struct overview overview;
            overview_of(&snap.dump, &overview);
            taken++;
        } else {
            /* It has a cure, and is not the reader's refusal of our own dump. */
            assert_non_null(strstr(snap.message, "; "));
            assert_null(strstr(snap.message, "the dump of"));
        }
        release(&snap);
    }
    assert_in_range(taken, rounds / 4, rounds - rounds / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_whole_core),
        cmocka_unit_test(test_all_sites_and_a_sample),
        cmocka_unit_test(test_modules_in_a_circle),
        cmocka_unit_test(test_a_count_of_segments_outside_the_header),
        cmocka_unit_test(test_damage_is_found_as_the_checker_finds_it_at_home),
        cmocka_unit_test(test_every_cut_is_named),
        cmocka_unit_test(test_mutations),
    };
    return cmocka_run_group_tests(tests, make_model, NULL);
}
