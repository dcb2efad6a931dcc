#include "sites/ranking.h"

static void print_place(struct json *json, const struct place *place)
{
    json_open(json, '{');
    json_string(json, "function", place->function);
    json_string(json, "file", place->file);
    json_number_or_null(json, "line", place->file != NULL, place->line);
    json_string(json, "module", place->module);
    json_address(json, "offset", place->offset);
    json_bool(json, "inlined", place->inlined_into != NULL);
    json_close(json, '}');
}

void sampling_print_json(struct json *json, const struct dump *dump)
{
    json_bool(json, "estimated", dump->sample_bytes != 0);
    json_number_or_null(json, "sample_bytes", dump->sample_bytes != 0, dump->sample_bytes);
}

static void print_figures(struct json *json, const struct dump *dump,
                          const struct site_total *total)
{
    json_number(json, "live_bytes", total->live_bytes);
    json_number(json, "requested_bytes", total->requested_bytes);
    json_number(json, "blocks", total->blocks);
    json_number(json, "pinned_bytes", total->pinned_bytes);
    json_number(json, "pinned_resident_bytes", total->pinned_resident_bytes);
    json_number_or_null(json, "resident_bytes", dump->page_bytes != 0, total->resident_bytes);
    json_number_or_null(json, "allocations", dump->has_tallies, total->allocations);
    json_number_or_null(json, "allocated_bytes", dump->has_tallies, total->allocated_bytes);
    json_number(json, "samples", total->samples);
}

static void print_site(struct json *json, const struct site_namer *namer,
                       const struct site_total *total)
{
    struct stack_names names;
    namer_stack(namer, total->site, &names);
    json_open(json, '{');
    json_number(json, "site", total->site);
    json_string(json, "name", namer_label(namer, total->site).text);
    print_figures(json, namer->dump, total);
    if (names.count == 0) {
        json_string(json, "headline", NULL);
    } else {
        json_key(json, "headline");
        print_place(json, names.places[stack_names_headline(&names)]);
    }
    json_key(json, "frames");
    json_open(json, '[');
    for (size_t at = 0; at < names.count; at++) {
        json_element(json);
        print_place(json, names.places[at]);
    }
    json_close(json, ']');
    json_close(json, '}');
}

void ranking_print_json(const struct site_namer *namer, struct site_totals *totals,
                        const struct ranking *ranking)
{
    const size_t chosen = ranking_choose(namer, totals, ranking->measure, ranking->top);
    const struct heap_totals *const heap = &namer->dump->totals;
    struct json json = {0};
    json_open(&json, '{');
    json_string(&json, "by", site_measure_words(ranking->measure).name);
    sampling_print_json(&json, namer->dump);
    print_figures(&json, namer->dump, &totals->all);
    json_number(&json, "free_bytes", heap->hole_bytes + heap->cached_bytes);
    json_number(&json, "site_count", totals->count);
    json_key(&json, "sites");
    json_open(&json, '[');
    for (size_t at = 0; at < chosen; at++) {
        json_element(&json);
        print_site(&json, namer, &totals->sites[at]);
    }
    json_close(&json, ']');
    json_close(&json, '}');
}
