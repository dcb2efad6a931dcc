#include "map/site_list.h"

#include "map/plain.h"
#include "sites/namer.h"
#include "sites/totals.h"
#include "support/allocate.h"
#include "support/escape.h"
#include "support/message.h"

#include <search.h>

#define SITES_MAX 10000
#define SITES_BY_PINNED_BYTES 500
#define TEXT_MAX_BYTES 1000000
#define FRAME_WIDTH 200

struct known_frame {
    const struct place *place;
    size_t number;
};

/* Stacks share most of their frames, so each frame's text is written once. */
struct lister {
    struct site_namer namer;
    void *known; /* a tsearch() tree of struct known_frame */
    size_t frame_count;
    struct text_stream frames;
    struct text_stream sites;
};

static int compare_frames(const void *a, const void *b)
{
    const uintptr_t left = (uintptr_t)((const struct known_frame *)a)->place;
    const uintptr_t right = (uintptr_t)((const struct known_frame *)b)->place;
    return (left > right) - (left < right);
}

static size_t frame_number(struct lister *lister, const struct place *place)
{
    struct known_frame *const frame = must_allocate(1, sizeof *frame);
    *frame = (struct known_frame){place, lister->frame_count};
    struct known_frame *const *const found = tsearch(frame, &lister->known, compare_frames);
    if (found == NULL)
        die("out of memory");
    if (*found != frame) {
        free(frame);
        return (*found)->number;
    }
    char *const text = plain_text(place_brief_text(place).text, FRAME_WIDTH);
    fputs(lister->frame_count == 0 ? "" : ",\n", lister->frames.out);
    escape_json(lister->frames.out, text);
    free(text);
    return lister->frame_count++;
}

static void put_site(struct lister *lister, const struct site_total *total)
{
    struct stack_names names = {0};
    namer_stack(&lister->namer, total->site, &names);
    FILE *const out = lister->sites.out;
    fprintf(out, "{\"bytes\":%zu,\"pinned\":%zu,\"blocks\":%zu,\"name\":%zu,\"stack\":[",
            total->live_bytes, total->pinned_bytes, total->blocks, stack_names_headline(&names));
    for (size_t i = 0; i < names.count; i++)
        fprintf(out, "%s%zu", i == 0 ? "" : ",", frame_number(lister, names.places[i]));
    fputs("]}", out);
}

/* A site of a few small blocks can pin the most, so those that pin go first. */
static struct site_totals sites_in_order(const struct dump *dump)
{
    if (!dump->has_sites)
        return (struct site_totals){0};
    struct site_totals totals = site_totals_of(dump);
    site_totals_sort(&totals, BY_PINNED_BYTES);
    if (totals.count > SITES_BY_PINNED_BYTES) {
        struct site_totals rest = {.sites = totals.sites + SITES_BY_PINNED_BYTES,
                                   .count = totals.count - SITES_BY_PINNED_BYTES};
        site_totals_sort(&rest, BY_LIVE_BYTES);
    }
    return totals;
}

static void list_sites(struct lister *lister, const struct site_totals *totals,
                       struct site_list *list)
{
    for (size_t i = 0; i < totals->count && i < SITES_MAX; i++)
        namer_want(&lister->namer, totals->sites[i].site);
    for (size_t i = 0; i < totals->count; i++) {
        const struct site_total *const total = &totals->sites[i];
        if (total->site == 0)
            continue;
        if (i >= SITES_MAX ||
            ftell(lister->frames.out) + ftell(lister->sites.out) > TEXT_MAX_BYTES) {
            list->left_out++;
            continue;
        }
        fputs(list->count == 0 ? "" : ",\n", lister->sites.out);
        put_site(lister, total);
        list->rank[total->site] = ++list->count;
    }
}

struct site_list site_list_write(FILE *out, const struct dump *dump)
{
    struct site_list list = {.rank = must_allocate(dump->site_end, sizeof *list.rank)};
    const struct site_totals totals = sites_in_order(dump);
    struct lister lister = {.namer = namer_open(dump)};
    text_stream_open(&lister.frames);
    text_stream_open(&lister.sites);
    list_sites(&lister, &totals, &list);

    char *const frames = text_stream_close(&lister.frames);
    char *const sites = text_stream_close(&lister.sites);
    fprintf(out, "\"frames\":[%s],\n\"sites\":[%s],\n", frames, sites);
    free(frames);
    free(sites);
    tdestroy(lister.known, free);
    namer_close(&lister.namer);
    free(totals.sites);
    return list;
}
