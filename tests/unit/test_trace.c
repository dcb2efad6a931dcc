/* The trace format, its three readers and the replayer behind them, on sound and damaged input. */
#include "format/trace_encode.h"
#include "replay/replayer.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cmocka.h>

#define BASE UINT64_C(0x7f0000200008)
#define FIRST (BASE + TAG_BYTES)
#define FAR (FIRST + (UINT64_C(1) << 36))
#define SAMPLE_RECORDS 11
#define FUZZ_ROUNDS 400

struct file {
    uint8_t bytes[1024];
    uint8_t *end;
    uint8_t *records; /* of the open chunk */
    uint64_t cursor;
};

static struct trace_input input;
static struct trace_batch batch;
static struct replayer replayer;
static int descriptor = -1;

static void open_chunk(struct file *file)
{
    file->records = file->end += TRACE_CHUNK_HEAD_BYTES;
}

static void close_chunk(struct file *file, bool sealed)
{
    const size_t length = (size_t)(file->end - file->records);
    ((struct trace_chunk_head *)file->records)[-1] = (struct trace_chunk_head){
        trace_chunk_lengths(length), sealed ? trace_chunk_checksum(file->records, length) : 0};
}

static void begin(struct file *file)
{
    static const struct trace_run run = {42, POLICY_BEST, true, 1 << 30, "ls -l"};
    *file = (struct file){.bytes = TRACE_MAGIC "\1"};
    file->end = file->bytes + TRACE_HEAD_BYTES;
    open_chunk(file);
    file->end = trace_put_run(file->end, &run);
}

static void add_allocation(struct file *file, uint64_t address, uint64_t size, uint64_t alignment)
{
    file->end = trace_put_allocation(file->end, &file->cursor, address, size, alignment, size == 0);
}

static void add_free(struct file *file, uint64_t address)
{
    file->end = trace_put_free(file->end, &file->cursor, address);
}

/* One record of each kind. */
static void add_sample(struct file *file)
{
    file->end = trace_put_arena(file->end, &file->cursor, BASE, 4096);
    file->end = trace_put_tile(file->end, 1024, TILE_ROOMY);
    file->end = trace_put_tile(file->end, 2048, TILE_ROVER);
    file->end = trace_put_tile(file->end, 1024, TILE_USED);
    add_allocation(file, FAR, 300, BLOCK_UNIT);
    add_allocation(file, FIRST + 1024, 0, BLOCK_UNIT);
    add_allocation(file, FIRST + 8176, 70000, 4096);
    file->end = trace_put_resize(file->end, &file->cursor, FAR, FAR, 200);
    file->end = trace_put_resize(file->end, &file->cursor, FAR, FIRST + 2048, 900);
    file->end = trace_put_failed(file->end, UINT64_MAX, UINT64_C(1) << 63, FIRST);
    add_free(file, FIRST);
}

static size_t finish(struct file *file)
{
    file->end = trace_put_end(file->end);
    close_chunk(file, true);
    return (size_t)(file->end - file->bytes);
}

static size_t make_sample(struct file *file)
{
    begin(file);
    close_chunk(file, true);
    open_chunk(file);
    add_sample(file);
    return finish(file);
}

static bool start(const void *bytes, size_t count)
{
    trace_input_finish(&input);
    assert_int_equal(ftruncate(descriptor, 0), 0);
    assert_int_equal(pwrite(descriptor, bytes, count, 0), count);
    assert_int_equal(lseek(descriptor, 0, SEEK_SET), 0);
    return trace_input_start(&input, descriptor, "test");
}

/* Whether it is sound. The records are left in `batch`. */
static bool read_all(const void *bytes, size_t count)
{
    batch.count = 0;
    if (start(bytes, count))
        trace_input_read(&input, &batch);
    return input.problem[0] == '\0';
}

static bool replay(const void *bytes, size_t count, enum policy policy)
{
    if (!start(bytes, count))
        return false;
    const struct replay_plan plan = {policy, 1 << 30, REPLAY_ALL, true, timeline_create()};
    const bool sound = replayer_run(&replayer, &input, &plan);
    const struct replay_figures *const figures = &replayer.figures;
    assert_int_equal(heap_check(&replayer.arena.heap).kind, FAULT_NONE);
    if (sound)
        assert_int_equal(figures->end.used_blocks, figures->live_blocks);
    assert_true(figures->placement_bytes <= figures->peak_arena_bytes);
    replayer_finish(&replayer);
    free(plan.timeline);
    return sound;
}

static void expect_refused(struct file *file, const char *problem)
{
    assert_false(replay(file->bytes, finish(file), POLICY_NEXT));
    assert_string_equal(input.problem, problem);
}

static void expect_record(size_t at, enum trace_kind kind, uint64_t address, uint64_t size)
{
    assert_int_equal(batch.records[at].kind, kind);
    assert_int_equal(batch.records[at].address, address);
    assert_int_equal(batch.records[at].size, size);
}

static void numbers_of_every_length_are_varints(void **state)
{
    (void)state;
    for (unsigned shifts = 0; shifts < 64 * 64; shifts++) {
        const uint64_t first = UINT64_MAX >> shifts / 64;
        const uint64_t second = UINT64_C(0xa5c3f00d12345678) >> shifts % 64;
        uint8_t fast[TRACE_RECORD_MAX];
        uint8_t plain[TRACE_RECORD_MAX];
        size_t length = varint_put(plain, first);
        length += varint_put(plain + length, second);
        assert_ptr_equal(trace_put_pair(fast, first, second), fast + length);
        assert_memory_equal(fast, plain, length);
    }
}

static void every_record_comes_back(void **state)
{
    (void)state;
    struct file file;
    assert_true(read_all(file.bytes, make_sample(&file)));
    assert_false(input.partial);
    assert_true(input.run.pid == 42 && input.run.policy == POLICY_BEST && input.run.cache);
    assert_int_equal(input.run.arena_max, 1 << 30);
    assert_string_equal(input.run.command, "ls -l");
    assert_int_equal(batch.count, SAMPLE_RECORDS);
    expect_record(0, TRACE_ARENA, BASE, 4096);
    expect_record(2, TRACE_TILE, 0, 2048);
    assert_int_equal(batch.records[2].tile, TILE_ROVER);
    expect_record(4, TRACE_MALLOC, FAR, 300);
    expect_record(5, TRACE_CALLOC, FIRST + 1024, 0);
    expect_record(6, TRACE_ALIGNED, FIRST + 8176, 70000);
    assert_int_equal(batch.records[6].alignment_log, 12);
    expect_record(7, TRACE_RESIZED, FAR, 200);
    expect_record(8, TRACE_MOVED, FAR, 900);
    assert_int_equal(batch.records[8].new_address, FIRST + 2048);
    expect_record(9, TRACE_FAILED, FIRST, UINT64_MAX);
    expect_record(10, TRACE_FREE, FIRST, 0);
}

static void a_cut_gives_every_whole_record(void **state)
{
    (void)state;
    struct file file;
    const size_t size = make_sample(&file);
    const size_t run_end = (size_t)(file.records - file.bytes) - TRACE_CHUNK_HEAD_BYTES;
    assert_true(read_all(file.bytes, size));
    uint64_t ends[SAMPLE_RECORDS];
    memcpy(ends, batch.places + 1, sizeof ends);
    ends[SAMPLE_RECORDS - 1] = size - 2;

    size_t whole = 0;
    for (size_t cut = 0; cut < size; cut++) {
        assert_int_equal(read_all(file.bytes, cut), cut >= run_end);
        whole += whole < SAMPLE_RECORDS && ends[whole] == cut;
        assert_int_equal(batch.count, whole);
        assert_true(cut < run_end || (input.partial && replay(file.bytes, cut, POLICY_NEXT)));
    }
}

static void an_open_chunk_ends_where_its_head_says(void **state)
{
    (void)state;
    struct file file;
    begin(&file);
    add_sample(&file);
    close_chunk(&file, false);
    add_allocation(&file, FAR, 1, BLOCK_UNIT);
    assert_true(read_all(file.bytes, sizeof file.bytes));
    assert_true(input.partial);
    assert_int_equal(batch.count, SAMPLE_RECORDS);

    file.bytes[sizeof file.bytes - 1] = 1;
    assert_false(read_all(file.bytes, sizeof file.bytes));
    assert_non_null(strstr(input.problem, "the file goes on"));
}

static void every_flipped_bit_is_noticed(void **state)
{
    (void)state;
    struct file file;
    const size_t size = make_sample(&file);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        file.bytes[bit / 8] ^= 1 << bit % 8;
        assert_false(read_all(file.bytes, size));
        file.bytes[bit / 8] ^= 1 << bit % 8;
    }
}

static void later_records_and_fields_are_skipped(void **state)
{
    (void)state;
    static const uint8_t later[] = {
        15 << TRACE_CODE_BITS, 2, 0xff, 0xff, TRACE_FAILED << TRACE_CODE_BITS, 4, 9, 4, 0, 77};
    struct file file;
    begin(&file);
    file.end = mempcpy(file.end, later, sizeof later);
    add_allocation(&file, FIRST, 5, BLOCK_UNIT);
    assert_true(read_all(file.bytes, finish(&file)));
    assert_int_equal(batch.count, 2);
    expect_record(0, TRACE_FAILED, 0, 9);
    expect_record(1, TRACE_MALLOC, FIRST, 5);
}

static void impossible_calls_get_their_offset(void **state)
{
    (void)state;
    struct file file;
    begin(&file);
    add_free(&file, 0x1000);
    expect_refused(&file, "offset 36: call 1 frees a block that is not live, 0x1000");

    begin(&file);
    add_allocation(&file, 0x10, 1, BLOCK_UNIT);
    add_allocation(&file, 0x10, 1, BLOCK_UNIT);
    expect_refused(&file, "offset 38: call 2 returns a block that is live, 0x10");

    begin(&file);
    file.end = trace_put_tile(file.end, 64, TILE_USED);
    expect_refused(&file, "offset 36: an inherited block does not fit the arena");

    begin(&file);
    file.end = trace_put_arena(file.end, &file.cursor, 8, 64);
    add_allocation(&file, 0x10, 1, BLOCK_UNIT);
    expect_refused(&file, "offset 40: the inherited blocks do not fill the arena");
}

static void mutate(uint8_t *bytes, size_t count, unsigned *seed)
{
    for (int changes = 1 + rand_r(seed) % 3; changes > 0; changes--) {
        const uint8_t copied = bytes[(size_t)rand_r(seed) % count];
        bytes[(size_t)rand_r(seed) % count] = rand_r(seed) % 2 ? copied : (uint8_t)rand_r(seed);
    }
}

/* The checksum is made afresh, so that the damage reaches the decoder and the replayer. */
static void fuzzed_records_replay_or_are_refused(void **state)
{
    (void)state;
    size_t sound = 0;
    for (unsigned seed = 1, round = 0; round < FUZZ_ROUNDS; round++) {
        struct file file;
        begin(&file);
        add_sample(&file);
        mutate(file.records, (size_t)(file.end - file.records), &seed);
        if (replay(file.bytes, finish(&file), round % POLICY_COUNT))
            sound++;
        else
            assert_memory_equal(input.problem, "offset ", 7);
    }
    assert_in_range(sound, 1, FUZZ_ROUNDS - 1);
}

static void fuzzed_text_replays_or_is_refused(void **state)
{
    (void)state;
    static const char samples[][128] = {
        "= Start\n@ a:[0x1] + 0x10 0x100\n+ 0x20 0\n< 0x10\n> 0x30 0x9000\n! (nil) 0x1\n- 0x20\n",
        "1\r\n22\r\na 0 100\r\na 1 77777\r\nr 0 5000\r\nf -1\r\nr 2 9\r\nr 1 0\r\nf 0\r\n",
    };
    size_t sound = 0;
    for (unsigned seed = 1, round = 0; round < FUZZ_ROUNDS; round++) {
        uint8_t text[sizeof *samples];
        const size_t length = strlen(samples[round % 2]);
        mutate(memcpy(text, samples[round % 2], length), length, &seed);
        if (replay(text, length, round / 2 % POLICY_COUNT))
            sound++;
        else
            assert_memory_equal(input.problem, "line ", 5);
    }
    assert_in_range(sound, 1, FUZZ_ROUNDS - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_of_every_length_are_varints),
        cmocka_unit_test(every_record_comes_back),
        cmocka_unit_test(a_cut_gives_every_whole_record),
        cmocka_unit_test(an_open_chunk_ends_where_its_head_says),
        cmocka_unit_test(every_flipped_bit_is_noticed),
        cmocka_unit_test(later_records_and_fields_are_skipped),
        cmocka_unit_test(impossible_calls_get_their_offset),
        cmocka_unit_test(fuzzed_records_replay_or_are_refused),
        cmocka_unit_test(fuzzed_text_replays_or_is_refused),
    };
    descriptor = memfd_create("trace", 0);
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    trace_input_finish(&input);
    return failed;
}
