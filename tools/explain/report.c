#include "explain/report.h"

#include "explain/culprits.h"
#include "map/html.h"
#include "show/tables.h"
#include "show/verdict.h"
#include "snap/proc.h"
#include "support/colour.h"
#include "support/command_line.h"
#include "support/escape.h"
#include "support/figures.h"
#include "support/output_file.h"
#include "support/paragraph.h"
#include "support/screen.h"

#define OTHERS_MOST ((size_t)5)
#define NOTABLE_DIVISOR 10
#define BRIEF_ROWS ((size_t)2)

/* What goes, in turn, until the text fits. */
enum brevity {
    WHOLE,
    NO_SHARES,
    FEW_ROWS,
};

struct view {
    const struct report *report;
    struct dump dump;
    struct overview overview;
    struct footprint footprint;
    struct footprint judged; /* without what the looking itself has cost */
    struct busiest busiest;
    struct culprits culprits; /* if it has sites */
    char *page;               /* NULL if it could not be written */
};

static void print_others(const struct report *report, size_t most)
{
    const size_t others = report->members != NULL ? report->members->count - 1 : 0;
    if (others == 0)
        return;
    printf("\n%sThis was the largest of %s processes. The others:%s\n", colour(COLOUR_BOLD),
           count_text(others + 1).text, colour(COLOUR_RESET));
    printf("%10s %10s %10s  command\n", "peak RSS", "live", "pid");
    for (size_t i = 1; i <= smaller(others, most); i++) {
        const struct member *const member = &report->members->items[i];
        const int column = printf("%10s %10s %10d  ", size_text(member->peak_rss).text,
                                  size_text(member->live_bytes).text, member->pid);
        escape_terminal_cut(stdout, member->command, excess(SCREEN_COLUMNS, (size_t)column));
        putchar('\n');
    }
    if (others > most)
        printf("  and %s more; all their dumps are beside the one below\n",
               count_text(others - most).text);
}

/* A server that puts itself in the background has done little so far. */
static void print_survivor(const struct report *report)
{
    for (size_t i = 0; report->may_be_running && i < report->members->count; i++) {
        const struct member *const member = &report->members->items[i];
        if (member->end_path == NULL && proc_status(member->pid).is_alive) {
            printf("Process %d is still running: 'fitalloc explain %d' looks at it again.\n",
                   member->pid, member->pid);
            return;
        }
    }
}

static void print_path(const char *lead, const char *path)
{
    char *const quoted = command_line_text((char *[]){(char *)path, NULL});
    fputs(lead, stdout);
    escape_terminal(stdout, quoted);
    putchar('\n');
    free(quoted);
}

static void print_shares(const struct view *view)
{
    shares_print(&view->dump, &view->footprint, true);
    if (view->footprint.resident[SHARE_TABLES] - view->judged.resident[SHARE_TABLES] >
        view->footprint.whole / NOTABLE_DIVISOR)
        puts("  The tables hold mostly sites, which an ordinary run does not keep.");
}

static void print_view(const void *context, int brevity)
{
    const struct view *const view = context;
    const struct dump *const dump = &view->dump;
    title_print(dump);
    if (view->report->ending != NULL)
        paragraph_print("%s", view->report->ending);
    putchar('\n');
    verdict_print(dump, &view->overview, &view->judged, WHY_SO_LARGE);
    if (brevity < NO_SHARES && (dump->arena_bytes > 0 || view->footprint.has_residency))
        print_shares(view);
    if (dump->has_sites) {
        culprits_print(&view->culprits, brevity < FEW_ROWS ? CULPRITS_MOST : BRIEF_ROWS);
    } else if (dump->arena_bytes > 0) {
        sizes_print(dump, &view->overview);
        puts("To see who made these, start it with FITALLOC_SAMPLE=on, which costs little.");
    }
    busiest_print(&view->busiest);
    print_others(view->report, brevity < FEW_ROWS ? OTHERS_MOST : BRIEF_ROWS);
    putchar('\n');
    print_survivor(view->report);
    print_path("Dump: ", view->report->path);
    if (view->page != NULL)
        print_path("Page: ", view->page);
    printf("For more, give the dump to 'fitalloc show'%s.\n",
           dump->has_sites ? " or 'fitalloc sites --stacks'" : "");
}

static char *write_page(const struct dump *dump, const char *path)
{
    char *const page = must_format("%s.html", path);
    struct output_file file;
    if (output_open(&file, page, path)) {
        map_write_html(file.stream, dump);
        if (output_commit(&file))
            return page;
    }
    free(page);
    return NULL;
}

/* A peak's dump does not count what came after it. */
static struct busiest find_busiest(const struct view *view)
{
    const family *const members = view->report->members;
    struct dump end;
    if (members == NULL || members->items[0].end_path == NULL ||
        !dump_open(&end, members->items[0].end_path))
        return busiest_of(&view->dump);
    const struct busiest busiest = busiest_of(&end);
    dump_close(&end);
    return busiest;
}

bool report_make(const struct report *report)
{
    struct view view = {.report = report};
    if (!dump_open(&view.dump, report->path))
        return false;
    view.page = write_page(&view.dump, report->path);
    overview_of(&view.dump, &view.overview);
    view.footprint = footprint_of(&view.dump, &view.overview);
    view.judged = view.footprint;
    if (view.dump.has_sites) {
        if (view.dump.sample_bytes == 0)
            view.judged.resident[SHARE_TABLES] = 0;
        view.culprits = culprits_open(&view.dump, &view.judged);
        view.busiest = find_busiest(&view);
    }
    screen_print(print_view, &view, FEW_ROWS);
    if (view.dump.has_sites)
        culprits_close(&view.culprits);
    dump_close(&view.dump);
    const bool has_page = view.page != NULL;
    free(view.page);
    return has_page;
}
