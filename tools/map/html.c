#include "map/html.h"

#include "dump/title.h"
#include "map/caption.h"
#include "map/cells.h"
#include "map/entries.h"
#include "page/embed.h"
#include "page/page.h"
#include "support/escape.h"
#include "support/figures.h"

#include <inttypes.h>

#define MOST_ROWS 44
#define MOST_ROWS_ABOVE_GRAPH 28
#define COMMAND_WIDTH 2000

EMBED_TEXT(map_style, "tools/map/map.css");
EMBED_TEXT(map_body, "tools/map/body.html");
EMBED_TEXT(map_heap_script, "tools/map/heap.js");
EMBED_TEXT(map_stacks_script, "tools/map/stacks.js");
EMBED_TEXT(map_flame_script, "tools/map/flame.js");
EMBED_TEXT(map_draw_script, "tools/map/draw.js");
EMBED_TEXT(map_panels_script, "tools/map/panels.js");
EMBED_TEXT(map_controls_script, "tools/map/controls.js");

static void put_base64(FILE *out, const char *key, const uint8_t *bytes, size_t length)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    fprintf(out, "\"%s\":\"", key);
    for (size_t at = 0; at < length; at += 3) {
        const size_t taken = length - at < 3 ? length - at : 3;
        uint32_t bits = 0;
        for (size_t i = 0; i < taken; i++)
            bits |= (uint32_t)bytes[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            putc_unlocked(i <= taken ? digits[bits >> (18 - 6 * i) & 63] : '=', out);
    }
    fputs("\",\n", out);
}

static void put_offset(FILE *out, const char *key, bool present, size_t offset)
{
    if (present)
        fprintf(out, "\"%s\":%zu,\n", key, offset);
    else
        fprintf(out, "\"%s\":null,\n", key);
}

static void put_entries(FILE *out, const struct dump *dump, const struct site_list *sites,
                        struct caption *caption)
{
    const struct entries entries = entries_of(dump, sites, caption->largest_hole_offset);
    fprintf(out, "\"entryCount\":%zu,\"grouped\":%s,\n", entries.count,
            entries.group_blocks > 1 ? "true" : "false");
    put_base64(out, "entries", entries.bytes, entries.length);
    free(entries.bytes);
    if (entries.group_blocks == 1)
        return;
    ARRAY_PUSH(
        &caption->notices,
        must_format("Aggregated: neighbouring blocks under %s are drawn in groups of up to "
                    "%s%s. The totals are exact, and fitalloc blocks lists every block.",
                    size_text(entries.alone_bytes).text, count_text(entries.group_blocks).text,
                    dump->has_sites ? ", each with the site of its largest used block" : ""));
}

static void put_cells(FILE *out, const struct dump *dump, struct caption *caption)
{
    const struct cells cells = cells_of(dump);
    fprintf(out, "\"cellBytes\":%zu,\"cellSkew\":%zu,\n", cells.bytes, cells.skew);
    put_base64(out, "cells", cells.shares, cells.count);
    free(cells.shares);
    if (dump->page_bytes != 0 && cells.bytes > dump->page_bytes)
        ARRAY_PUSH(&caption->notices, must_format("Aggregated: residency is averaged over each %s.",
                                                  size_text(cells.bytes).text));
}

static void put_sites_and_entries(FILE *out, const struct dump *dump, struct caption *caption)
{
    const struct site_list sites = site_list_write(out, dump);
    put_entries(out, dump, &sites, caption);
    free(sites.rank);
    if (dump->sample_bytes != 0)
        ARRAY_PUSH(&caption->notices,
                   must_format("The map is exact, but only sampled blocks have a site. Figures "
                               "with ~ are %s.",
                               sampling_text(dump).text));
    if (sites.left_out != 0)
        ARRAY_PUSH(&caption->notices,
                   must_format("Only the %s that hold, pin or allocate the most are named here. "
                               "fitalloc sites has the other %s too.",
                               counted(sites.count, "site").text, count_text(sites.left_out).text));
}

static void put_kinds(FILE *out, const struct dump *dump, const struct caption *caption)
{
    fputs("\"kinds\":[", out);
    for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
        const char *const label = kind_label(kind, dump);
        fprintf(out, "%s{\"label\":\"%s\",\"colour\":\"%s\",\"bytes\":%zu}", kind == 0 ? "" : ",",
                label != NULL ? label : "", kind_colour(kind), caption->kind_bytes[kind]);
    }
    fputs("],\n", out);
}

static void put_texts(FILE *out, const struct caption *caption)
{
    fputs("\"figures\":[", out);
    for (size_t i = 0; i < caption->figures.count; i++)
        fprintf(out, "%s{\"label\":\"%s\",\"value\":\"%s\"}", i == 0 ? "" : ",",
                caption->figures.items[i].label, caption->figures.items[i].value);
    fputs("],\n\"notices\":[", out);
    for (size_t i = 0; i < caption->notices.count; i++) {
        fputs(i == 0 ? "" : ",", out);
        escape_json(out, caption->notices.items[i]);
    }
    fputs("],\n\"title\":", out);
    escape_json(out, caption->title);
    fputs(",\n\"command\":", out);
    escape_json(out, caption->command);
}

/* PageData in heap.js describes this object. */
static void put_data(FILE *out, const struct dump *dump)
{
    struct caption caption = caption_of(dump, COMMAND_WIDTH);
    const struct grid grid = grid_of(dump, dump->has_sites ? MOST_ROWS_ABOVE_GRAPH : MOST_ROWS);
    fprintf(out, "{\"firstPointer\":\"0x%" PRIx64 "\",\"mappedBytes\":%zu,", dump_address(dump, 0),
            dump->walked_bytes);
    fprintf(out, "\"rows\":%zu,\"rowBytes\":%zu,\n", grid.rows, grid.row_bytes);
    put_offset(out, "rover", caption.shows_rover, dump->rover);
    put_offset(out, "largestHole", dump->totals.holes != 0, caption.largest_hole_offset);
    put_sites_and_entries(out, dump, &caption);
    put_cells(out, dump, &caption);
    put_kinds(out, dump, &caption);
    put_texts(out, &caption);
    fputs("}", out);
    caption_free(&caption);
}

void map_write_html(FILE *out, const struct dump *dump)
{
    page_begin(out, "fitalloc map", map_style);
    fprintf(out, "%s<script type=\"application/json\" id=\"data\">\n", map_body);
    put_data(out, dump);
    fprintf(out, "\n</script>\n<script>\n%s%s%s%s%s%s</script>\n", map_heap_script,
            map_stacks_script, map_draw_script, map_panels_script, map_flame_script,
            map_controls_script);
    page_end(out);
}
