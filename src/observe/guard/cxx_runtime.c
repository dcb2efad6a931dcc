#include "observe/guard/cxx_runtime.h"

#include "core/numbers.h"
#include "os/image.h"
#include "os/memory.h"
#include "symbols/elf_file.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum vendor {
    VENDOR_NONE,
    VENDOR_GNU,
    VENDOR_LLVM, /* whose operators may lie in either of two libraries, or in both */
};

/* Changed only inside dl_iterate_phdr(), whose lock lets one thread in at a time. */
static enum vendor diverted_vendor;
static bool write_refused;

struct pass {
    const struct stand_ins *stand_ins;
    bool diverted; /* some module so far is */
};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static enum vendor vendor_of(const struct dl_phdr_info *module)
{
    const char *const name = basename(module->dlpi_name);
    if (starts_with(name, "libstdc++.so"))
        return VENDOR_GNU;
    return starts_with(name, "libc++.so") || starts_with(name, "libc++abi.so") ? VENDOR_LLVM
                                                                               : VENDOR_NONE;
}

static const struct stand_in *stand_in_for(const struct stand_ins *stand_ins, const char *symbol)
{
    if (!starts_with(symbol, "_Zn") && !starts_with(symbol, "_Zd"))
        return NULL;
    for (size_t at = 0; at < stand_ins->count; at++)
        if (strcmp(stand_ins->entries[at].symbol, symbol) == 0)
            return &stand_ins->entries[at];
    return NULL;
}

static const Elf64_Phdr *segment_holding(const struct dl_phdr_info *module, uint32_t type,
                                         uintptr_t address)
{
    for (size_t at = 0; at < module->dlpi_phnum; at++) {
        const Elf64_Phdr *const segment = &module->dlpi_phdr[at];
        if (segment->p_type == type &&
            address - module->dlpi_addr - segment->p_vaddr < segment->p_memsz)
            return segment;
    }
    return NULL;
}

static int protection_at(const struct dl_phdr_info *module, uintptr_t address)
{
    /* The dynamic linker seals only whole pages. */
    const uintptr_t page_end = address | (memory_page_size() - 1);
    const Elf64_Phdr *const segment = segment_holding(module, PT_LOAD, address);
    if (segment == NULL || segment_holding(module, PT_GNU_RELRO, page_end) != NULL)
        return PROT_READ;
    return PROT_READ | (segment->p_flags & PF_W ? PROT_WRITE : 0) |
           (segment->p_flags & PF_X ? PROT_EXEC : 0);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the atomic store writes it
static void overwrite(const struct dl_phdr_info *module, uint64_t *word, uint64_t value)
{
    const size_t size = memory_page_size();
    const uintptr_t page = align_down((uintptr_t)word, size);
    const int protection = protection_at(module, (uintptr_t)word);
    if (syscall(SYS_mprotect, page, size, protection | PROT_WRITE) != 0) {
        write_refused = true;
        return;
    }
    __atomic_store_n(word, value, __ATOMIC_RELEASE);
    syscall(SYS_mprotect, page, size, protection);
}

/* What the module's dynamic section gives for `tag`, or 0. */
static uint64_t dynamic_value(const struct dl_phdr_info *module, int64_t tag)
{
    for (size_t at = 0; at < module->dlpi_phnum; at++) {
        if (module->dlpi_phdr[at].p_type != PT_DYNAMIC)
            continue;
        const Elf64_Dyn *entry = (const void *)(module->dlpi_addr + module->dlpi_phdr[at].p_vaddr);
        while (entry->d_tag != DT_NULL && entry->d_tag != tag)
            entry++;
        return entry->d_tag == tag ? entry->d_un.d_val : 0;
    }
    return 0;
}

/* The dynamic linker adds the bias to these where it can write them. */
static const void *dynamic_table(const struct dl_phdr_info *module, int64_t tag)
{
    const uint64_t value = dynamic_value(module, tag);
    return (const void *)(value < module->dlpi_addr ? value + module->dlpi_addr : value);
}

static void divert_slots(const struct dl_phdr_info *module, const struct stand_ins *stand_ins,
                         int64_t table_tag, int64_t size_tag)
{
    const Elf64_Rela *const table = dynamic_table(module, table_tag);
    const Elf64_Sym *const symbols = dynamic_table(module, DT_SYMTAB);
    const char *const names = dynamic_table(module, DT_STRTAB);
    const size_t count = dynamic_value(module, size_tag) / sizeof *table;
    for (size_t at = 0; at < count; at++) {
        const size_t symbol = ELF64_R_SYM(table[at].r_info);
        const struct stand_in *const stand_in =
            symbol == 0 ? NULL : stand_in_for(stand_ins, names + symbols[symbol].st_name);
        uint64_t *const slot = (uint64_t *)(module->dlpi_addr + table[at].r_offset);
        if (stand_in != NULL && *slot != 0 && *slot == (uintptr_t)*stand_in->original)
            overwrite(module, slot, (uintptr_t)stand_in->function);
    }
}

static int divert_bound_calls(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    const struct pass *const pass = argument;
    divert_slots(module, pass->stand_ins, DT_RELA, DT_RELASZ);
    divert_slots(module, pass->stand_ins, DT_JMPREL, DT_PLTRELSZ);
    return 0;
}

/* Both runtimes are linked with their headers at address 0. */
static struct image image_of(const struct dl_phdr_info *module)
{
    return image_at((const void *)module->dlpi_addr);
}

/* True if the module has no operators, too. */
static bool is_diverted(const struct dl_phdr_info *module, const struct stand_ins *stand_ins)
{
    const struct image image = image_of(module);
    const Elf64_Sym *const symbol = image_find(&image, stand_ins->entries->symbol, NULL);
    return symbol == NULL ||
           image.bias + symbol->st_value == (uintptr_t)stand_ins->entries->function;
}

static int divert_module(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    struct pass *const pass = argument;
    const enum vendor vendor = vendor_of(module);
    if (vendor == VENDOR_NONE || (diverted_vendor != VENDOR_NONE && vendor != diverted_vendor))
        return 0;
    diverted_vendor = vendor;
    const struct image image = image_of(module);
    const bool first = !pass->diverted;
    bool changed = false;
    for (size_t at = 0; at < image.symbol_count && !write_refused; at++) {
        Elf64_Sym *const symbol = &image.symbols[at];
        const struct stand_in *const stand_in =
            stand_in_for(pass->stand_ins, image.names + symbol->st_name);
        if (stand_in == NULL || symbol->st_shndx == SHN_UNDEF)
            continue;
        pass->diverted = true;
        if (image.bias + symbol->st_value == (uintptr_t)stand_in->function)
            break;
        if (first || *stand_in->original == NULL)
            *stand_in->original = (any_function *)(image.bias + symbol->st_value);
        overwrite(module, &symbol->st_value, (uintptr_t)stand_in->function - image.bias);
        changed = true;
    }
    if (changed)
        dl_iterate_phdr(divert_bound_calls, pass);
    return 0;
}

bool cxx_runtime_divert(const struct stand_ins *stand_ins)
{
    const int saved_errno = errno;
    struct pass pass = {stand_ins, false};
    dl_iterate_phdr(divert_module, &pass);
    errno = saved_errno;
    return pass.diverted;
}

bool cxx_runtime_may_be_arriving(void)
{
    return _r_debug.r_state == RT_ADD;
}

struct search {
    const struct stand_ins *stand_ins;
    bool found;
};

static void notice_operator(const struct elf_function *function, void *argument)
{
    struct search *const search = argument;
    search->found |= stand_in_for(search->stand_ins, function->name) != NULL;
}

/* A stripped binary with a runtime linked in still has the name of that runtime's exception. In
 * other binaries this is only the end of a symbol, after a capital letter. */
static bool has_runtime_inside(const struct elf_file *file)
{
    static const char name[] = "St9bad_alloc";
    const uint8_t *const end = file->bytes + file->size;
    for (const uint8_t *at = file->bytes;
         (at = memmem(at + 1, (size_t)(end - at - 1), name, sizeof name)) != NULL;)
        if (at[-1] < 'A' || at[-1] > 'Z')
            return true;
    return false;
}

static int find_rival(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    struct search *const search = argument;
    const char *const path = *module->dlpi_name != '\0' ? module->dlpi_name : "/proc/self/exe";
    /* The vDSO has no file, and this library has the name above. */
    if (strchr(path, '/') == NULL ||
        segment_holding(module, PT_LOAD, (uintptr_t)&diverted_vendor) != NULL)
        return 0;
    if (vendor_of(module) != VENDOR_NONE)
        return !is_diverted(module, search->stand_ins);
    struct elf_file file;
    if (!elf_open(&file, path))
        return 1;
    elf_each_function(&file, notice_operator, search);
    search->found = search->found || has_runtime_inside(&file);
    elf_close(&file);
    return search->found;
}

bool cxx_runtime_is_alone(const struct stand_ins *stand_ins)
{
    const int saved_errno = errno;
    struct search search = {stand_ins, false};
    const bool alone = !write_refused && dl_iterate_phdr(find_rival, &search) == 0;
    errno = saved_errno;
    return alone;
}
