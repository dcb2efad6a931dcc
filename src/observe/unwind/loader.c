#include "observe/unwind/loader.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/auxv.h>

struct search {
    uintptr_t address;
    struct loaded *loaded;
};

static int visit(struct dl_phdr_info *module, size_t size, void *context)
{
    (void)size;
    const struct search *const search = context;
    for (size_t at = 0; at < module->dlpi_phnum; at++) {
        const Elf64_Phdr *const segment = &module->dlpi_phdr[at];
        if (segment->p_type == PT_LOAD &&
            search->address - module->dlpi_addr - segment->p_vaddr < segment->p_memsz) {
            *search->loaded = (struct loaded){module->dlpi_name, module->dlpi_addr,
                                              module->dlpi_phdr, module->dlpi_phnum};
            return 1;
        }
    }
    return 0;
}

bool loader_search(uintptr_t address, struct loaded *loaded)
{
    struct search search = {address, loaded};
    return dl_iterate_phdr(visit, &search) != 0;
}

#if __GLIBC_PREREQ(2, 35)

/* No system has smaller pages, so this much of a module's start is mapped. */
#define FIRST_PAGE_BYTES ((size_t)4096)

bool loader_find(uintptr_t address, struct loaded *loaded)
{
    struct dl_find_object found;
    if (_dl_find_object((void *)address, &found) != 0)
        return false;
    *loaded = (struct loaded){found.dlfo_link_map->l_name, found.dlfo_link_map->l_addr, NULL, 0};
    /* A program with gaps between its segments is reported one segment at a time. */
    if (found.dlfo_link_map == _r_debug.r_map) {
        loaded->segments = (const Elf64_Phdr *)getauxval(AT_PHDR);
        loaded->segment_count = getauxval(AT_PHNUM);
        return getauxval(AT_BASE) != 0 || loader_search(address, loaded);
    }
    const Elf64_Ehdr *const header = found.dlfo_map_start;
    if (memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
        header->e_phoff + header->e_phnum * sizeof(Elf64_Phdr) > FIRST_PAGE_BYTES)
        return loader_search(address, loaded);
    loaded->segments = (const Elf64_Phdr *)((const char *)header + header->e_phoff);
    loaded->segment_count = header->e_phnum;
    return true;
}

#else

bool loader_find(uintptr_t address, struct loaded *loaded)
{
    return loader_search(address, loaded);
}

#endif

const void *loaded_unwind_header(const struct loaded *loaded)
{
    for (size_t at = 0; at < loaded->segment_count; at++)
        if (loaded->segments[at].p_type == PT_GNU_EH_FRAME)
            return (const void *)(loaded->bias + loaded->segments[at].p_vaddr);
    return NULL;
}
