#include "symbols/stack_names.h"

#include "symbols/function_name.h"
#include "symbols/wrappers.h"

#include <string.h>

/* A function's name is shortened towards one of the widths, and cut if it is still above the most,
 * which leaves room for the file. */
#define FULL_WIDTH 160
#define BRIEF_WIDTH 48
#define FUNCTION_MOST 400
#define LINE_BYTES 900
/* So many places are printed at each end of the library code before a headline. */
#define SHOWN_OF_RUN ((size_t)3)

struct binary binary_of(const struct dump_module *module)
{
    if (module == NULL)
        return (struct binary){0};
    return (struct binary){module->path, module->build_id, module->build_id_bytes};
}

void frame_want(struct symbols *symbols, const struct dump_module *module, uint64_t frame)
{
    const struct binary binary = binary_of(module);
    symbols_want(symbols, &binary, frame_offset(frame, module));
}

const struct place *frame_place(struct symbols *symbols, const struct dump_module *module,
                                uint64_t frame)
{
    const struct binary binary = binary_of(module);
    return symbols_find(symbols, &binary, frame_offset(frame, module));
}

void stack_names_add(struct stack_names *names, const struct place *innermost)
{
    for (const struct place *place = innermost; place != NULL && names->count < STACK_MAX_PLACES;
         place = place->inlined_into)
        names->places[names->count++] = place;
}

size_t stack_names_headline(const struct stack_names *names)
{
    size_t best = names->count > 1 && is_operator_new(names->places[0]) ? 1 : 0;
    for (size_t at = 0; at < names->count; at++) {
        const enum code_kind kind = code_kind_of(names->places[at]);
        if (kind == CODE_OWN)
            return at;
        if (kind == CODE_HELPER)
            best = at;
    }
    return best;
}

static void describe(const struct place *place, const char *file, size_t width, struct text *text)
{
    if (place->function != NULL) {
        char buffer[FUNCTION_MOST + 1];
        struct text name = text_over(buffer, sizeof buffer);
        function_name_shorten(place->function, width, &name);
        text_format(text, "%s%s (", buffer, name.truncated ? "..." : "");
    }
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
    describe(place, place->file, FULL_WIDTH, text);
}

void place_describe_briefly(const struct place *place, struct text *text)
{
    describe(place, place->file == NULL ? NULL : basename(place->file), BRIEF_WIDTH, text);
}

void stack_names_print(const struct stack_names *names,
                       void (*print)(const char *line, void *context), void *context)
{
    const size_t headline = stack_names_headline(names);
    for (size_t at = 0; at < names->count; at++) {
        char line[LINE_BYTES];
        struct text text = text_over(line, sizeof line);
        if (at == SHOWN_OF_RUN && headline > 3 * SHOWN_OF_RUN) {
            text_format(&text, "    ... %zu more frames of library code",
                        headline - 2 * SHOWN_OF_RUN);
            at = headline - SHOWN_OF_RUN - 1;
        } else {
            text_format(&text, "    %s ", at == 0 ? "at" : "by");
            place_describe(names->places[at], &text);
        }
        print(line, context);
    }
}
