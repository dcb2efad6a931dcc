#include "observe/sites/report.h"

#include "observe/sites/table.h"
#include "observe/unwind/modules.h"

#define LINE_BYTES 900

void site_want(struct symbols *symbols, uint32_t site)
{
    const uint64_t *frames;
    const size_t count = site_table_frames(site, &frames);
    for (size_t at = 0; at < count; at++)
        frame_want(symbols, modules_find(frames[at]), frames[at]);
}

void site_names(struct symbols *symbols, uint32_t site, struct stack_names *names)
{
    site_want(symbols, site);
    names->count = 0;
    const uint64_t *frames;
    const size_t count = site_table_frames(site, &frames);
    for (size_t at = 0; at < count; at++)
        stack_names_add(names, frame_place(symbols, modules_find(frames[at]), frames[at]));
}

void site_report(struct symbols *symbols, uint32_t site, void (*say)(const char *format, ...))
{
    struct stack_names names;
    site_names(symbols, site, &names);
    if (names.count == 0)
        say("    (no call stack)");
    for (size_t at = 0; at < names.count; at++) {
        char line[LINE_BYTES];
        struct text text = text_over(line, sizeof line);
        place_describe(names.places[at], &text);
        say("    %s %s", at == 0 ? "at" : "by", line);
    }
}
