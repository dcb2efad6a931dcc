#include "compare/view.h"

#include "page/embed.h"
#include "page/page.h"
#include "support/escape.h"

#include <inttypes.h>

/* From here, TIMELINE_FULL + 1 characters are printable, and only the backslash needs escaping. */
#define ROW_ZERO '?'

EMBED_TEXT(compare_style, "tools/compare/compare.css");
EMBED_TEXT(compare_script, "tools/compare/compare.js");

enum series {
    SERIES_CALLS,
    SERIES_PEAK_ARENA,
    SERIES_PEAK_LIVE,
    SERIES_ARENA,
    SERIES_LIVE,
    SERIES_HOLES,
    SERIES_ROW_BYTES,
    SERIES_COUNT,
};

static void write_series(FILE *out, const struct timeline *timeline, enum series series)
{
    static const char *const keys[SERIES_COUNT] = {"calls", "peakArena", "peakLive", "arena",
                                                   "live",  "holes",     "rowBytes"};
    fprintf(out, "\"%s\":[", keys[series]);
    for (size_t at = 0; at < timeline->count; at++) {
        const struct column *const column = &timeline->columns[at];
        const uint64_t values[SERIES_COUNT] = {
            column->last.call,
            column->peak_arena_bytes,
            column->peak_live_bytes,
            column->last.arena_bytes,
            column->last.live_bytes,
            column->last.holes,
            UINT64_C(1) << column->row_shift,
        };
        fprintf(out, "%s%" PRIu64, at > 0 ? "," : "", values[series]);
    }
    fputs("],\n", out);
}

static void write_rows(FILE *out, const struct timeline *timeline)
{
    fputs("\"rows\":[", out);
    for (size_t at = 0; at < timeline->count; at++) {
        const struct column *const column = &timeline->columns[at];
        fputs(at > 0 ? ",\n\"" : "\"", out);
        for (size_t row = 0; row < column_rows(column); row++) {
            const int character = ROW_ZERO + column->rows[row];
            if (character == '\\')
                putc('\\', out);
            putc(character, out);
        }
        putc('"', out);
    }
    putc(']', out);
}

static void write_data(FILE *out, const struct comparison *comparison)
{
    fprintf(out, "<script id=\"data\" type=\"application/json\">{\"zero\":%d,\"full\":%d,",
            ROW_ZERO, TIMELINE_FULL);
    write_series(out, comparison->timelines[POLICY_NEXT], SERIES_CALLS);
    fputs("\"policies\":[", out);
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        fprintf(out, "%s{\"name\":\"%s\",", policy > 0 ? "," : "", policy_name(policy));
        for (enum series series = SERIES_PEAK_ARENA; series < SERIES_COUNT; series++)
            write_series(out, comparison->timelines[policy], series);
        write_rows(out, comparison->timelines[policy]);
        putc('}', out);
    }
    fprintf(out, "]}</script>\n<script>\n%s</script>\n", compare_script);
}

static void write_name(FILE *out, enum policy policy)
{
    fprintf(out, "<span class=\"swatch\" style=\"background:var(--%s,var(--ink))\"></span>%s fit",
            policy_name(policy), policy_name(policy));
}

static void write_header(FILE *out, const struct comparison *comparison)
{
    const struct trace_summary *const summary = &comparison->summary;
    fputs("<header><h1>Placement policies compared</h1>\n<p><code id=\"subject\">", out);
    escape_html(out, summary->format == FORMAT_NATIVE ? summary->run.command : summary->name);
    fputs("</code></p>\n<p class=\"faint\">", out);
    replay_write_calls(out, &summary->counts);
    fprintf(out, "</p></header>\n<p class=\"advice\">%s</p>\n", comparison->recommendation);
}

static void write_table(FILE *out, const struct comparison *comparison)
{
    fputs("<div class=\"scroll\"><table>\n<tr><th>policy</th>", out);
    for (enum policy_column column = 0; column < POLICY_COLUMNS; column++)
        fprintf(out, "<th>%s</th>", policy_column_title(column));
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        fprintf(out, "</tr>\n<tr%s><td>",
                policy == comparison->recommended ? " class=\"chosen\"" : "");
        write_name(out, policy);
        for (enum policy_column column = 0; column < POLICY_COLUMNS; column++)
            fprintf(out, "</td><td>%s", policy_cell(&comparison->policies[policy], column).text);
        fputs("</td>", out);
    }
    fputs("</tr>\n</table></div>\n<ul class=\"notes faint\"><li>" POLICY_TABLE_KEY
          "</li><li>" REPLAY_MODEL " " MEASURE_LEAD "<code>" MEASURE_COMMAND "</code></li>\n",
          out);
    for (size_t at = 0; at < comparison->summary.notes.count; at++) {
        fputs("<li>", out);
        escape_html(out, comparison->summary.notes.items[at]);
        fputs("</li>\n", out);
    }
    fputs("</ul>\n", out);
}

static void write_chart(FILE *out)
{
    fputs("<h2>Arena and live bytes over time</h2>\n<div class=\"legend\">\n"
          "<span>after call <b id=\"call-text\"></b></span>\n",
          out);
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        fputs("<span>", out);
        write_name(out, policy);
        fprintf(out, " <b id=\"%s-text\"></b></span>\n", policy_name(policy));
    }
    fputs("<span><span class=\"swatch\" style=\"background:var(--line)\"></span>live "
          "<b id=\"live-text\"></b></span></div>\n"
          "<canvas id=\"chart\" role=\"img\" aria-label=\"Arena and live bytes\"></canvas>\n"
          "<input id=\"call\" type=\"range\" min=\"0\" aria-label=\"Call\">\n",
          out);
}

static void write_pictures(FILE *out, const struct comparison *comparison)
{
    fprintf(out,
            "<h2>Address against time</h2>\n<div class=\"legend\">\n"
            "<span>blocks <span class=\"swatch ramp\"></span>holes</span>\n"
            "<label><input id=\"own-scale\" type=\"checkbox\"> scale each to its own peak</label>\n"
            "<span class=\"faint\">Snapshots are %s apart. A mixed colour means small blocks "
            "among small holes.</span></div>\n<div class=\"pictures\">\n",
            counted(comparison->timelines[POLICY_NEXT]->span, "call").text);
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        const char *const name = policy_name(policy);
        fprintf(out,
                "<figure><figcaption><b>%s fit</b> <span id=\"%s-caption\" class=\"faint\"></span>"
                "</figcaption><canvas id=\"%s\" role=\"img\" aria-label=\"Blocks and holes under "
                "%s fit\"></canvas></figure>\n",
                name, name, name, name);
    }
    fputs("</div>\n", out);
}

void comparison_write_page(FILE *out, const struct comparison *comparison)
{
    page_begin(out, "fitalloc compare", compare_style);
    write_header(out, comparison);
    write_table(out, comparison);
    if (comparison->summary.counts.calls > 0) {
        write_chart(out);
        write_pictures(out, comparison);
        write_data(out, comparison);
    }
    page_end(out);
}
