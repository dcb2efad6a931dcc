#include "sites/ranking.h"

#include "support/escape.h"

#include <inttypes.h>

static void print_text(FILE *out, const char *key, const char *text)
{
    fprintf(out, "\"%s\": ", key);
    if (text == NULL)
        fputs("null", out);
    else
        escape_json(out, text);
    fputs(", ", out);
}

static void print_place(FILE *out, const struct place *place)
{
    fputc('{', out);
    print_text(out, "function", place->function);
    print_text(out, "file", place->file);
    if (place->file == NULL)
        fputs("\"line\": null, ", out);
    else
        fprintf(out, "\"line\": %" PRIu32 ", ", place->line);
    print_text(out, "module", place->module);
    fprintf(out, "\"offset\": \"0x%" PRIx64 "\", \"inlined\": %s}", place->offset,
            place->inlined_into != NULL ? "true" : "false");
}

static void print_figures(FILE *out, const struct site_total *total)
{
    fprintf(out,
            "\"live_bytes\": %zu, \"requested_bytes\": %zu, \"blocks\": %zu, "
            "\"pinned_bytes\": %zu, \"pinned_resident_bytes\": %zu",
            total->live_bytes, total->requested_bytes, total->blocks, total->pinned_bytes,
            total->pinned_resident_bytes);
}

static void print_site(FILE *out, const struct site_namer *namer, const struct site_total *total)
{
    struct stack_names names;
    namer_stack(namer, total->site, &names);
    fprintf(out, "\n  {\"site\": %" PRIu32 ", ", total->site);
    print_text(out, "name", namer_label(namer, total->site).text);
    print_figures(out, total);
    fputs(",\n   \"headline\": ", out);
    if (names.count == 0)
        fputs("null", out);
    else
        print_place(out, names.places[stack_names_headline(&names)]);
    fputs(",\n   \"frames\": [", out);
    for (size_t at = 0; at < names.count; at++) {
        fputs(at == 0 ? "\n    " : ",\n    ", out);
        print_place(out, names.places[at]);
    }
    fputs("]}", out);
}

void ranking_print_json(FILE *out, const struct site_namer *namer, struct site_totals *totals,
                        const struct ranking *ranking)
{
    const size_t chosen = ranking_choose(namer, totals, ranking->measure, ranking->top);
    const struct heap_totals *const heap = &namer->dump->totals;
    fputc('{', out);
    print_text(out, "by", site_measure_name(ranking->measure));
    print_figures(out, &totals->all);
    fprintf(out, ", \"free_bytes\": %zu, \"site_count\": %zu,\n \"sites\": [",
            heap->hole_bytes + heap->cached_bytes, totals->count);
    for (size_t at = 0; at < chosen; at++) {
        if (at != 0)
            fputc(',', out);
        print_site(out, namer, &totals->sites[at]);
    }
    fputs("]}\n", out);
}
