#include "symbols/elf_file.h"

#include "core/numbers.h"
#include "os/file.h"
#include "os/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

bool elf_note_build_id(const Elf64_Phdr *segment, const void *notes, struct build_id *id)
{
    const size_t alignment = segment->p_align == 8 ? 8 : 4;
    const uint8_t *const bytes = notes;
    Elf64_Nhdr note;
    for (size_t at = 0; at + sizeof note <= segment->p_filesz;) {
        memcpy(&note, bytes + at, sizeof note);
        const size_t name = at + sizeof note;
        const size_t value = align_up(name + note.n_namesz, alignment);
        if (value + note.n_descsz > segment->p_filesz)
            return false;
        if (note.n_type == NT_GNU_BUILD_ID && note.n_namesz == sizeof ELF_NOTE_GNU &&
            memcmp(bytes + name, ELF_NOTE_GNU, sizeof ELF_NOTE_GNU) == 0) {
            id->size = note.n_descsz < BUILD_ID_MOST ? note.n_descsz : BUILD_ID_MOST;
            memcpy(id->bytes, bytes + value, id->size);
            return true;
        }
        at = align_up(value + note.n_descsz, alignment);
    }
    return false;
}

static const Elf64_Ehdr *header_of(const struct elf_file *file)
{
    return (const Elf64_Ehdr *)file->bytes;
}

static bool map_whole(struct elf_file *file, int descriptor)
{
    struct stat status;
    if (file_status_of(descriptor, &status) != 0)
        return false;
    if (!S_ISREG(status.st_mode) || (size_t)status.st_size < sizeof(Elf64_Ehdr)) {
        errno = ENOEXEC;
        return false;
    }
    file->size = (size_t)status.st_size;
    file->bytes = memory_map_file(descriptor, 0, file->size, false);
    return file->bytes != NULL;
}

bool elf_open(struct elf_file *file, const char *path)
{
    /* The path may come from a dump, and name a FIFO or a terminal. */
    const int descriptor = file_open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY, 0);
    if (descriptor < 0)
        return false;
    const bool mapped = map_whole(file, descriptor);
    file_close(descriptor);
    if (!mapped)
        return false;
    const unsigned char *const identity = header_of(file)->e_ident;
    if (memcmp(identity, ELFMAG, SELFMAG) == 0 && identity[EI_CLASS] == ELFCLASS64 &&
        identity[EI_DATA] == ELFDATA2LSB)
        return true;
    elf_close(file);
    errno = ENOEXEC;
    return false;
}

void elf_close(struct elf_file *file)
{
    memory_unmap((void *)file->bytes, file->size);
}

/* NULL unless the bytes lie inside the file, rightly aligned. */
static const void *part_of(const struct elf_file *file, uint64_t offset, uint64_t size,
                           size_t alignment)
{
    const bool inside = offset <= file->size && size <= file->size - offset;
    return inside && offset % alignment == 0 ? file->bytes + offset : NULL;
}

#define TABLE_OF(type, file, offset, count)                                                        \
    ((const type *)part_of(file, offset, (count) * sizeof(type), _Alignof(type)))

struct build_id elf_build_id(const struct elf_file *file)
{
    struct build_id id = {0};
    const Elf64_Ehdr *const header = header_of(file);
    const Elf64_Phdr *const segments = TABLE_OF(Elf64_Phdr, file, header->e_phoff, header->e_phnum);
    for (size_t at = 0; segments != NULL && at < header->e_phnum; at++) {
        const void *const notes = part_of(file, segments[at].p_offset, segments[at].p_filesz, 1);
        if (segments[at].p_type == PT_NOTE && notes != NULL &&
            elf_note_build_id(&segments[at], notes, &id))
            break;
    }
    return id;
}

struct elf_section elf_find_section(const struct elf_file *file, const char *name)
{
    const Elf64_Ehdr *const header = header_of(file);
    const Elf64_Shdr *const sections = TABLE_OF(Elf64_Shdr, file, header->e_shoff, header->e_shnum);
    if (sections == NULL || header->e_shstrndx >= header->e_shnum)
        return (struct elf_section){0};
    const uint64_t names = sections[header->e_shstrndx].sh_offset;
    const size_t name_bytes = strlen(name) + 1;
    for (const Elf64_Shdr *section = sections; section != sections + header->e_shnum; section++) {
        const char *const own_name = part_of(file, names + section->sh_name, name_bytes, 1);
        const uint8_t *const bytes = part_of(file, section->sh_offset, section->sh_size, 1);
        if (own_name != NULL && bytes != NULL && section->sh_type != SHT_NOBITS &&
            memcmp(own_name, name, name_bytes) == 0)
            return (struct elf_section){bytes, section->sh_size,
                                        (section->sh_flags & SHF_COMPRESSED) != 0};
    }
    return (struct elf_section){0};
}

static void visit_table(const struct elf_file *file, const Elf64_Shdr *table,
                        const Elf64_Shdr *strings,
                        void (*visit)(const struct elf_function *, void *), void *context)
{
    const size_t count = table->sh_size / sizeof(Elf64_Sym);
    const Elf64_Sym *const symbols = TABLE_OF(Elf64_Sym, file, table->sh_offset, count);
    const char *const names = TABLE_OF(char, file, strings->sh_offset, strings->sh_size);
    if (symbols == NULL || names == NULL || strings->sh_size == 0 ||
        names[strings->sh_size - 1] != '\0')
        return;
    for (const Elf64_Sym *symbol = symbols; symbol != symbols + count; symbol++)
        if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_shndx != SHN_UNDEF &&
            symbol->st_name != 0 && symbol->st_name < strings->sh_size)
            visit(
                &(struct elf_function){names + symbol->st_name, symbol->st_value, symbol->st_size},
                context);
}

void elf_each_function(const struct elf_file *file,
                       void (*visit)(const struct elf_function *function, void *context),
                       void *context)
{
    const Elf64_Ehdr *const header = header_of(file);
    const Elf64_Shdr *const sections = TABLE_OF(Elf64_Shdr, file, header->e_shoff, header->e_shnum);
    for (size_t at = 0; sections != NULL && at < header->e_shnum; at++) {
        const Elf64_Shdr *const table = &sections[at];
        if ((table->sh_type == SHT_DYNSYM || table->sh_type == SHT_SYMTAB) &&
            table->sh_link < header->e_shnum)
            visit_table(file, table, &sections[table->sh_link], visit, context);
    }
}
