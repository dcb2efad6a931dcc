/* The parts of a dump that are kept in memory. Each grows only as its bytes arrive, so a false
 * length costs nothing. */
#include "dump/parts.h"
#include "format/varint.h"
#include "support/allocate.h"

static bool read_strings(const struct dump *dump, enum dump_section section, char ***strings)
{
    ARRAY_OF(char *) list = {0};
    struct dump_stream stream;
    for (dump_stream_of(dump, section, &stream); stream_has_more(&stream);)
        ARRAY_PUSH(&list, stream_string(&stream));
    ARRAY_PUSH(&list, NULL);
    *strings = list.items;
    return !stream.failed;
}

static struct dump_site read_site(struct dump_stream *stream)
{
    ARRAY_OF(uint64_t) frames = {0};
    uint64_t address = 0;
    for (uint64_t left = stream_number(stream); left > 0 && !stream->failed; left--) {
        address += (uint64_t)unzigzag(stream_number(stream));
        ARRAY_PUSH(&frames, address);
    }
    return (struct dump_site){.frames = frames.items, .depth = frames.count};
}

static bool read_sites(struct dump *dump)
{
    ARRAY_OF(struct dump_site) sites = {0};
    ARRAY_PUSH(&sites, (struct dump_site){0});
    struct dump_stream stream;
    for (dump_stream_of(dump, SECTION_SITES, &stream); stream_has_more(&stream);) {
        ARRAY_PUSH(&sites, read_site(&stream));
        stream.failed |= sites.count == UINT32_MAX;
    }
    dump->has_sites = dump->sections[SECTION_SITES] != 0;
    dump->sites = sites.items;
    dump->site_end = (uint32_t)sites.count;
    return !stream.failed;
}

static bool read_tallies(struct dump *dump)
{
    dump->has_tallies = dump->sections[SECTION_TALLIES] != 0;
    struct dump_stream stream;
    dump_stream_of(dump, SECTION_TALLIES, &stream);
    for (uint32_t site = 1; dump->has_tallies && site < dump->site_end; site++) {
        dump->sites[site].tally.allocations = stream_number(&stream);
        dump->sites[site].tally.bytes = stream_number(&stream);
    }
    return !stream_has_more(&stream) && !stream.failed;
}

/* A length and that many bytes. The copy has a NUL after them. */
static void *read_counted(struct dump_stream *stream, size_t *count)
{
    ARRAY_OF(uint8_t) bytes = {0};
    for (uint64_t left = stream_number(stream); left > 0 && !stream->failed; left--)
        ARRAY_PUSH(&bytes, stream_byte(stream));
    *count = bytes.count;
    ARRAY_PUSH(&bytes, 0);
    return bytes.items;
}

static struct dump_module read_module(struct dump_stream *stream)
{
    struct dump_module module;
    module.bias = stream_number(stream);
    module.start = stream_number(stream);
    module.end = stream_number(stream);
    module.build_id = read_counted(stream, &module.build_id_bytes);
    module.path = read_counted(stream, &module.path_bytes);
    stream->failed |= module.start > module.end;
    return module;
}

static bool read_modules(struct dump *dump)
{
    ARRAY_OF(struct dump_module) modules = {0};
    struct dump_stream stream;
    for (dump_stream_of(dump, SECTION_MODULES, &stream); stream_has_more(&stream);)
        ARRAY_PUSH(&modules, read_module(&stream));
    dump->modules = modules.items;
    dump->module_count = modules.count;
    return !stream.failed;
}

bool dump_read_tables(struct dump *dump)
{
    if (!read_strings(dump, SECTION_COMMAND, &dump->command) ||
        !read_strings(dump, SECTION_OPTIONS, &dump->options))
        return dump_refuse(dump, "is damaged: its command or options are malformed");
    if (!read_sites(dump) || !read_tallies(dump) || !read_modules(dump))
        return dump_refuse(dump, "is damaged: its sites or modules are malformed");
    return true;
}

static void free_strings(char **strings)
{
    for (size_t i = 0; strings != NULL && strings[i] != NULL; i++)
        free(strings[i]);
    free(strings);
}

void dump_free_tables(struct dump *dump)
{
    free_strings(dump->command);
    free_strings(dump->options);
    for (uint32_t site = 0; site < dump->site_end; site++)
        free(dump->sites[site].frames);
    free(dump->sites);
    for (size_t i = 0; i < dump->module_count; i++) {
        free((void *)dump->modules[i].build_id);
        free((void *)dump->modules[i].path);
    }
    free(dump->modules);
}
