/* The encoder and the reader against each other, and the small codes under them. */
#include "dump_sample.h"
#include "format/checksum.h"
#include "format/lineage.h"
#include "format/varint.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void load(struct dump *dump, const struct heap *heap, const struct dump_metadata *metadata)
{
    const dump_bytes bytes = sample_encode(heap, metadata);
    assert_true(sample_load(dump, bytes.items, bytes.count));
    free(bytes.items);
}

static void assert_same_blocks(const struct dump *dump, const struct heap *heap)
{
    struct dump_cursor cursor;
    struct dump_block block;
    dump_blocks(dump, &cursor);
    for (struct walk at = {0}; heap_walk(heap, &at);) {
        assert_true(dump_next_block(&cursor, &block));
        assert_int_equal(block.offset, at.offset);
        assert_int_equal(block.size, at.size);
        assert_int_equal(block.state, at.state);
    }
    assert_false(dump_next_block(&cursor, &block));
    const struct heap_totals totals = heap_totals(heap);
    assert_memory_equal(&dump->totals, &totals, sizeof totals);
}

static void test_checksum_is_crc32_however_it_is_split(void **state)
{
    (void)state;
    const char *const text = "123456789";
    for (size_t cut = 0; cut <= 9; cut++)
        assert_int_equal(checksum_add(checksum_add(0, text, cut), text + cut, 9 - cut), 0xcbf43926);
}

static void test_varints(void **state)
{
    (void)state;
    uint8_t bytes[VARINT_MAX_BYTES];
    uint64_t read = 0;
    for (unsigned bits = 1; bits <= 64; bits++) {
        const uint64_t value = UINT64_MAX >> (64 - bits);
        const size_t length = varint_put(bytes, value);
        assert_int_equal(length, (bits + 6) / 7);
        assert_int_equal(varint_get(bytes, length - 1, &read), 0);
        assert_int_equal(varint_get(bytes, length, &read), length);
        assert_int_equal(read, value);
    }
    bytes[VARINT_MAX_BYTES - 1] = 2;
    assert_int_equal(varint_get(bytes, sizeof bytes, &read), 0);
    assert_int_equal(zigzag(-2), 3);
    assert_true(unzigzag(zigzag(INT64_MIN)) == INT64_MIN);
}

static void test_lineage_finds_the_newest_record(void **state)
{
    (void)state;
    struct lineage found;
    assert_true(lineage_find("1:10:8:/2:99:0:2:20:2:/b2:30:0:", 2, &found));
    assert_int_equal(found.pid, 20);
    assert_memory_equal(found.directory, "/b", found.directory_length);
    assert_false(lineage_find("2:20:9:/short", 2, &found));
    assert_false(lineage_find("2:99999999999999999999999:0:", 2, &found));
    assert_false(lineage_find(NULL, 2, &found));
    assert_int_not_equal(lineage_key("FITALLOC_DUMP", "x"), lineage_key("FITALLOC_TRACE", "x"));
}

static void test_every_section_comes_back(void **state)
{
    (void)state;
    const struct heap *const heap = sample_heap();
    const struct dump_metadata metadata = sample_metadata();
    struct dump dump;
    load(&dump, heap, &metadata);
    assert_same_blocks(&dump, heap);
    assert_int_equal(dump.fault.kind, FAULT_NONE);
    assert_int_equal(dump.rover, 32);
    assert_string_equal(dump.command[1], "--open");
    assert_null(dump.command[2]);
    assert_int_equal(dump.sites[2].depth, 2);
    assert_int_equal(dump.sites[1].frames[1], 0x401100);
    assert_int_equal(dump.sites[1].frames[2], 0x7fff00000000);
    assert_string_equal(dump.modules[0].path, "/opt/shop/bin/shop");
    assert_memory_equal(dump.modules[0].build_id, "\336\0\255", 3);

    static const size_t resident[] = {32, 512, 48, 10016, 5768, 0, 16384};
    static const size_t requested[] = {17, 0, 0, 10007, 0, 17, 0};
    struct dump_cursor cursor;
    struct dump_block block;
    dump_blocks(&dump, &cursor);
    for (size_t i = 0; dump_next_block(&cursor, &block); i++) {
        assert_int_equal(block.resident, resident[i]);
        assert_int_equal(block.requested, requested[i]);
    }
    dump_close(&dump);
}

static void test_sections_of_many_chunks(void **state)
{
    (void)state;
    static char command[40000];
    memset(command, 'x', sizeof command - 1);
    struct heap *const heap = sample_empty_heap();
    while (heap_allocate(heap, BLOCK_MIN, BLOCK_UNIT, heap->policy) != NULL)
        continue;
    struct dump_metadata metadata = sample_metadata();
    metadata.command = (struct dump_strings){command, sizeof command};
    struct dump dump;
    load(&dump, heap, &metadata);
    assert_same_blocks(&dump, heap);
    assert_string_equal(dump.command[0], command);
    assert_false(dump.has_rover);
    dump_close(&dump);
}

static void test_a_bare_dump_counts_as_resident(void **state)
{
    (void)state;
    struct dump dump;
    load(&dump, sample_heap(), &(struct dump_metadata){.source = DUMP_OF_REGION});
    assert_int_equal(dump.source, DUMP_OF_REGION);
    assert_int_equal(dump.page_bytes, 0);
    assert_int_equal(dump.resident_bytes, SAMPLE_ARENA_BYTES);
    assert_false(dump.has_sites);
    assert_null(dump.command[0]);
    dump_close(&dump);
}

static void test_a_bad_tag_ends_the_blocks(void **state)
{
    (void)state;
    struct heap *const heap = sample_heap();
    block_set_tag(block_at(heap->base, 592), 0);
    struct dump dump;
    load(&dump, heap, &(struct dump_metadata){0});
    assert_same_blocks(&dump, heap);
    assert_int_equal(dump.walked_bytes, 592);
    assert_int_equal(dump.fault.kind, FAULT_TAG);
    assert_int_equal(dump.fault.offset, 592);
    dump_close(&dump);
}

static void test_unknown_sections_and_facts_are_skipped(void **state)
{
    (void)state;
    /* In place of the end of the facts, which come last, and the end of the sections. */
    static const uint8_t extra[] = {2, 0, 99, 1, 0, 0, 200, 3, 0,
                                    1, 2, 3,  1, 0, 4, 0,   0, SECTION_END};
    dump_bytes bytes = sample_encode(sample_heap(), &(struct dump_metadata){0});
    bytes.count -= DUMP_TRAILER_BYTES + 3;
    for (size_t i = 0; i < sizeof extra; i++)
        ARRAY_PUSH(&bytes, extra[i]);
    for (size_t i = 0; i < DUMP_TRAILER_BYTES; i++)
        ARRAY_PUSH(&bytes, (uint8_t)DUMP_END_MARK[i % DUMP_MARK_BYTES]);
    sample_repair_checksum(bytes.items, bytes.count);
    struct dump dump;
    assert_true(sample_load(&dump, bytes.items, bytes.count));
    assert_same_blocks(&dump, sample_heap());
    dump_close(&dump);
    free(bytes.items);
}

static bool fail_third_call(const void *bytes, size_t count, void *calls)
{
    (void)bytes;
    (void)count;
    return ++*(int *)calls < 3;
}

static void test_a_failed_sink_is_not_called_again(void **state)
{
    (void)state;
    int calls = 0;
    assert_false(dump_encode(sample_heap(), &(struct dump_metadata){0}, fail_third_call, &calls));
    assert_int_equal(calls, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_checksum_is_crc32_however_it_is_split),
        cmocka_unit_test(test_varints),
        cmocka_unit_test(test_lineage_finds_the_newest_record),
        cmocka_unit_test(test_every_section_comes_back),
        cmocka_unit_test(test_sections_of_many_chunks),
        cmocka_unit_test(test_a_bare_dump_counts_as_resident),
        cmocka_unit_test(test_a_bad_tag_ends_the_blocks),
        cmocka_unit_test(test_unknown_sections_and_facts_are_skipped),
        cmocka_unit_test(test_a_failed_sink_is_not_called_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
