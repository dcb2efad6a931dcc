/* A call stack in words. */
#ifndef FITALLOC_SYMBOLS_STACK_NAMES_H
#define FITALLOC_SYMBOLS_STACK_NAMES_H

#include "format/frame.h"
#include "os/text.h"
#include "symbols/symbols.h"

#define STACK_MAX_PLACES 256

/* Innermost first, inlined calls included. Start from a count of 0. */
struct stack_names {
    size_t count;
    const struct place *places[STACK_MAX_PLACES];
};

struct binary binary_of(const struct dump_module *module);

/* symbols_want() and symbols_find() for a site's frame. `module` is NULL for code outside any. */
void frame_want(struct symbols *symbols, const struct dump_module *module, uint64_t frame);
const struct place *frame_place(struct symbols *symbols, const struct dump_module *module,
                                uint64_t frame);

/* Adds the places of one return address, as far as they fit. */
void stack_names_add(struct stack_names *names, const struct place *innermost);

/* Which place a reader would call the site: the first outside the C and C++ libraries and
 * wrappers such as xmalloc, or else the one that is nearest to being so. */
size_t stack_names_headline(const struct stack_names *names);

/* One indented line a place, "    at ..." and then "    by ...". A long run of library code before
 * the headline becomes one line that counts it. */
void stack_names_print(const struct stack_names *names,
                       void (*print)(const char *line, void *context), void *context);

/* "parse (/src/app/parse.c:12)", "parse (libapp.so+0x1a2b)" or "libapp.so+0x1a2b". */
void place_describe(const struct place *place, struct text *text);

/* As place_describe(), with the file's last part only and fewer template arguments. */
void place_describe_briefly(const struct place *place, struct text *text);

#endif
