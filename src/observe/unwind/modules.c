#include "observe/unwind/modules.h"

#include "core/numbers.h"
#include "observe/origins.h"
#include "observe/samples.h"
#include "options/options.h"
#include "os/file.h"
#include "os/memory.h"
#include "os/system.h"
#include "os/text.h"
#include "symbols/elf_file.h"

#include <limits.h>
#include <string.h>

/* Only `next` and `name_key` change once it is on the list. */
struct module {
    struct module *next;
    uintptr_t name_key; /* 0 while it is not loaded */
    uint16_t layer;
    struct dump_module listed;
    struct build_id build_id;
    char path[PATH_MAX];
};

static struct module *first_module;

const struct described_modules modules_described = {&first_module, offsetof(struct module, next),
                                                    offsetof(struct module, listed)};

static struct module *follow(struct module *const *link)
{
    return __atomic_load_n(link, __ATOMIC_ACQUIRE);
}

/* The loader's string is a block, whose address must not show to a leak scan. */
static uintptr_t key_of(const void *name)
{
    return ~(uintptr_t)name;
}

static struct module *loaded_under(const void *name)
{
    struct module *module = follow(&first_module);
    while (module != NULL && __atomic_load_n(&module->name_key, __ATOMIC_RELAXED) != key_of(name))
        module = follow(&module->next);
    return module;
}

static bool read_link(const char *link, char path[PATH_MAX])
{
    const ssize_t length = file_read_link(link, path, PATH_MAX - 1);
    if (length <= 0)
        return false;
    static const char deleted[] = " (deleted)";
    path[length] = '\0';
    char *const mark = strrchr(path, ' ');
    if (mark != NULL && strcmp(mark, deleted) == 0)
        *mark = '\0';
    return true;
}

/* The loader has no name for the program, and keeps a relative one as it was given, perhaps in
 * another working directory. The kernel knows which file the first segment maps. */
static void find_path(const struct loaded *loaded, const Elf64_Phdr *first, char path[PATH_MAX])
{
    if (loaded->name[0] != '/') {
        const uintptr_t start = loaded->bias + first->p_vaddr;
        char link[sizeof "/proc/self/map_files/ffffffffffffffff-ffffffffffffffff"];
        struct text text = text_over(link, sizeof link);
        text_format(&text, "/proc/self/map_files/%lx-%lx", align_down(start, memory_page_size()),
                    align_up(start + first->p_filesz, memory_page_size()));
        if (read_link(link, path) || (loaded->name[0] == '\0' && read_link("/proc/self/exe", path)))
            return;
    }
    struct text text = text_over(path, PATH_MAX);
    text_format(&text, "%s", loaded->name[0] != '\0' ? loaded->name : system_arguments()[0]);
}

static void describe(const struct loaded *loaded, struct module *module)
{
    struct dump_module *const listed = &module->listed;
    for (size_t at = 0; at < loaded->segment_count; at++) {
        const Elf64_Phdr *const segment = &loaded->segments[at];
        const uintptr_t start = loaded->bias + segment->p_vaddr;
        if (segment->p_type == PT_NOTE && module->build_id.size == 0)
            elf_note_build_id(segment, (const void *)start, &module->build_id);
        if (segment->p_type != PT_LOAD)
            continue;
        if (listed->end == 0) {
            listed->start = start;
            find_path(loaded, segment, module->path);
        }
        listed->end = start + segment->p_memsz;
    }
    listed->path = module->path;
    listed->path_bytes = strlen(module->path);
    listed->bias = loaded->bias;
    listed->build_id = module->build_id.bytes;
    listed->build_id_bytes = module->build_id.size;
}

static void set_layer(struct module *module, uint16_t layer)
{
    const uint64_t rise = frame_make(layer, 0) - frame_make(module->layer, 0);
    module->layer = layer;
    module->listed.bias += rise;
    module->listed.start += rise;
    module->listed.end += rise;
}

static bool is_reload(const struct module *old, const struct module *fresh)
{
    return frame_address(old->listed.start) == frame_address(fresh->listed.start) &&
           frame_address(old->listed.end) == frame_address(fresh->listed.end) &&
           memcmp(&old->build_id, &fresh->build_id, sizeof old->build_id) == 0 &&
           strcmp(old->path, fresh->path) == 0;
}

static bool overlaps(const struct module *one, const struct module *other)
{
    return frame_address(one->listed.start) < frame_address(other->listed.end) &&
           frame_address(other->listed.start) < frame_address(one->listed.end);
}

/* Returns `fresh`, now on the list, or the entry that says the same, or NULL. */
static struct module *append(struct module *fresh)
{
    for (struct module **link = &first_module;;) {
        struct module *old = NULL;
        if (__atomic_compare_exchange_n(link, &old, fresh, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_ACQUIRE))
            return fresh;
        if (is_reload(old, fresh))
            return old;
        if (overlaps(old, fresh) && old->layer >= fresh->layer)
            set_layer(fresh, (uint16_t)(old->layer + 1));
        if (fresh->layer == LAYER_OF_NO_MODULE)
            return NULL;
        link = &old->next;
    }
}

uint16_t modules_enter(const struct loaded *loaded)
{
    struct module *module = loaded_under(loaded->name);
    if (module != NULL && frame_address(module->listed.bias) == frame_address(loaded->bias))
        return module->layer;

    struct module *const fresh = memory_map(sizeof *fresh);
    if (fresh == NULL)
        return LAYER_OF_NO_MODULE;
    describe(loaded, fresh);
    module = append(fresh);
    if (module != fresh)
        memory_unmap(fresh, sizeof *fresh);
    if (module == NULL)
        return LAYER_OF_NO_MODULE;
    /* glibc frees the name when it unloads a module, whether by dlclose() or for its own ends, and
     * before it can load another. */
    if (options.sample != 0)
        samples_watch(loaded->name);
    else
        origin_watch(loaded->name);
    __atomic_store_n(&module->name_key, key_of(loaded->name), __ATOMIC_RELAXED);
    return module->layer;
}

const struct dump_module *modules_leave(const void *name)
{
    struct module *const module = loaded_under(name);
    if (module == NULL)
        return NULL;
    __atomic_store_n(&module->name_key, 0, __ATOMIC_RELAXED);
    return &module->listed;
}

const struct dump_module *modules_find(uint64_t frame)
{
    for (const struct module *at = follow(&first_module); at != NULL; at = follow(&at->next))
        if (frame_is_in(frame, &at->listed))
            return &at->listed;
    return NULL;
}

void modules_each(void (*visit)(const struct dump_module *module, void *context), void *context)
{
    for (const struct module *at = follow(&first_module); at != NULL; at = follow(&at->next))
        visit(&at->listed, context);
}
