#include "sites/namer.h"

#include "dump/names.h"
#include "sites/symbol_folders.h"
#include "support/message.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Without a build id, a file's age is the only sign that it has changed. */
static void warn_of_newer_files(const struct dump *dump)
{
    for (size_t at = 0; dump->facts.has[FACT_TIME] && at < dump->module_count; at++) {
        const struct dump_module *const module = &dump->modules[at];
        struct stat status;
        if (module->build_id_bytes == 0 && stat(module->path, &status) == 0 &&
            status.st_mtime > (time_t)dump->facts.value[FACT_TIME])
            complain("%s is newer than the dump and has no build id; if it has been rebuilt, "
                     "names in it are wrong",
                     module->path);
    }
}

bool namer_open_dump(struct dump *dump, const char *path)
{
    if (!dump_open(dump, path))
        return false;
    if (dump->has_sites)
        return true;
    complain("%s has no call sites; run the program with --sites or FITALLOC_SITES=on", dump->path);
    dump_close(dump);
    return false;
}

struct site_namer namer_open(const struct dump *dump)
{
    const struct site_namer namer = {dump, symbols_open(), symbol_folders_search(dump)};
    if (namer.symbols == NULL)
        die("out of memory");
    for (size_t at = 0; at < dump->module_count; at++) {
        const struct binary binary = binary_of(&dump->modules[at]);
        if (namer.found[at] != NULL)
            symbols_use_file(namer.symbols, &binary, namer.found[at]);
    }
    if (dump->names.count == 0)
        warn_of_newer_files(dump);
    return namer;
}

bool namer_missed(const struct site_namer *namer, const struct dump_module *module)
{
    const struct binary binary = binary_of(module);
    return symbols_missed(namer->symbols, &binary);
}

void namer_close(struct site_namer *namer)
{
    bool missed = false;
    for (size_t at = 0; at < namer->dump->module_count; at++) {
        missed |= namer_missed(namer, &namer->dump->modules[at]);
        free(namer->found[at]);
    }
    if (missed)
        complain("for names, give --symbols a folder with the binaries, or use 'fitalloc name' "
                 "where the program ran");
    free(namer->found);
    symbols_close(namer->symbols);
    *namer = (struct site_namer){0};
}

static bool needs_look_up(const struct site_namer *namer, const struct place *stored,
                          const struct dump_module *module)
{
    return stored == NULL || (stored->file == NULL && module != NULL &&
                              namer->found[module - namer->dump->modules] != NULL);
}

const struct place *namer_place(const struct site_namer *namer, uint64_t frame)
{
    const struct place *const stored = dump_stored_place(namer->dump, frame);
    const struct dump_module *const module = dump_module_of(namer->dump, frame);
    if (!needs_look_up(namer, stored, module))
        return stored;
    const struct place *const fresh = frame_place(namer->symbols, module, frame);
    if (fresh == NULL)
        die("out of memory");
    return stored == NULL || stored->function == NULL || fresh->file != NULL ? fresh : stored;
}

static struct dump_site stack_of(const struct dump *dump, uint32_t site)
{
    return dump->has_sites && site < dump->site_end ? dump->sites[site] : (struct dump_site){0};
}

void namer_want(const struct site_namer *namer, uint32_t site)
{
    const struct dump_site stack = stack_of(namer->dump, site);
    for (size_t at = 0; at < stack.depth; at++) {
        const uint64_t frame = stack.frames[at];
        const struct dump_module *const module = dump_module_of(namer->dump, frame);
        if (needs_look_up(namer, dump_stored_place(namer->dump, frame), module))
            frame_want(namer->symbols, module, frame);
    }
}

void namer_stack(const struct site_namer *namer, uint32_t site, struct stack_names *names)
{
    namer_want(namer, site);
    names->count = 0;
    const struct dump_site stack = stack_of(namer->dump, site);
    for (size_t at = 0; at < stack.depth; at++)
        stack_names_add(names, namer_place(namer, stack.frames[at]));
}

struct site_text namer_label(const struct site_namer *namer, uint32_t site)
{
    struct stack_names names;
    namer_stack(namer, site, &names);
    return names.count == 0 ? (struct site_text){NO_SITE_NAME}
                            : place_brief_text(names.places[stack_names_headline(&names)]);
}

struct site_text place_brief_text(const struct place *place)
{
    struct site_text line;
    struct text text = text_over(line.text, sizeof line.text);
    place_describe_briefly(place, &text);
    return line;
}

struct site_text place_text(const struct place *place)
{
    struct site_text line;
    struct text text = text_over(line.text, sizeof line.text);
    place_describe(place, &text);
    return line;
}
