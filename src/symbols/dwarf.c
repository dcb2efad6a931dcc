#include "symbols/dwarf.h"

#define LEB_BITS 7
#define LEB_MORE 0x80
#define LEB_SIGN 0x40

struct dwarf dwarf_part(struct dwarf *dwarf, uint64_t bytes)
{
    if (dwarf->failed || bytes > (uint64_t)(dwarf->end - dwarf->at)) {
        *dwarf = (struct dwarf){dwarf->end, dwarf->end, true};
        return *dwarf;
    }
    const struct dwarf part = {dwarf->at, dwarf->at + bytes, false};
    dwarf->at = part.end;
    return part;
}

uint64_t dwarf_fixed(struct dwarf *dwarf, size_t bytes)
{
    const struct dwarf part = dwarf_part(dwarf, bytes);
    uint64_t value = 0;
    for (const uint8_t *byte = part.end; byte != part.at;)
        value = value << 8 | *--byte;
    return value;
}

static uint64_t read_leb(struct dwarf *dwarf, bool is_signed)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && dwarf->at < dwarf->end;) {
        const uint64_t byte = *dwarf->at++;
        value |= (byte & (LEB_MORE - 1)) << shift;
        shift += LEB_BITS;
        if (!(byte & LEB_MORE))
            return is_signed && (byte & LEB_SIGN) && shift < 64 ? value | UINT64_MAX << shift
                                                                : value;
    }
    dwarf->failed = true;
    return 0;
}

uint64_t dwarf_unsigned(struct dwarf *dwarf)
{
    return read_leb(dwarf, false);
}

int64_t dwarf_signed(struct dwarf *dwarf)
{
    return (int64_t)read_leb(dwarf, true);
}

static uint64_t read_format(struct dwarf *dwarf, unsigned format)
{
    switch (format) {
    case ENCODED_NATIVE:
    case ENCODED_U64:
    case ENCODED_S64:
        return dwarf_fixed(dwarf, sizeof(uint64_t));
    case ENCODED_U32:
        return dwarf_fixed(dwarf, sizeof(uint32_t));
    case ENCODED_S32:
        return (uint64_t)(int32_t)dwarf_fixed(dwarf, sizeof(int32_t));
    case ENCODED_U16:
        return dwarf_fixed(dwarf, sizeof(uint16_t));
    case ENCODED_S16:
        return (uint64_t)(int16_t)dwarf_fixed(dwarf, sizeof(int16_t));
    case ENCODED_ULEB:
    case ENCODED_SLEB:
        return read_leb(dwarf, format == ENCODED_SLEB);
    default:
        dwarf->failed = true;
        return 0;
    }
}

uint64_t dwarf_pointer(struct dwarf *dwarf, unsigned encoding)
{
    const uintptr_t here = (uintptr_t)dwarf->at;
    const unsigned base = encoding & ENCODED_BASE_MASK;
    const uint64_t value = read_format(dwarf, encoding & ENCODED_FORMAT_MASK);
    if (base != 0 && base != ENCODED_FROM_HERE)
        dwarf->failed = true;
    if (dwarf->failed)
        return 0;
    return base == ENCODED_FROM_HERE ? here + value : value;
}
