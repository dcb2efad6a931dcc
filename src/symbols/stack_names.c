#include "symbols/stack_names.h"

#include "symbols/wrappers.h"

#include <string.h>

/* Long enough to tell C++ functions apart, and short enough to leave room for the file. */
#define FUNCTION_MOST 400

static struct binary binary_of(const struct dump_module *module)
{
    if (module == NULL)
        return (struct binary){0};
    return (struct binary){module->path, module->build_id, module->build_id_bytes};
}

static uint64_t offset_of(const struct dump_module *module, uint64_t frame)
{
    return module == NULL ? frame_address(frame) : frame - module->bias;
}

void frame_want(struct symbols *symbols, const struct dump_module *module, uint64_t frame)
{
    const struct binary binary = binary_of(module);
    symbols_want(symbols, &binary, offset_of(module, frame));
}

const struct place *frame_place(struct symbols *symbols, const struct dump_module *module,
                                uint64_t frame)
{
    const struct binary binary = binary_of(module);
    return symbols_find(symbols, &binary, offset_of(module, frame));
}

void stack_names_add(struct stack_names *names, const struct place *innermost)
{
    for (const struct place *place = innermost; place != NULL && names->count < STACK_MAX_PLACES;
         place = place->inlined_into)
        names->places[names->count++] = place;
}

size_t stack_names_headline(const struct stack_names *names)
{
    for (size_t at = 0; at < names->count; at++)
        if (!allocates_for_others(names->places[at]))
            return at;
    return 0;
}

static void describe(const struct place *place, const char *file, struct text *text)
{
    if (place->function != NULL)
        text_format(text, "%.*s%s (", FUNCTION_MOST, place->function,
                    strlen(place->function) > FUNCTION_MOST ? "..." : "");
    if (file != NULL)
        text_format(text, "%s:%u", file, place->line);
    else if (place->module != NULL)
        text_format(text, "%s+0x%lx", basename(place->module), place->offset);
    else
        text_format(text, "0x%lx", place->offset);
    if (place->function != NULL)
        text_format(text, ")");
}

void place_describe(const struct place *place, struct text *text)
{
    describe(place, place->file, text);
}

void place_describe_briefly(const struct place *place, struct text *text)
{
    describe(place, place->file == NULL ? NULL : basename(place->file), text);
}
