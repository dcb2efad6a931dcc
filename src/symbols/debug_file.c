#include "symbols/debug_file.h"

#include "os/text.h"
#include "symbols/inflate.h"

#include <limits.h>
#include <string.h>

#define DEBUG_ROOT "/usr/lib/debug"
/* Deflate cannot pack more tightly, so a header that claims more is damaged. */
#define BEST_RATIO 1032

static bool has_lines(const struct elf_file *file)
{
    return elf_find_section(file, ".debug_line").size > 0;
}

static bool open_if_right(struct elf_file *debug, const char *path, const struct build_id *wanted)
{
    if (!elf_open(debug, path))
        return false;
    const struct build_id id = elf_build_id(debug);
    if (has_lines(debug) && id.size == wanted->size &&
        memcmp(id.bytes, wanted->bytes, id.size) == 0)
        return true;
    elf_close(debug);
    return false;
}

static bool open_separate(struct elf_file *debug, const struct elf_file *binary, const char *path,
                          char buffer[static PATH_MAX])
{
    const struct build_id id = elf_build_id(binary);
    struct text name = text_over(buffer, PATH_MAX);
    text_format(&name, DEBUG_ROOT "/.build-id/");
    for (size_t at = 0; at < id.size; at++)
        text_format(&name, "%s%02x", at == 1 ? "/" : "", id.bytes[at]);
    text_format(&name, ".debug");
    if (open_if_right(debug, buffer, &id))
        return true;

    static const char *const around_folder[][2] = {{"", ""}, {"", ".debug/"}, {DEBUG_ROOT, ""}};
    const struct elf_section link = elf_find_section(binary, ".gnu_debuglink");
    for (size_t at = 0; link.size > 0 && at < sizeof around_folder / sizeof *around_folder; at++) {
        name = text_over(buffer, PATH_MAX);
        text_format(&name, "%s%.*s%s%.*s", around_folder[at][0], (int)(basename(path) - path), path,
                    around_folder[at][1], link.size < NAME_MAX ? (int)link.size : NAME_MAX,
                    (const char *)link.bytes);
        if (open_if_right(debug, buffer, &id))
            return true;
    }
    return false;
}

bool debug_file_open(struct elf_file *debug, struct scratch *scratch, const char *path)
{
    struct elf_file binary;
    if (!elf_open(&binary, path))
        return false;
    if (has_lines(&binary)) {
        *debug = binary;
        return true;
    }
    char *const buffer = scratch_take(scratch, PATH_MAX);
    const bool found = buffer != NULL && open_separate(debug, &binary, path, buffer);
    elf_close(&binary);
    return found;
}

struct dwarf debug_file_section(const struct elf_file *debug, struct scratch *scratch,
                                const char *name)
{
    const struct dwarf nothing = {debug->bytes, debug->bytes, false};
    const struct elf_section section = elf_find_section(debug, name);
    Elf64_Chdr header;
    if (section.size == 0 || (section.compressed && section.size < sizeof header))
        return nothing;
    if (!section.compressed)
        return (struct dwarf){section.bytes, section.bytes + section.size, false};
    memcpy(&header, section.bytes, sizeof header);
    if (header.ch_type != ELFCOMPRESS_ZLIB || header.ch_size / BEST_RATIO > section.size)
        return nothing;
    uint8_t *const plain = scratch_take(scratch, header.ch_size);
    if (plain == NULL || !inflate_exactly(section.bytes + sizeof header,
                                          section.size - sizeof header, plain, header.ch_size))
        return nothing;
    return (struct dwarf){plain, plain + header.ch_size, false};
}
