/* The dynamic symbols of an ELF image that is loaded in this process. No malloc. */
#ifndef FITALLOC_OS_IMAGE_H
#define FITALLOC_OS_IMAGE_H

#include <link.h>
#include <stddef.h>

struct image {
    uintptr_t bias;
    Elf64_Sym *symbols;
    size_t symbol_count;
    const char *names;
};

/* `header` is where the image's first byte is mapped. It has no symbols if they cannot be found. */
struct image image_at(const void *header);

/* As mprotect() takes it, for the segment of that image which holds `address`. */
int image_protection(const void *header, const void *address);

/* The next symbol after `after`, which may be NULL, that the image defines as `name`; or NULL. */
Elf64_Sym *image_find(const struct image *image, const char *name, const Elf64_Sym *after);

#endif
