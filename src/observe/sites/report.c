#include "observe/sites/report.h"

#include "observe/sites/table.h"
#include "observe/unwind/modules.h"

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

static void say_line(const char *line, void *say)
{
    (*(printer **)say)("%s", line);
}

void site_report(struct symbols *symbols, uint32_t site, printer *say)
{
    struct stack_names names;
    site_names(symbols, site, &names);
    if (names.count == 0)
        say("    (no call stack)");
    stack_names_print(&names, say_line, &say);
}
