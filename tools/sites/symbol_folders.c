#include "sites/symbol_folders.h"

#include "support/allocate.h"
#include "support/message.h"
#include "symbols/debug_file.h"

#include <errno.h>
#include <fts.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum worth {
    WORTH_NOTHING,
    WORTH_EXPORTS,
    WORTH_FUNCTIONS,
    WORTH_LINES,
};

struct search {
    const struct dump *dump;
    char **files;
    enum worth *worths;
    size_t open; /* the modules for which a better file may exist */
    bool matched;
};

static ARRAY_OF(const char *) folders;

void symbol_folders_add(const struct arguments *arguments)
{
    struct stat status;
    if (stat(arguments->value, &status) == 0 && !S_ISDIR(status.st_mode))
        argument_refuse(arguments, "is not a folder");
    if (access(arguments->value, R_OK | X_OK) != 0)
        die("cannot search %s: %s", arguments->value, strerror(errno));
    ARRAY_PUSH(&folders, arguments->value);
}

static bool is_of(const struct build_id *id, const struct dump_module *module)
{
    return id->size != 0 && id->size == module->build_id_bytes &&
           memcmp(id->bytes, module->build_id, id->size) == 0;
}

static enum worth worth_of(const struct elf_file *file)
{
    if (elf_find_section(file, ".debug_line").size > 0)
        return WORTH_LINES;
    return elf_find_section(file, ".symtab").size > 0 ? WORTH_FUNCTIONS : WORTH_EXPORTS;
}

static enum worth worth_in_place(const struct dump_module *module)
{
    struct elf_file file;
    if (!elf_open(&file, module->path))
        return WORTH_NOTHING;
    const struct build_id id = elf_build_id(&file);
    enum worth worth = is_of(&id, module) ? worth_of(&file) : WORTH_NOTHING;
    elf_close(&file);
    struct scratch scratch = {0};
    if (worth != WORTH_NOTHING && debug_file_open(&file, &scratch, module->path)) {
        worth = WORTH_LINES;
        elf_close(&file);
    }
    scratch_release(&scratch);
    return worth;
}

static void consider(struct search *search, const char *path)
{
    struct elf_file file;
    if (!elf_open(&file, path))
        return;
    const struct build_id id = elf_build_id(&file);
    for (size_t at = 0; at < search->dump->module_count; at++) {
        if (!is_of(&id, &search->dump->modules[at]))
            continue;
        search->matched = true;
        const enum worth worth = worth_of(&file);
        if (worth <= search->worths[at])
            continue;
        search->worths[at] = worth;
        search->open -= worth == WORTH_LINES;
        free(search->files[at]);
        search->files[at] = must_copy(path);
    }
    elf_close(&file);
}

/* Names do not matter, so a debuginfod cache, a .build-id tree and an unpacked package all serve.
 * Links to files are followed; one to a folder could lead over the whole system. */
static void walk(struct search *search, const char *folder)
{
    char *const roots[] = {must_copy(folder), NULL};
    FTS *const tree = fts_open(roots, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, NULL);
    if (tree == NULL)
        die("cannot search %s: %s", folder, strerror(errno));
    for (const FTSENT *entry; search->open > 0 && (entry = fts_read(tree)) != NULL;) {
        struct stat status;
        if (entry->fts_info == FTS_F ||
            (entry->fts_info == FTS_SL && stat(entry->fts_path, &status) == 0 &&
             S_ISREG(status.st_mode)))
            consider(search, entry->fts_path);
    }
    fts_close(tree);
    free(roots[0]);
}

char **symbol_folders_search(const struct dump *dump)
{
    struct search search = {.dump = dump,
                            .files = must_allocate(dump->module_count, sizeof *search.files),
                            .worths = must_allocate(dump->module_count, sizeof *search.worths)};
    for (size_t at = 0; folders.count > 0 && at < dump->module_count; at++) {
        search.worths[at] = worth_in_place(&dump->modules[at]);
        search.open += dump->modules[at].build_id_bytes != 0 && search.worths[at] != WORTH_LINES;
    }
    for (size_t at = 0; at < folders.count; at++)
        walk(&search, folders.items[at]);
    if (search.open > 0 && !search.matched)
        complain("no file below %s has the build id of a binary in %s",
                 folders.count == 1 ? folders.items[0] : "those folders", dump->path);
    free(search.worths);
    return search.files;
}
