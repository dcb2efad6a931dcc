#include "input/unicode.h"

#include "os/spelling.h"
#include "support/allocate.h"

#include <stdint.h>
#include <string.h>

#define SAMPLE_BYTES ((size_t)256)
#define BYTE_ORDER_MARK 0xfeffU
#define REPLACEMENT 0xfffdU
#define HIGH_SURROGATES 0xd800U
#define LOW_SURROGATES 0xdc00U
#define SURROGATE_BITS 10
#define PRIVATE_FIRST 0xe000U
#define PRIVATE_LAST 0xf8ffU
#define FIRST_PAIRED 0x10000U
#define LAST_CHARACTER 0x10ffffU

/* The wider first: the little-endian mark of UTF-32 starts with that of UTF-16. */
static const struct encoding wide_encodings[] = {{4, false}, {4, true}, {2, false}, {2, true}};

static uint32_t unit_at(struct encoding encoding, const uint8_t *bytes)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.width; i++)
        unit = unit << 8 | bytes[encoding.big_endian ? i : encoding.width - 1 - i];
    return unit;
}

static bool is_ascii_text(uint32_t unit)
{
    return (unit >= ' ' && unit <= '~') || unit == '\t' || unit == '\n' || unit == '\r';
}

/* Without a mark: every format that is read here starts with an ASCII character, and narrow text
 * has no NUL beside one. Binary data is told apart by its units of 0, and noise by those of the
 * private range, into which a tenth of it falls. */
static bool looks_like(struct encoding encoding, const uint8_t *bytes, size_t count)
{
    if (count < encoding.width)
        return false;
    const uint32_t first = unit_at(encoding, bytes);
    if (first == BYTE_ORDER_MARK)
        return true;
    for (size_t at = 0; at + encoding.width <= count && at < SAMPLE_BYTES; at += encoding.width) {
        const uint32_t unit = unit_at(encoding, bytes + at);
        if (unit == 0 || unit > LAST_CHARACTER || (unit >= PRIVATE_FIRST && unit <= PRIVATE_LAST))
            return false;
    }
    return is_ascii_text(first);
}

bool unicode_detect(const void *bytes, size_t count, bool ended, struct encoding *encoding)
{
    const uint8_t *const first = bytes;
    const bool narrow = count >= 2 && is_ascii_text(first[0]) && first[1] != 0;
    if (!narrow && count < sizeof(uint32_t) && !ended)
        return false;
    *encoding = (struct encoding){.width = 1};
    for (size_t i = 0; i < COUNT_OF(wide_encodings); i++) {
        if (looks_like(wide_encodings[i], first, count)) {
            *encoding = wide_encodings[i];
            break;
        }
    }
    return true;
}

static size_t put_utf8(uint32_t character, char *output)
{
    static const uint8_t lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    if (character == 0)
        return (size_t)((char *)mempcpy(output, SPELLED_NUL, sizeof SPELLED_NUL - 1) - output);
    const size_t length = character < 0x80      ? 1
                          : character < 0x800   ? 2
                          : character < 0x10000 ? 3
                                                : 4;
    for (size_t i = length - 1; i > 0; i--, character >>= 6)
        output[i] = (char)(0x80 | (character & 0x3f));
    output[0] = (char)(lead[length] | character);
    return length;
}

static bool is_among(uint32_t surrogates, uint32_t unit)
{
    return unit >> SURROGATE_BITS == surrogates >> SURROGATE_BITS;
}

/* The bytes that the first character takes, or 0 if it is cut short. */
static size_t take_character(struct encoding encoding, const uint8_t *bytes, size_t count,
                             uint32_t *character)
{
    if (count < encoding.width)
        return 0;
    const uint32_t unit = unit_at(encoding, bytes);
    if (encoding.width == 2 && is_among(HIGH_SURROGATES, unit)) {
        if (count < 2 * encoding.width)
            return 0;
        const uint32_t low = unit_at(encoding, bytes + encoding.width);
        if (is_among(LOW_SURROGATES, low)) {
            *character =
                FIRST_PAIRED + ((unit - HIGH_SURROGATES) << SURROGATE_BITS) + low - LOW_SURROGATES;
            return 2 * encoding.width;
        }
    }
    const bool broken =
        unit > LAST_CHARACTER || is_among(HIGH_SURROGATES, unit) || is_among(LOW_SURROGATES, unit);
    *character = broken ? REPLACEMENT : unit;
    return encoding.width;
}

/* Returns the bytes written. */
static size_t copy_narrow(const char *bytes, size_t count, char *output)
{
    char *end = output;
    for (const char *const stop = bytes + count; bytes < stop;) {
        const size_t length = strnlen(bytes, (size_t)(stop - bytes));
        end = mempcpy(end, bytes, length);
        for (bytes += length; bytes < stop && *bytes == '\0'; bytes++)
            end += put_utf8(0, end);
    }
    return (size_t)(end - output);
}

size_t unicode_decode(struct encoding encoding, const void *bytes, size_t count, bool ended,
                      char *output, size_t *written)
{
    if (encoding.width == 1) {
        *written += copy_narrow(bytes, count, output);
        return count;
    }
    size_t taken = 0;
    char *end = output;
    while (taken < count) {
        uint32_t character = REPLACEMENT;
        const size_t step =
            take_character(encoding, (const uint8_t *)bytes + taken, count - taken, &character);
        if (step == 0 && !ended)
            break;
        taken = step == 0 ? count : taken + step;
        end += put_utf8(character, end);
    }
    *written += (size_t)(end - output);
    return taken;
}

int unicode_cut(const char *text, size_t length, size_t most)
{
    size_t kept = 0;
    while (kept < length) {
        uint32_t point = 0;
        const bool nul = strncmp(text + kept, SPELLED_NUL, strlen(SPELLED_NUL)) == 0;
        const size_t bytes = nul ? strlen(SPELLED_NUL) : utf8_decode(text + kept, &point);
        const size_t next = kept + (bytes > 0 ? bytes : 1);
        if (next > most || next > length)
            break;
        kept = next;
    }
    return (int)kept;
}
