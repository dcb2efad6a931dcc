#include "map/site_list.h"

#include "page/plain.h"
#include "sites/namer.h"
#include "sites/numbering.h"
#include "sites/totals.h"
#include "support/allocate.h"
#include "support/escape.h"
#include "symbols/function_name.h"
#include "symbols/wrappers.h"

#include <string.h>

#define SITES_MAX 10000
/* The page has room for more names when its blocks take less. */
#define TEXT_MAX_BYTES 1000000
#define FEW_BLOCKS 300000
#define TEXT_MAX_BYTES_FOR_FEW 3000000
#define FRAME_WIDTH 200
#define FUNCTION_WIDTH 60
/* A site without blocks needs this share to go before those whose blocks can be clicked. */
#define FREED_SHARE_LEAST 1e-3

/* Stacks share most of their frames, and their outer parts, so each is written once. */
enum part {
    PART_FUNCTIONS,
    PART_FRAMES,
    PART_CALLS,
    PART_SITES,
    PARTS,
};

struct lister {
    struct site_namer namer;
    struct numbering known[PART_SITES];
    struct text_stream texts[PARTS];
    struct site_total rest;
};

/* Opens the next row of a part. */
static FILE *row_of(const struct lister *lister, enum part part)
{
    FILE *const out = lister->texts[part].out;
    fputs(ftell(out) == 0 ? "[" : ",[", out);
    return out;
}

static void put_text_row(FILE *out, const char *text, size_t number)
{
    char *const plain = plain_text(text, FRAME_WIDTH);
    escape_json(out, plain);
    fprintf(out, ",%zu]", number);
    free(plain);
}

static size_t function_number(struct lister *lister, const struct place *place)
{
    struct site_text name = place_brief_text(place);
    if (place->function != NULL) {
        struct text text = text_over(name.text, sizeof name.text);
        function_name_shorten(place->function, FUNCTION_WIDTH, &text);
    }
    size_t number = 0;
    if (numbering_add(&lister->known[PART_FUNCTIONS], name.text, strlen(name.text), &number))
        put_text_row(row_of(lister, PART_FUNCTIONS), name.text, code_kind_of(place));
    return number;
}

static size_t frame_number(struct lister *lister, const struct place *place)
{
    size_t number = 0;
    if (numbering_add(&lister->known[PART_FRAMES], &place, sizeof(void *), &number))
        put_text_row(row_of(lister, PART_FRAMES), place_brief_text(place).text,
                     function_number(lister, place));
    return number;
}

static size_t call_number(struct lister *lister, const struct stack_names *names)
{
    size_t number = 0;
    for (size_t at = names->count; at-- > 0;) {
        const size_t call[] = {frame_number(lister, names->places[at]), number};
        if (numbering_add(&lister->known[PART_CALLS], call, sizeof call, &number))
            fprintf(row_of(lister, PART_CALLS), "%zu,%zu]", call[0], call[1]);
    }
    return number;
}

static bool has_measure(const struct dump *dump, enum site_measure measure)
{
    return measure == BY_RESIDENT_BYTES ? dump->page_bytes != 0
                                        : dump->has_tallies || !site_measure_is_ever(measure);
}

static void put_figures(FILE *out, const struct dump *dump, const struct site_total *total)
{
    for (enum site_measure measure = 0; measure < SITE_MEASURES; measure++)
        if (has_measure(dump, measure))
            fprintf(out, "%s%zu", measure == 0 ? "" : ",", site_measure_of(total, measure));
}

static void put_site(struct lister *lister, const struct site_total *total)
{
    struct stack_names names;
    namer_stack(&lister->namer, total->site, &names);
    FILE *const out = row_of(lister, PART_SITES);
    fprintf(out, "%zu,%zu,", call_number(lister, &names), stack_names_headline(&names));
    put_figures(out, lister->namer.dump, total);
    fputs("]\n", out);
}

static double weight_of(const struct site_total *total, const struct site_total *all)
{
    double most = 0;
    for (enum site_measure measure = 0; measure < SITE_MEASURES; measure++) {
        const double share =
            (double)site_measure_of(total, measure) / ((double)site_measure_of(all, measure) + 1);
        most = share > most ? share : most;
    }
    return total->samples == 0 && most < FREED_SHARE_LEAST ? most - 1 : most;
}

static int heavier_first(const void *left, const void *right, void *all)
{
    const struct site_total *const one = left;
    const struct site_total *const other = right;
    const double lead = weight_of(one, all) - weight_of(other, all);
    return lead != 0 ? (lead < 0) - (lead > 0)
                     : (one->site > other->site) - (one->site < other->site);
}

static bool is_full(const struct lister *lister)
{
    long bytes = 0;
    for (enum part part = 0; part < PARTS; part++)
        bytes += ftell(lister->texts[part].out);
    const struct heap_totals *const totals = &lister->namer.dump->totals;
    const bool few = totals->used_blocks + totals->cached_blocks + totals->holes <= FEW_BLOCKS;
    return bytes > (few ? TEXT_MAX_BYTES_FOR_FEW : TEXT_MAX_BYTES);
}

static void list_sites(struct lister *lister, struct site_list *list)
{
    struct site_totals totals = site_totals_ever(lister->namer.dump);
    qsort_r(totals.sites, totals.count, sizeof *totals.sites, heavier_first, &totals.all);
    for (size_t i = 0; i < totals.count && i < SITES_MAX; i++)
        namer_want(&lister->namer, totals.sites[i].site);
    for (size_t i = 0; i < totals.count; i++) {
        const struct site_total *const total = &totals.sites[i];
        if (total->site == 0 || i >= SITES_MAX || is_full(lister)) {
            list->left_out += total->site != 0 && total->samples != 0;
            site_total_add(&lister->rest, total);
        } else {
            put_site(lister, total);
            list->rank[total->site] = ++list->count;
        }
    }
    free(totals.sites);
}

static void put_measures(FILE *out, const struct dump *dump, const struct site_total *rest)
{
    fputs("\"measures\":[", out);
    for (enum site_measure measure = 0; measure < SITE_MEASURES; measure++) {
        const struct measure_words words = site_measure_words(measure);
        if (has_measure(dump, measure))
            fprintf(out, "%s{\"name\":\"%s\",\"label\":\"%s\",\"inBytes\":%s}",
                    measure == 0 ? "" : ",", words.name, words.label,
                    words.in_bytes ? "true" : "false");
    }
    fprintf(out, "],\n\"estimated\":%s,\"rest\":[", dump->sample_bytes != 0 ? "true" : "false");
    put_figures(out, dump, rest);
    fputs("],\n", out);
}

struct site_list site_list_write(FILE *out, const struct dump *dump)
{
    static const char *const keys[PARTS] = {"functions", "frames", "calls", "sites"};
    struct site_list list = {.rank = must_allocate(dump->site_end, sizeof *list.rank)};
    struct lister lister = {.namer = namer_open(dump)};
    for (enum part part = 0; part < PARTS; part++)
        text_stream_open(&lister.texts[part]);
    if (dump->has_sites)
        list_sites(&lister, &list);

    for (enum part part = 0; part < PARTS; part++) {
        char *const text = text_stream_close(&lister.texts[part]);
        fprintf(out, "\"%s\":[%s],\n", keys[part], text);
        free(text);
        if (part != PART_SITES)
            numbering_free(&lister.known[part]);
    }
    put_measures(out, dump, &lister.rest);
    namer_close(&lister.namer);
    return list;
}
