/* The reader and the views on damaged dumps. FUZZ_ROUNDS=N runs longer. */
#include "diff/difference.h"
#include "dump/rewrite.h"
#include "dump_sample.h"
#include "name/section.h"
#include "show/footprint.h"
#include "show/show.h"
#include "sites/pprof.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define DEFAULT_ROUNDS 1500
#define SAMPLE_MOST 512

static dump_bytes encode_sample(bool sites)
{
    struct dump_metadata metadata = sample_metadata();
    if (!sites)
        metadata.sites = NULL;
    return sample_encode(sample_heap(), &metadata);
}

/* Sampled, and with two places stored for the first frame of site 1, at 0x401234. */
static dump_bytes encode_named(void)
{
    static const uint8_t names[] = "\2f\0a.c\0\xb4\xa4\x80\2\2\1\2\7\1\0";
    struct dump_metadata metadata = sample_metadata();
    dump_set_fact(&metadata.facts, FACT_SAMPLE_BYTES, 4096);
    const dump_bytes plain = sample_encode(sample_heap(), &metadata);
    struct dump dump;
    assert_true(sample_load(&dump, plain.items, plain.count));
    dump_bytes named = {0};
    FILE *const out = open_memstream((char **)&named.items, &named.count);
    dump_rewrite(out, &dump, SECTION_NAMES, names, sizeof names);
    fclose(out);
    dump_close(&dump);
    free(plain.items);
    assert_true(sample_load(&dump, named.items, named.count));
    assert_int_equal(dump.names.frames[0].frame, dump.sites[1].frames[0]);
    assert_string_equal(dump.names.frames[0].places->file, "a.c");
    assert_string_equal(dump.names.frames[0].places->inlined_into->function, "f");
    dump_close(&dump);
    return named;
}

static void test_every_truncation_is_named(void **state)
{
    (void)state;
    const dump_bytes bytes = encode_sample(true);
    for (size_t count = 0; count < bytes.count; count++) {
        struct dump dump;
        assert_false(sample_load(&dump, bytes.items, count));
        assert_non_null(strstr(dump.problem, count == 0 ? "empty" : "truncated"));
    }
    free(bytes.items);
}

static void test_every_flipped_bit_is_refused(void **state)
{
    (void)state;
    const dump_bytes bytes = encode_sample(true);
    for (size_t bit = 0; bit < 8 * bytes.count; bit++) {
        struct dump dump;
        bytes.items[bit / 8] ^= 1 << bit % 8;
        assert_false(sample_load(&dump, bytes.items, bytes.count));
        bytes.items[bit / 8] ^= 1 << bit % 8;
    }
    free(bytes.items);
}

/* A writer's verdict is not taken on trust: the reader has to notice this itself. */
static void test_the_reader_finds_touching_holes(void **state)
{
    (void)state;
    static const uint8_t cached_then_used[] = {3 << DUMP_STATE_BITS | BLOCK_CACHED, 0xc8, 0x13};
    const dump_bytes bytes = encode_sample(false);
    uint8_t *const record =
        memmem(bytes.items, bytes.count, cached_then_used, sizeof cached_then_used);
    assert_non_null(record);
    *record = 3 << DUMP_STATE_BITS | BLOCK_HOLE;
    sample_repair_checksum(bytes.items, bytes.count);
    struct dump dump;
    assert_true(sample_load(&dump, bytes.items, bytes.count));
    assert_int_equal(dump.fault.kind, FAULT_TOUCHING);
    assert_int_equal(dump.fault.offset, 544);
    dump_close(&dump);
    free(bytes.items);
}

static void mutate(uint8_t *bytes, size_t count, unsigned *seed)
{
    static const uint8_t edges[] = {0, 1, 2, 0x7f, 0x80, 0xff};
    const size_t body = count - DUMP_HEADER_BYTES - DUMP_TRAILER_BYTES;
    for (int edits = 1 + rand_r(seed) % 3; edits > 0; edits--) {
        const size_t at = (size_t)rand_r(seed) % body;
        uint8_t *const byte = bytes + DUMP_HEADER_BYTES + at;
        const size_t span = (size_t)rand_r(seed) % (body - at) % 10;
        switch (rand_r(seed) % 5) {
        case 0:
            *byte = edges[(size_t)rand_r(seed) % sizeof edges];
            break;
        case 1:
            memset(byte, 0xff, span);
            break;
        case 2:
            memmove(byte, byte + 1, span);
            break;
        default:
            *byte ^= 1 << rand_r(seed) % 8;
        }
    }
    sample_repair_checksum(bytes, count);
}

static void assert_figures_agree(const struct dump *dump, const struct overview *overview)
{
    size_t bytes = 0;
    for (enum part part = 0; part < PARTS; part++) {
        assert_true(overview->resident[part] <= overview->bytes[part]);
        assert_true(overview->bytes[part] <= dump->arena_bytes);
        bytes += overview->bytes[part];
    }
    assert_int_equal(bytes, dump->arena_bytes);
    const struct footprint footprint = footprint_of(dump, overview);
    size_t arena = 0, resident = 0;
    for (enum share share = 0; share < SHARES; share++) {
        assert_true(footprint.resident[share] <= footprint.whole);
        arena += footprint.arena[share];
        resident += footprint.resident[share];
    }
    assert_int_equal(arena, dump->arena_bytes);
    assert_int_equal(resident, footprint.whole);
    assert_true(dump->walked_bytes == dump->arena_bytes || dump->fault.kind != FAULT_NONE);
}

static void view_unseen(const struct dump *dump)
{
    struct overview overview;
    overview_of(dump, &overview);
    assert_figures_agree(dump, &overview);

    fflush(stdout);
    const int saved[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO), open("/dev/null", O_WRONLY)};
    dup2(saved[2], STDOUT_FILENO);
    dup2(saved[2], STDERR_FILENO);
    struct shown_sites sites = shown_sites_open(dump, &overview);
    show_text(dump, &overview, &sites);
    show_json(dump, &overview, &sites);
    if (dump->names.count > 0 && dump->has_sites) {
        free(name_section_of(&sites.namer).body.items);
        pprof_write(stdout, dump);
    }
    shown_sites_close(&sites);
    struct difference difference = difference_between(dump, dump);
    difference_print(&difference, 1);
    fflush(stdout);
    dup2(saved[0], STDOUT_FILENO);
    dup2(saved[1], STDERR_FILENO);
    for (size_t i = 0; i < COUNT_OF(saved); i++)
        close(saved[i]);

    assert_int_equal(difference.used.kept.bytes, dump->totals.used_bytes);
    assert_int_equal(difference.sizes.count + difference.sites.count, 0);
    difference_free(&difference);
}

static void test_mutations_with_the_checksum_repaired(void **state)
{
    (void)state;
    const char *const wanted = getenv("FUZZ_ROUNDS");
    const long rounds = wanted != NULL ? atol(wanted) : DEFAULT_ROUNDS;
    const dump_bytes samples[] = {encode_sample(false), encode_sample(true), encode_named()};
    unsigned seed = 1;
    long accepted = 0;
    for (long round = 0; round < rounds; round++) {
        const dump_bytes *const sample = &samples[(size_t)round % COUNT_OF(samples)];
        uint8_t bytes[SAMPLE_MOST];
        assert_true(sample->count <= sizeof bytes);
        mutate(memcpy(bytes, sample->items, sample->count), sample->count, &seed);
        struct dump dump;
        if (!sample_load(&dump, bytes, sample->count)) {
            assert_true(dump.problem[0] != '\0');
            continue;
        }
        accepted++;
        view_unseen(&dump);
        dump_close(&dump);
    }
    assert_in_range(accepted, rounds / 20, rounds / 2);
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        free(samples[i].items);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_truncation_is_named),
        cmocka_unit_test(test_every_flipped_bit_is_refused),
        cmocka_unit_test(test_the_reader_finds_touching_holes),
        cmocka_unit_test(test_mutations_with_the_checksum_repaired),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
