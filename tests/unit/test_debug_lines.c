/* Unpacking debug sections, and reading damaged ones. */
#include "os/child.h"
#include "symbols/inflate.h"
#include "symbols/line_table.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define PLAIN_BYTES 70000

/* What zlib makes of the start of /bin/sh, as hexadecimal. */
static const char packer[] = "import sys, zlib; plain = open('/bin/sh', 'rb').read(70000);"
                             "z = zlib.compressobj(int(sys.argv[1]), strategy=int(sys.argv[2]));"
                             "print((z.compress(plain) + z.flush()).hex(), plain.hex())";

static size_t from_hexadecimal(const char *text, uint8_t *bytes)
{
    size_t count = 0;
    for (; text[0] > ' '; text += 2)
        bytes[count++] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
    return count;
}

static void each_kind_of_block_is_unpacked_and_damage_is_survived(void **state)
{
    (void)state;
    static char *const settings[][2] = {{"0", "0"}, {"9", "4"}, {"9", "0"}};
    static uint8_t packed[2 * PLAIN_BYTES], wanted[PLAIN_BYTES], got[PLAIN_BYTES];
    struct scratch scratch = {0};
    unsigned seed = 1;
    for (size_t at = 0; at < sizeof settings / sizeof *settings; at++) {
        const char *const output =
            child_output(&scratch,
                         (char *[]){"/usr/bin/python3", "-Sc", (char *)packer, settings[at][0],
                                    settings[at][1], NULL},
                         60);
        assert_non_null(output);
        const size_t size = from_hexadecimal(output, packed);
        assert_int_equal(from_hexadecimal(strchr(output, ' ') + 1, wanted), PLAIN_BYTES);
        assert_true(inflate_exactly(packed, size, got, PLAIN_BYTES));
        assert_memory_equal(got, wanted, PLAIN_BYTES);
        assert_false(inflate_exactly(packed, size / 2, got, PLAIN_BYTES));
        for (int round = 0; round < 100; round++) {
            packed[2 + rand_r(&seed) % 100] = (uint8_t)rand_r(&seed);
            assert_false(inflate_exactly(packed, 200, got + PLAIN_BYTES - 100, 100));
        }
    }
    scratch_release(&scratch);
}

/* clang-format off */
static const uint8_t table[] = {
    86, 0, 0, 0, 5, 0, 8, 0, 51, 0, 0, 0,
    1, 1, 1, 0xfb, 14, 13, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1,
    1, 1, 8, 2, '/', 'w', 0, 'i', 0,                               /* folders */
    2, 1, 8, 2, 0x0b, 3, 'a', '.', 'c', 0, 0, 'b', '.', 'h', 0, 1, /* files */
    'a', '.', 'c', 0, 0, 0, 0, 0,
    0, 9, 2, 0, 0x10, 0, 0, 0, 0, 0, 0, 3, 7, 1, /* line 8 of b.h at 0x1000 */
    4, 2, 2, 16, 1,                              /* line 8 of a.c at 0x1010 */
    2, 16, 5, 1, 6, 0, 1, 1,
};
/* clang-format on */

static void only_the_first_file_of_a_sequence_is_corrected(void **state)
{
    (void)state;
    uint8_t *const bytes = malloc(sizeof table);
    struct scratch scratch = {0};
    unsigned seed = 1;
    for (int round = 0; round < 3000; round++) {
        memcpy(bytes, table, sizeof table);
        for (int change = 0; round > 0 && change < 2; change++)
            bytes[(size_t)rand_r(&seed) % sizeof table] = (uint8_t)rand_r(&seed);
        struct place places[] = {{.file = "/w/a.c", .line = 8, .offset = 0x1010},
                                 {.file = "/w/a.c", .line = 8, .offset = 0x1011}};
        const struct line_sections sections = {{bytes, bytes + sizeof table, false},
                                               {bytes, bytes, false}};
        line_table_correct(&scratch, &sections, (struct place *[]){places, places + 1}, 2);
        assert_non_null(places[0].file);
        if (round == 0) {
            assert_string_equal(places[0].file, "/w/i/b.h");
            assert_string_equal(places[1].file, "/w/a.c");
        }
    }
    scratch_release(&scratch);
    free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_block_is_unpacked_and_damage_is_survived),
        cmocka_unit_test(only_the_first_file_of_a_sequence_is_corrected),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
