#include "snap/core_file.h"

#include "snap/library.h"

#include <elf.h>
#include <signal.h>
#include <string.h>
#include <sys/procfs.h>
#include <sys/stat.h>
#include <unistd.h>

#define NOTE_OWNER "CORE"
#define NOTE_ALIGNMENT 4
#define FILE_LIST_MOST ((size_t)16 << 20)
/* No file is this large, and sums of such numbers do not wrap. */
#define OFFSET_MOST (UINT64_C(1) << 60)

static bool read_at(const struct core_file *core, uint64_t offset, void *bytes, size_t count)
{
    return offset <= core->bytes &&
           pread(core->descriptor, bytes, count, (off_t)offset) == (ssize_t)count;
}

static int locate(const void *key, const void *item)
{
    const uint64_t address = *(const uint64_t *)key;
    const struct segment *const segment = item;
    return address < segment->address ? -1 : address - segment->address >= segment->size;
}

static size_t read_memory(const struct target *target, uint64_t address, void *bytes, size_t count)
{
    const struct core_file *const core = (const struct core_file *)target;
    const struct segment *const segment =
        bsearch(&address, core->segments.items, core->segments.count, sizeof *segment, locate);
    if (segment == NULL)
        return 0;
    const uint64_t inside = address - segment->address;
    count = smaller(count, segment->size - inside);
    return read_at(core, segment->offset + inside, bytes, count) ? count : 0;
}

bool core_file_refuse_cut(struct core_file *core)
{
    return target_refuse(&core->target,
                         "%s is cut short: it has %zu of at least %zu bytes; copy it again, or "
                         "take a new core with 'ulimit -c unlimited' and room on the disk",
                         core->target.name, core->bytes, core->whole_bytes);
}

static bool refuse_damaged(struct core_file *core)
{
    return target_refuse(&core->target,
                         "%s is damaged: its list of memory is impossible; copy it again",
                         core->target.name);
}

/* Notes that the file should reach to the end of these bytes, and returns how many it has. */
static uint64_t claim(struct core_file *core, uint64_t offset, uint64_t count)
{
    if (count > 0)
        core->whole_bytes = larger(core->whole_bytes, offset + count);
    return smaller(count, excess(core->bytes, offset));
}

/* Follows the file's name. NULL for an ELF file. */
static const char *other_kind(const void *start, size_t count)
{
    static const char compressed[] =
        "is compressed; unpack it first, as 'coredumpctl dump -o FILE' "
        "does for systemd's cores";
    static const char *const kinds[][2] = {
        {"\x28\xb5\x2f\xfd", compressed},
        {"\x04\x22\x4d\x18", compressed},
        {"\3757zXZ", compressed},
        {"\x1f\x8b", compressed},
        {"BZh", compressed},
        {"ProblemType:", "is a report of apport's; 'apport-unpack' takes the core out of it"},
        {DUMP_MAGIC, "is a dump already, not a core; 'fitalloc show' explains it"},
    };
    if (count == 0)
        return "is empty; take a new core with 'ulimit -c unlimited' and room on the disk";
    if (memcmp(start, ELFMAG, smaller(count, SELFMAG)) == 0)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (count >= strlen(kinds[i][0]) && memcmp(start, kinds[i][0], strlen(kinds[i][0])) == 0)
            return kinds[i][1];
    return "is not a core; give the ELF file that the kernel or gcore wrote";
}

static bool read_header(struct core_file *core, Elf64_Ehdr *header)
{
    struct target *const target = &core->target;
    const size_t count = claim(core, 0, sizeof *header);
    const char *const kind = other_kind(header, read_at(core, 0, header, count) ? count : 0);
    if (kind != NULL)
        return target_refuse(target, "%s %s", target->name, kind);
    if (count < sizeof *header)
        return core_file_refuse_cut(core);
    if (header->e_ident[EI_CLASS] != ELFCLASS64 || header->e_ident[EI_DATA] != ELFDATA2LSB)
        return target_refuse(target,
                             "%s is from a 32-bit or big-endian program, which cannot load "
                             "fitalloc; give the core of a 64-bit one that had it",
                             target->name);
    if (header->e_type != ET_CORE)
        return target_refuse(target,
                             "%s is a program or a library, not a core; give the file that the "
                             "kernel or gcore wrote",
                             target->name);
    return (header->e_phentsize == sizeof(Elf64_Phdr) && header->e_phoff < OFFSET_MOST &&
            header->e_shoff < OFFSET_MOST) ||
           refuse_damaged(core);
}

/* gdb also writes the signal by which it has stopped a process that lives on. */
static bool is_fatal(int signal, bool is_from_gdb)
{
    static const int fatal[] = {SIGQUIT, SIGILL, SIGABRT, SIGFPE, SIGSEGV,
                                SIGBUS,  SIGSYS, SIGXCPU, SIGXFSZ};
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        if (signal == fatal[i])
            return true;
    return signal == SIGTRAP && !is_from_gdb;
}

/* The members that are read here lie alike on every processor. The kernel's first note is the
 * status of the thread that took the signal; gdb's first is the process's. */
static void read_note(struct core_file *core, uint32_t type, uint64_t offset, size_t size)
{
    struct dump_facts *const facts = &core->facts;
    struct elf_prpsinfo process;
    short signal = 0;
    if (type == NT_PRPSINFO && size >= sizeof process &&
        read_at(core, offset, &process, sizeof process)) {
        dump_set_fact(facts, FACT_PID, (uint32_t)process.pr_pid);
    } else if (type == NT_PRSTATUS && !facts->has[FACT_DETAIL] &&
               read_at(core, offset + offsetof(struct elf_prstatus, pr_cursig), &signal,
                       sizeof signal) &&
               is_fatal(signal, facts->has[FACT_PID])) {
        dump_set_fact(facts, FACT_MOMENT, MOMENT_FATAL);
        dump_set_fact(facts, FACT_DETAIL, (uint64_t)signal);
    } else if (type == NT_FILE && size <= FILE_LIST_MOST) {
        char *const paths = must_allocate(size, 1);
        core->target.names_library |=
            read_at(core, offset, paths, size) && library_is_named_in(paths, size);
        free(paths);
    }
}

static void read_notes(struct core_file *core, uint64_t offset, uint64_t end)
{
    struct {
        Elf64_Nhdr head;
        char owner[sizeof NOTE_OWNER];
    } note;
    while (offset < end && read_at(core, offset, &note, sizeof note) && note.head.n_namesz > 0) {
        const uint64_t body =
            offset + sizeof note.head + align_up(note.head.n_namesz, NOTE_ALIGNMENT);
        if (body + note.head.n_descsz <= end &&
            memcmp(note.owner, NOTE_OWNER, sizeof NOTE_OWNER) == 0)
            read_note(core, note.head.n_type, body, note.head.n_descsz);
        offset = body + align_up(note.head.n_descsz, NOTE_ALIGNMENT);
    }
}

/* Returns how many of its bytes the file has. */
static uint64_t add_segment(struct core_file *core, const Elf64_Phdr *entry)
{
    const uint64_t size = claim(core, entry->p_offset, entry->p_filesz);
    if (entry->p_type == PT_NOTE)
        read_notes(core, entry->p_offset, entry->p_offset + size);
    if (entry->p_type != PT_LOAD || size == 0)
        return size;
    ARRAY_PUSH(&core->segments, (struct segment){entry->p_vaddr, size, entry->p_offset});
    if (entry->p_flags & PF_W)
        ARRAY_PUSH(&core->target.areas, (struct area){.start = entry->p_vaddr, .size = size});
    return size;
}

static int by_address(const void *left, const void *right)
{
    const struct segment *const one = left;
    const struct segment *const other = right;
    return (one->address > other->address) - (one->address < other->address);
}

static bool read_segments(struct core_file *core, const Elf64_Ehdr *header)
{
    /* A count that does not fit the header is in the first section's. */
    Elf64_Shdr section = {.sh_info = header->e_phnum};
    claim(core, header->e_shoff, (uint64_t)header->e_shnum * sizeof section);
    if (header->e_phnum == PN_XNUM && !read_at(core, header->e_shoff, &section, sizeof section))
        return core->whole_bytes > core->bytes ? core_file_refuse_cut(core) : refuse_damaged(core);
    const uint64_t table_bytes = section.sh_info * sizeof(Elf64_Phdr);
    if (claim(core, header->e_phoff, table_bytes) < table_bytes)
        return core_file_refuse_cut(core);

    /* Segments share no bytes, which bounds all later work by the file's size. */
    uint64_t total = 0;
    for (uint64_t at = 0; at < table_bytes; at += sizeof(Elf64_Phdr)) {
        Elf64_Phdr entry;
        if (!read_at(core, header->e_phoff + at, &entry, sizeof entry) ||
            entry.p_offset > OFFSET_MOST || entry.p_filesz > OFFSET_MOST)
            return refuse_damaged(core);
        total += add_segment(core, &entry);
        if (total > core->bytes)
            return refuse_damaged(core);
    }
    qsort(core->segments.items, core->segments.count, sizeof(struct segment), by_address);
    return true;
}

bool core_file_open(struct core_file *core, int descriptor, const char *name)
{
    struct stat status = {0};
    fstat(descriptor, &status);
    *core = (struct core_file){.target = {.name = name, .read = read_memory},
                               .descriptor = descriptor,
                               .bytes = (uint64_t)status.st_size};
    core->segments.items = array_reserve(NULL, &core->segments.capacity, 1, sizeof(struct segment));
    dump_set_fact(&core->facts, FACT_TIME, (uint64_t)status.st_mtime);
    Elf64_Ehdr header = {0};
    return read_header(core, &header) && read_segments(core, &header);
}

void core_file_close(struct core_file *core)
{
    target_free(&core->target);
    free(core->segments.items);
    close(core->descriptor);
}
