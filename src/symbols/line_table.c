/* The layout and the numbers are those of DWARF 5, section 6.2. */
#include "symbols/line_table.h"

#include "os/text.h"

#include <string.h>

#define VERSION 5
#define LENGTH_IS_WIDE UINT32_MAX
#define LAST_OPCODE 255

enum content {
    CONTENT_PATH = 1,
    CONTENT_FOLDER = 2,
};

enum form {
    FORM_DATA2 = 0x05,
    FORM_STRING = 0x08,
    FORM_DATA1 = 0x0b,
    FORM_UNSIGNED = 0x0f,
    FORM_DATA16 = 0x1e,
    FORM_LINE_STRING = 0x1f,
};

enum opcode {
    OP_EXTENDED = 0,
    OP_COPY = 1,
    OP_ADVANCE_ADDRESS = 2,
    OP_ADVANCE_LINE = 3,
    OP_SET_FILE = 4,
    OP_CONSTANT_ADVANCE = 8,
    OP_FIXED_ADVANCE = 9,
};

enum extended_opcode {
    OP_END_SEQUENCE = 1,
    OP_SET_ADDRESS = 2,
};

/* A file or a folder. */
struct entry {
    const char *path;
    uint64_t folder;
};

struct entries {
    struct dwarf format;
    uint64_t count;
    struct dwarf first;
};

struct unit {
    struct dwarf line_strings;
    size_t offset_bytes;
    uint64_t instruction_bytes;
    int64_t line_base;
    uint64_t line_range;
    uint64_t opcode_base;
    const uint8_t *operand_counts;
    struct entries folders;
    struct entry wrong_file;
    struct entry right_file;
};

struct row {
    uint64_t address;
    uint64_t file;
    uint64_t line;
    bool ends_sequence;
};

struct correction {
    struct scratch *scratch;
    struct place *const *places;
    size_t count;
};

static const char *take_string(struct dwarf *dwarf)
{
    const size_t length = strnlen((const char *)dwarf->at, (size_t)(dwarf->end - dwarf->at));
    const struct dwarf string = dwarf_part(dwarf, length + 1);
    return string.failed ? NULL : (const char *)string.at;
}

static struct entry take_entry(const struct unit *unit, struct dwarf format, struct dwarf *dwarf)
{
    struct entry entry = {0};
    while (format.at < format.end && !dwarf->failed) {
        const uint64_t content = dwarf_unsigned(&format);
        const uint64_t form = dwarf_unsigned(&format);
        struct entry value = {0};
        struct dwarf strings = unit->line_strings;
        if (form == FORM_STRING) {
            value.path = take_string(dwarf);
        } else if (form == FORM_LINE_STRING) {
            dwarf_part(&strings, dwarf_fixed(dwarf, unit->offset_bytes));
            value.path = take_string(&strings);
        } else if (form == FORM_UNSIGNED) {
            value.folder = dwarf_unsigned(dwarf);
        } else if (form == FORM_DATA1 || form == FORM_DATA2) {
            value.folder = dwarf_fixed(dwarf, form == FORM_DATA1 ? 1 : 2);
        } else {
            dwarf->failed |= form != FORM_DATA16;
            dwarf_part(dwarf, 16);
        }
        if (content == CONTENT_PATH)
            entry.path = value.path;
        else if (content == CONTENT_FOLDER)
            entry.folder = value.folder;
    }
    dwarf->failed |= entry.path == NULL;
    return entry;
}

/* Leaves `header` at the first entry. */
static struct entries take_entries(struct dwarf *header)
{
    const uint64_t fields = dwarf_fixed(header, 1);
    struct entries entries = {.format = *header};
    for (uint64_t number = 0; number < 2 * fields; number++)
        dwarf_unsigned(header);
    entries.format.end = header->at;
    entries.count = dwarf_unsigned(header);
    entries.first = *header;
    return entries;
}

/* Leaves `dwarf` at the unit's program. False if there is nothing to correct in it. */
static bool take_header(struct unit *unit, struct dwarf *dwarf)
{
    if (dwarf_fixed(dwarf, 2) != VERSION)
        return false;
    dwarf_part(dwarf, 2); /* the sizes of addresses and segments */
    struct dwarf header = dwarf_part(dwarf, dwarf_fixed(dwarf, unit->offset_bytes));
    unit->instruction_bytes = dwarf_fixed(&header, 1);
    dwarf_part(&header, 2); /* operations to an instruction, and whether rows are statements */
    const uint64_t line_base = dwarf_fixed(&header, 1);
    unit->line_base = (int64_t)line_base - (line_base > INT8_MAX ? UINT8_MAX + 1 : 0);
    unit->line_range = dwarf_fixed(&header, 1);
    unit->opcode_base = dwarf_fixed(&header, 1);
    unit->operand_counts = dwarf_part(&header, unit->opcode_base - 1).at;
    unit->folders = take_entries(&header);
    for (uint64_t at = 0; at < unit->folders.count && !header.failed; at++)
        take_entry(unit, unit->folders.format, &header);
    const struct entries files = take_entries(&header);
    unit->wrong_file = take_entry(unit, files.format, &header);
    unit->right_file = take_entry(unit, files.format, &header);
    const struct entry *const wrong = &unit->wrong_file, *const right = &unit->right_file;
    if (header.failed || files.count < 2 || wrong->path == NULL || right->path == NULL)
        return false;
    return unit->line_range != 0 && right->folder < unit->folders.count &&
           (wrong->folder != right->folder || strcmp(wrong->path, right->path) != 0);
}

static const char *folder_path(const struct unit *unit, uint64_t number)
{
    struct dwarf rest = unit->folders.first;
    for (; number > 0; number--)
        take_entry(unit, unit->folders.format, &rest);
    return take_entry(unit, unit->folders.format, &rest).path;
}

/* Folder 0 is the compiler's own, and each part is relative to the one before unless absolute. */
static const char *right_path(struct scratch *scratch, const struct unit *unit)
{
    const uint64_t folder = unit->right_file.folder;
    const char *const parts[] = {folder == 0 ? "" : folder_path(unit, 0), folder_path(unit, folder),
                                 unit->right_file.path};
    const size_t capacity = strlen(parts[0]) + strlen(parts[1]) + strlen(parts[2]) + sizeof "//";
    char *const buffer = scratch_take(scratch, capacity);
    if (buffer == NULL)
        return NULL;
    struct text path = text_over(buffer, capacity);
    for (size_t at = 0; at < sizeof parts / sizeof *parts; at++) {
        if (parts[at][0] == '/')
            path.length = 0;
        text_format(&path, "%s%s", path.length > 0 ? "/" : "", parts[at]);
    }
    return buffer;
}

static void correct_row(const struct correction *correction, const struct unit *unit,
                        const struct row *row, uint64_t end)
{
    for (size_t at = places_up_to(correction->places, correction->count, row->address);
         at < correction->count && correction->places[at]->offset <= end; at++) {
        struct place *const place = correction->places[at];
        if (place->file == NULL || place->line != row->line ||
            strcmp(basename(place->file), basename(unit->wrong_file.path)) != 0)
            continue;
        const char *const path = right_path(correction->scratch, unit);
        if (path != NULL)
            place->file = path;
    }
}

/* True if the instruction completes a row. */
static bool step(const struct unit *unit, struct dwarf *program, struct row *row)
{
    const uint64_t opcode = dwarf_fixed(program, 1);
    if (opcode >= unit->opcode_base) {
        const uint64_t both = opcode - unit->opcode_base;
        row->address += both / unit->line_range * unit->instruction_bytes;
        row->line += (uint64_t)unit->line_base + both % unit->line_range;
        return true;
    }
    switch (opcode) {
    case OP_EXTENDED: {
        struct dwarf operands = dwarf_part(program, dwarf_unsigned(program));
        const uint64_t extended = dwarf_fixed(&operands, 1);
        if (extended == OP_SET_ADDRESS)
            row->address = dwarf_fixed(&operands, sizeof row->address);
        row->ends_sequence = extended == OP_END_SEQUENCE;
        return row->ends_sequence;
    }
    case OP_ADVANCE_ADDRESS:
        row->address += dwarf_unsigned(program) * unit->instruction_bytes;
        break;
    case OP_ADVANCE_LINE:
        row->line += (uint64_t)dwarf_signed(program);
        break;
    case OP_SET_FILE:
        row->file = dwarf_unsigned(program);
        break;
    case OP_CONSTANT_ADVANCE:
        row->address +=
            (LAST_OPCODE - unit->opcode_base) / unit->line_range * unit->instruction_bytes;
        break;
    case OP_FIXED_ADVANCE:
        row->address += dwarf_fixed(program, 2);
        break;
    default:
        for (unsigned left = unit->operand_counts[opcode - 1]; left > 0; left--)
            dwarf_unsigned(program);
    }
    return opcode == OP_COPY;
}

static void correct_unit(const struct correction *correction, const struct unit *unit,
                         struct dwarf program)
{
    const struct row start = {.file = 1, .line = 1};
    struct row row = start, previous = {.ends_sequence = true};
    while (program.at < program.end && !program.failed) {
        if (!step(unit, &program, &row))
            continue;
        if (!previous.ends_sequence && previous.file == start.file)
            correct_row(correction, unit, &previous, row.address);
        previous = row;
        if (row.ends_sequence)
            row = start;
    }
}

void line_table_correct(struct scratch *scratch, const struct line_sections *sections,
                        struct place *const *places, size_t count)
{
    const struct correction correction = {scratch, places, count};
    for (struct dwarf rest = sections->lines; rest.at < rest.end;) {
        struct unit unit = {.line_strings = sections->line_strings, .offset_bytes = 4};
        uint64_t length = dwarf_fixed(&rest, unit.offset_bytes);
        if (length == LENGTH_IS_WIDE) {
            unit.offset_bytes = 8;
            length = dwarf_fixed(&rest, unit.offset_bytes);
        }
        struct dwarf body = dwarf_part(&rest, length);
        if (take_header(&unit, &body))
            correct_unit(&correction, &unit, body);
    }
}
