/* Reading the numbers of .eh_frame and .debug_line, as DWARF and the Linux Standard Base have them.
 */
#ifndef FITALLOC_SYMBOLS_DWARF_H
#define FITALLOC_SYMBOLS_DWARF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A pointer's encoding is one format and one base. */
enum dwarf_encoding {
    ENCODED_NATIVE = 0x00,
    ENCODED_ULEB = 0x01,
    ENCODED_U16 = 0x02,
    ENCODED_U32 = 0x03,
    ENCODED_U64 = 0x04,
    ENCODED_SLEB = 0x09,
    ENCODED_S16 = 0x0a,
    ENCODED_S32 = 0x0b,
    ENCODED_S64 = 0x0c,
    ENCODED_FORMAT_MASK = 0x0f,
    ENCODED_FROM_HERE = 0x10,
    ENCODED_FROM_HEADER = 0x30,
    ENCODED_BASE_MASK = 0x70,
};

/* A read past the end, or of an unknown encoding, gives 0 and sets `failed`. */
struct dwarf {
    const uint8_t *at;
    const uint8_t *end;
    bool failed;
};

/* `bytes` is at most 8. */
uint64_t dwarf_fixed(struct dwarf *dwarf, size_t bytes);
uint64_t dwarf_unsigned(struct dwarf *dwarf);
int64_t dwarf_signed(struct dwarf *dwarf);
uint64_t dwarf_pointer(struct dwarf *dwarf, unsigned encoding);

/* The next `bytes` bytes, to be read apart. */
struct dwarf dwarf_part(struct dwarf *dwarf, uint64_t bytes);

#endif
