#include "observe/unwind/eh_frame.h"

#include <string.h>

#define LENGTH_IS_64_BIT UINT32_MAX

/* .eh_frame_hdr, in the one encoding that bfd, gold, lld and mold all use. */
struct search_header {
    uint8_t version;
    uint8_t section_encoding;
    uint8_t count_encoding;
    uint8_t row_encoding;
    int32_t section;
    uint32_t count;
    struct {
        int32_t function;
        int32_t entry;
    } rows[]; /* sorted, and relative to the header */
};

static bool is_searchable(const struct search_header *header)
{
    return header->version == 1 &&
           (header->section_encoding & ENCODED_FORMAT_MASK) == ENCODED_S32 &&
           header->count_encoding == ENCODED_U32 &&
           header->row_encoding == (ENCODED_FROM_HEADER | ENCODED_S32);
}

/* The entry of the last function that starts at or before `address`, or NULL. */
static const uint8_t *search(const struct search_header *header, uintptr_t address)
{
    const intptr_t wanted = (intptr_t)(address - (uintptr_t)header);
    size_t low = 0;
    for (size_t high = header->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (header->rows[middle].function <= wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low == 0 ? NULL : (const uint8_t *)header + header->rows[low - 1].entry;
}

static struct dwarf body_of(const uint8_t *entry)
{
    uint32_t length;
    memcpy(&length, entry, sizeof length);
    const uint8_t *const body = entry + sizeof length;
    if (length == LENGTH_IS_64_BIT)
        return (struct dwarf){body, body, true};
    return (struct dwarf){body, body + length, false};
}

static bool read_augmentation(const char *letters, struct dwarf data, struct frame_entry *entry)
{
    for (; *letters != '\0'; letters++) {
        switch (*letters) {
        case 'R':
            entry->pointer_encoding = (unsigned)dwarf_fixed(&data, 1);
            break;
        case 'P': /* the personality routine */
            dwarf_pointer(&data, dwarf_fixed(&data, 1) & ENCODED_FORMAT_MASK);
            break;
        case 'L': /* how exception tables are encoded */
            dwarf_fixed(&data, 1);
            break;
        case 'B': /* aarch64: which key signs return addresses */
        case 'G': /* aarch64: the stack is tagged */
            break;
        default:
            return false;
        }
    }
    return !data.failed;
}

static bool read_common_entry(struct dwarf body, struct frame_entry *entry)
{
    dwarf_fixed(&body, sizeof(uint32_t));
    const uint64_t version = dwarf_fixed(&body, 1);
    const char *const letters = (const char *)body.at;
    while (dwarf_fixed(&body, 1) != 0)
        continue;
    if (body.failed || (version != 1 && version != 3) || letters[0] != 'z')
        return false;
    entry->code_factor = dwarf_unsigned(&body);
    entry->data_factor = dwarf_signed(&body);
    entry->return_register = version == 1 ? dwarf_fixed(&body, 1) : dwarf_unsigned(&body);
    entry->pointer_encoding = ENCODED_NATIVE;
    const struct dwarf data = dwarf_part(&body, dwarf_unsigned(&body));
    entry->common_program = body;
    return read_augmentation(letters + 1, data, entry);
}

enum entry_search eh_frame_find(const void *header, uintptr_t address, struct frame_entry *entry)
{
    if (!is_searchable(header))
        return ENTRY_ODD;
    const uint8_t *const nearest = search(header, address);
    if (nearest == NULL)
        return ENTRY_MISSING;

    struct dwarf body = body_of(nearest);
    const uint8_t *const link = body.at;
    const uint64_t back_to_common = dwarf_fixed(&body, sizeof(uint32_t));
    if (body.failed || !read_common_entry(body_of(link - back_to_common), entry))
        return ENTRY_ODD;
    entry->start = dwarf_pointer(&body, entry->pointer_encoding);
    const uint64_t length = dwarf_pointer(&body, entry->pointer_encoding & ENCODED_FORMAT_MASK);
    dwarf_part(&body, dwarf_unsigned(&body));
    entry->program = body;
    if (body.failed)
        return ENTRY_ODD;
    return address - entry->start < length ? ENTRY_FOUND : ENTRY_MISSING;
}
