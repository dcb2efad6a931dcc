/* Build ids, sections and function symbols of ELF files. The files may be damaged. No malloc. */
#ifndef FITALLOC_SYMBOLS_ELF_FILE_H
#define FITALLOC_SYMBOLS_ELF_FILE_H

#include <elf.h>
#include <stdbool.h>
#include <stddef.h>

/* Longer build ids are cut to this. */
#define BUILD_ID_MOST 32

struct build_id {
    uint8_t bytes[BUILD_ID_MOST];
    size_t size; /* 0 for none */
};

/* Looks in a PT_NOTE segment whose bytes are at `notes`. */
bool elf_note_build_id(const Elf64_Phdr *segment, const void *notes, struct build_id *id);

struct elf_file {
    const uint8_t *bytes;
    size_t size;
};

/* False, with errno set, unless `path` is a 64-bit little-endian ELF file. */
bool elf_open(struct elf_file *file, const char *path);
void elf_close(struct elf_file *file);

struct build_id elf_build_id(const struct elf_file *file);

struct elf_section {
    const uint8_t *bytes;
    size_t size; /* 0 if the file has no such section */
    bool compressed;
};

struct elf_section elf_find_section(const struct elf_file *file, const char *name);

struct elf_function {
    const char *name; /* valid until elf_close() */
    uint64_t start;
    uint64_t size;
};

/* From the dynamic symbols, and from the full table if the file is not stripped. */
void elf_each_function(const struct elf_file *file,
                       void (*visit)(const struct elf_function *function, void *context),
                       void *context);

#endif
