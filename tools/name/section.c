#include "name/section.h"

#include "dump/names.h"
#include "sites/numbering.h"

typedef ARRAY_OF(uint64_t) frame_list;

struct writer {
    struct numbering known;
    byte_array texts;
    byte_array records;
    uint64_t last_frame;
};

static int rising(const void *left, const void *right)
{
    const uint64_t one = *(const uint64_t *)left;
    const uint64_t other = *(const uint64_t *)right;
    return (one > other) - (one < other);
}

static frame_list distinct_frames(const struct dump *dump)
{
    frame_list frames = {0};
    struct numbering known = {0};
    for (const struct dump_site *site = dump->sites; site < dump->sites + dump->site_end; site++)
        for (size_t at = 0, number = 0; at < site->depth; at++)
            if (numbering_add(&known, &site->frames[at], sizeof *site->frames, &number))
                ARRAY_PUSH(&frames, site->frames[at]);
    numbering_free(&known);
    if (frames.count > 0)
        qsort(frames.items, frames.count, sizeof *frames.items, rising);
    return frames;
}

static void put_text(struct writer *writer, const char *text)
{
    size_t number = 0;
    if (text != NULL && numbering_add(&writer->known, text, strlen(text), &number))
        bytes_add(&writer->texts, text, strlen(text) + 1);
    bytes_add_number(&writer->records, number);
}

static void put_frame(struct writer *writer, uint64_t frame, const struct place *innermost)
{
    size_t count = 0;
    for (const struct place *place = innermost; place != NULL; place = place->inlined_into)
        count++;
    bytes_add_number(&writer->records, frame - writer->last_frame);
    bytes_add_number(&writer->records, count);
    writer->last_frame = frame;
    for (const struct place *place = innermost; place != NULL; place = place->inlined_into) {
        put_text(writer, place->function);
        put_text(writer, place->file);
        bytes_add_number(&writer->records, place->line);
    }
}

struct name_section name_section_of(const struct site_namer *namer)
{
    const struct dump *const dump = namer->dump;
    for (uint32_t site = 1; site < dump->site_end; site++)
        namer_want(namer, site);
    const frame_list frames = distinct_frames(dump);
    struct name_section section = {.frames = frames.count};
    struct writer writer = {0};
    for (size_t at = 0; at < frames.count; at++) {
        const struct place *const place = namer_place(namer, frames.items[at]);
        section.with_function += place->function != NULL;
        if (place == dump_stored_place(dump, frames.items[at]) ||
            !namer_missed(namer, dump_module_of(dump, frames.items[at])))
            put_frame(&writer, frames.items[at], place);
    }
    bytes_add_number(&section.body, writer.known.count);
    bytes_add(&section.body, writer.texts.items, writer.texts.count);
    bytes_add(&section.body, writer.records.items, writer.records.count);
    numbering_free(&writer.known);
    free(writer.texts.items);
    free(writer.records.items);
    free(frames.items);
    return section;
}
