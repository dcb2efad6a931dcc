#include "dump/names.h"

#include "dump/parts.h"
#include "format/frame.h"
#include "support/allocate.h"

const struct dump_module *dump_module_of(const struct dump *dump, uint64_t frame)
{
    for (size_t at = 0; at < dump->module_count; at++)
        if (frame_is_in(frame, &dump->modules[at]))
            return &dump->modules[at];
    return NULL;
}

static int by_frame(const void *key, const void *item)
{
    const uint64_t frame = *(const uint64_t *)key;
    const struct named_frame *const named = item;
    return (frame > named->frame) - (frame < named->frame);
}

const struct place *dump_stored_place(const struct dump *dump, uint64_t frame)
{
    const struct dump_names *const names = &dump->names;
    const struct named_frame *const named =
        names->count == 0 ? NULL
                          : bsearch(&frame, names->frames, names->count, sizeof *named, by_frame);
    return named != NULL ? named->places : NULL;
}

static void read_texts(struct dump_stream *stream, struct dump_names *names)
{
    ARRAY_OF(char *) texts = {0};
    ARRAY_PUSH(&texts, NULL);
    for (uint64_t left = stream_number(stream); left > 0 && !stream->failed; left--)
        ARRAY_PUSH(&texts, stream_string(stream));
    names->texts = texts.items;
    names->text_count = texts.count;
}

static const char *read_text(struct dump_stream *stream, const struct dump_names *names)
{
    const uint64_t number = stream_number(stream);
    stream->failed |= number >= names->text_count;
    return stream->failed ? NULL : names->texts[number];
}

static struct place *read_places(struct dump_stream *stream, const struct dump *dump,
                                 uint64_t frame)
{
    const struct dump_module *const module = dump_module_of(dump, frame);
    struct place place = {.module = module != NULL ? module->path : NULL,
                          .offset = frame_offset(frame, module)};
    ARRAY_OF(struct place) places = {0};
    for (uint64_t left = stream_number(stream); left > 0 && !stream->failed; left--) {
        place.function = read_text(stream, &dump->names);
        place.file = read_text(stream, &dump->names);
        place.line = (uint32_t)stream_number(stream);
        ARRAY_PUSH(&places, place);
    }
    for (size_t at = 1; at < places.count; at++)
        places.items[at - 1].inlined_into = &places.items[at];
    return places.items;
}

bool dump_read_names(struct dump *dump)
{
    if (dump->sections[SECTION_NAMES] == 0)
        return true;
    struct dump_stream stream;
    dump_stream_of(dump, SECTION_NAMES, &stream);
    read_texts(&stream, &dump->names);
    ARRAY_OF(struct named_frame) frames = {0};
    for (uint64_t frame = 0; stream_has_more(&stream);) {
        const uint64_t next = frame + stream_number(&stream);
        stream.failed |= frames.count > 0 && next <= frame;
        frame = next;
        ARRAY_PUSH(&frames, (struct named_frame){frame, read_places(&stream, dump, frame)});
    }
    dump->names.frames = frames.items;
    dump->names.count = frames.count;
    return !stream.failed || dump_refuse(dump, "is damaged: its names are malformed");
}

void dump_free_names(struct dump *dump)
{
    for (size_t at = 0; at < dump->names.text_count; at++)
        free(dump->names.texts[at]);
    for (size_t at = 0; at < dump->names.count; at++)
        free(dump->names.frames[at].places);
    free(dump->names.texts);
    free(dump->names.frames);
}
