#include "observe/leaks/verdict.h"

#include "format/frame.h"
#include "observe/fail/fail.h"
#include "observe/leaks/callees.h"
#include "observe/leaks/wishes.h"
#include "observe/leaks/world.h"
#include "observe/sites/report.h"
#include "observe/sites/sites.h"
#include "observe/sites/table.h"
#include "observe/unwind/loader.h"
#include "os/memory.h"
#include "os/report.h"

#include <link.h>
#include <stdio.h>

#define SITES_SHOWN 1000

enum standing {
    SITE_UNSEEN,
    SITE_LEAKS,
    SITE_LINKER,
    SITE_SUPPRESSED,
    SITE_SHOWN,
};

struct tally {
    size_t bytes;
    size_t blocks;
    size_t indirect_blocks;
    enum standing standing;
};

struct verdict {
    struct graph *graph;
    struct tally *sites;
    uint32_t site_end;
    struct symbols *symbols;
    struct suppressions from_user;
    struct suppressions from_program;
};

/* The dynamic linker keeps an ended thread's TLS for the next, from a stack that is not a root. */
static bool is_linkers(uint32_t site)
{
    const uint64_t *frames;
    struct loaded loaded;
    /* The list of modules would not do: there may have been no memory for the linker's entry. */
    return site_table_frames(site, &frames) > 0 && loader_find(frame_address(frames[0]), &loaded) &&
           loaded.bias == _r_debug.r_ldbase;
}

static bool is_lost(const struct node *node)
{
    return node->reach != REACH_ROOTED;
}

/* False if no site is the program's. */
static bool find_sites(struct verdict *verdict)
{
    bool any = false;
    for (size_t i = 0; i < verdict->graph->count; i++) {
        const struct node *const node = &verdict->graph->nodes[i];
        if (!is_lost(node) || verdict->sites[node->site].standing != SITE_UNSEEN)
            continue;
        const bool leaks = node->site == NO_SITE || !is_linkers(node->site);
        verdict->sites[node->site].standing = leaks ? SITE_LEAKS : SITE_LINKER;
        any |= leaks;
    }
    return any;
}

/* What a suppressed block points to goes with it, so the lost blocks are classified afresh. */
static void suppress(struct verdict *verdict)
{
    struct stack_names names;
    for (uint32_t site = 0; site < verdict->site_end; site++) {
        if (verdict->sites[site].standing != SITE_LEAKS)
            continue;
        site_names(verdict->symbols, site, &names);
        const char *const *const callees = callee_names(site, &names);
        if (suppressions_match(&verdict->from_user, callees, &names) ||
            suppressions_match(&verdict->from_program, callees, &names))
            verdict->sites[site].standing = SITE_SUPPRESSED;
    }
    for (size_t i = 0; i < verdict->graph->count; i++) {
        struct node *const node = &verdict->graph->nodes[i];
        if (!is_lost(node))
            continue;
        node->reach = REACH_NONE;
        if (verdict->sites[node->site].standing == SITE_SUPPRESSED)
            graph_root(verdict->graph, node);
    }
    graph_classify(verdict->graph);
}

/* Returns the total, and in *sites how many have a part in it. */
static struct tally add_up(struct verdict *verdict, size_t *sites)
{
    struct tally total = {0};
    for (size_t i = 0; i < verdict->graph->count; i++) {
        const struct node *const node = &verdict->graph->nodes[i];
        if (!is_lost(node) || verdict->sites[node->site].standing != SITE_LEAKS)
            continue;
        struct tally *const tally = &verdict->sites[node->site];
        *sites += tally->blocks == 0;
        tally->bytes += node->requested;
        tally->blocks++;
        tally->indirect_blocks += node->reach == REACH_INDIRECT;
        total.bytes += node->requested;
        total.blocks++;
    }
    return total;
}

/* Causes come before their consequences, and then the most bytes first. */
static bool goes_before(const struct tally *a, const struct tally *b)
{
    const bool a_direct = a->indirect_blocks < a->blocks;
    const bool b_direct = b->indirect_blocks < b->blocks;
    return a_direct != b_direct ? a_direct : a->bytes > b->bytes;
}

static struct tally *next_to_show(const struct verdict *verdict)
{
    struct tally *best = NULL;
    for (struct tally *tally = verdict->sites; tally < verdict->sites + verdict->site_end;
         tally++) {
        if (tally->standing == SITE_LEAKS && tally->blocks > 0 &&
            (best == NULL || goes_before(tally, best)))
            best = tally;
    }
    return best;
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void show_site(const struct verdict *verdict, struct tally *tally)
{
    char note[64];
    struct text text = text_over(note, sizeof note);
    if (tally->indirect_blocks == tally->blocks)
        text_format(&text, " (held only by other leaked blocks)");
    else if (tally->indirect_blocks > 0)
        text_format(&text, " (%zu held only by other leaked blocks)", tally->indirect_blocks);
    report("leak of %zu byte%s in %zu block%s%s, allocated at:", tally->bytes, plural(tally->bytes),
           tally->blocks, plural(tally->blocks), note);
    site_report(verdict->symbols, (uint32_t)(tally - verdict->sites), report);
    tally->standing = SITE_SHOWN;
}

static bool show(struct verdict *verdict)
{
    size_t sites = 0;
    const struct tally total = add_up(verdict, &sites);
    /* Nobody reads a trial's output, and naming its stacks could take long enough to seem a hang.
     */
    if (total.blocks == 0 || fail_is_trial())
        return total.blocks > 0;
    struct tally *tally;
    for (size_t shown = 0; shown < SITES_SHOWN && (tally = next_to_show(verdict)) != NULL; shown++)
        show_site(verdict, tally);
    report_process("leaked %zu byte%s in %zu block%s from %zu site%s%s", total.bytes,
                   plural(total.bytes), total.blocks, plural(total.blocks), sites, plural(sites),
                   sites > SITES_SHOWN ? ", not all shown" : "");
    return true;
}

static bool name_and_show(struct verdict *verdict, enum sequel sequel)
{
    const struct wishes wishes = wishes_ask();
    if (wishes.turned_off)
        return false;
    if (wishes.suppressions != NULL)
        verdict->from_program = suppressions_of("__lsan_default_suppressions", wishes.suppressions);
    /* exit() would do so next, and the report belongs after the program's own output. */
    if (sequel == SEQUEL_EXIT)
        fcloseall();
    if (sequel != SEQUEL_GOING_ON)
        world_detain();
    verdict->symbols = symbols_open();
    for (uint32_t site = 0; site < verdict->site_end; site++) {
        if (verdict->sites[site].standing == SITE_LEAKS)
            site_want(verdict->symbols, site);
    }
    if (verdict->from_user.text.length > 0 || verdict->from_program.text.length > 0)
        suppress(verdict);
    const bool leaks = show(verdict);
    symbols_close(verdict->symbols);
    if (sequel == SEQUEL_EXIT)
        world_release();
    return leaks;
}

enum finding verdict_report(struct graph *graph, const struct suppressions *suppressions,
                            enum sequel sequel)
{
    struct verdict verdict = {.graph = graph, .site_end = sites_end(), .from_user = *suppressions};
    const size_t bytes = (verdict.site_end + (size_t)1) * sizeof *verdict.sites;
    verdict.sites = memory_map(bytes);
    if (verdict.sites == NULL) {
        report_process("no leak check: there is no memory for the report");
        return FOUND_NO_ANSWER;
    }
    const bool leaks = find_sites(&verdict) && name_and_show(&verdict, sequel);
    memory_unmap(verdict.sites, bytes);
    return leaks ? FOUND_LEAKS : FOUND_NOTHING;
}
