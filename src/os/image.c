#include "os/image.h"

#include <string.h>
#include <sys/mman.h>

/* The GNU hash table gives no count: the highest bucket's chain ends at the last symbol. */
static size_t count_by_gnu_hash(const uint32_t *table)
{
    const uint32_t bucket_count = table[0];
    const uint32_t first_hashed = table[1];
    const uint32_t *const buckets = table + 4 + (size_t)table[2] * 2;
    const uint32_t *const chains = buckets + bucket_count;
    uint32_t last = 0;
    for (uint32_t i = 0; i < bucket_count; i++)
        last = buckets[i] > last ? buckets[i] : last;
    if (last < first_hashed)
        return first_hashed;
    while (!(chains[last - first_hashed] & 1))
        last++;
    return (size_t)last + 1;
}

static void read_dynamic(struct image *image, const Elf64_Dyn *entry)
{
    for (; entry->d_tag != DT_NULL; entry++) {
        /* The dynamic linker adds the bias to these where it can write them. */
        const uintptr_t value = entry->d_un.d_ptr;
        void *const address = (void *)(value < image->bias ? value + image->bias : value);
        if (entry->d_tag == DT_SYMTAB)
            image->symbols = address;
        else if (entry->d_tag == DT_STRTAB)
            image->names = address;
        else if (entry->d_tag == DT_HASH)
            image->symbol_count = ((const uint32_t *)address)[1];
        else if (entry->d_tag == DT_GNU_HASH && image->symbol_count == 0)
            image->symbol_count = count_by_gnu_hash(address);
    }
}

static const Elf64_Phdr *segments_of(const Elf64_Ehdr *file)
{
    return (const void *)((const char *)file + file->e_phoff);
}

struct image image_at(const void *header)
{
    struct image image = {0};
    const Elf64_Ehdr *const file = header;
    const Elf64_Phdr *const segments = segments_of(file);
    for (size_t i = 0; i < file->e_phnum; i++) {
        if (segments[i].p_type == PT_LOAD && segments[i].p_offset == 0)
            image.bias = (uintptr_t)header - segments[i].p_vaddr;
    }
    for (size_t i = 0; i < file->e_phnum; i++) {
        if (segments[i].p_type == PT_DYNAMIC)
            read_dynamic(&image, (const void *)(image.bias + segments[i].p_vaddr));
    }
    return image;
}

int image_protection(const void *header, const void *address)
{
    const Elf64_Ehdr *const file = header;
    const uintptr_t linked = (uintptr_t)address - image_at(header).bias;
    for (const Elf64_Phdr *at = segments_of(file); at < segments_of(file) + file->e_phnum; at++) {
        if (at->p_type == PT_LOAD && linked - at->p_vaddr < at->p_memsz)
            return PROT_READ | (at->p_flags & PF_W ? PROT_WRITE : 0) |
                   (at->p_flags & PF_X ? PROT_EXEC : 0);
    }
    return PROT_READ;
}

Elf64_Sym *image_find(const struct image *image, const char *name, const Elf64_Sym *after)
{
    if (image->symbols == NULL || image->names == NULL)
        return NULL;
    for (size_t i = after == NULL ? 0 : (size_t)(after + 1 - image->symbols);
         i < image->symbol_count; i++) {
        Elf64_Sym *const symbol = &image->symbols[i];
        if (symbol->st_shndx != SHN_UNDEF && strcmp(image->names + symbol->st_name, name) == 0)
            return symbol;
    }
    return NULL;
}
