#include "core/policy.h"
#include "dump/fault.h"
#include "show/show.h"
#include "show/verdict.h"
#include "sites/ranking.h"
#include "support/allocate.h"
#include "support/escape.h"

#include <string.h>

static void print_fact(struct json *json, const struct dump *dump, const char *key,
                       enum dump_fact fact)
{
    json_number_or_null(json, key, dump->facts.has[fact], dump->facts.value[fact]);
}

static void print_options(struct json *json, const struct dump *dump)
{
    json_key(json, "options");
    json_open(json, '{');
    for (char *const *option = dump->options; *option != NULL; option++) {
        char *const name = must_copy(*option);
        char *value = name;
        strsep(&value, "=");
        json_string(json, name, value);
        free(name);
    }
    json_close(json, '}');
}

static void print_occasion(struct json *json, const struct dump *dump)
{
    static const char *const sources[DUMP_SOURCES] = {
        [DUMP_OF_PROCESS] = "process", [DUMP_OF_REGION] = "region", [DUMP_OF_REPLAY] = "replay"};
    static const char *const moments[DUMP_MOMENTS][2] = {
        [MOMENT_REQUEST] = {"request", "calls"},  [MOMENT_EXIT] = {"exit", "exit_status"},
        [MOMENT_FATAL] = {"signal", "signal"},    [MOMENT_PEAK] = {"peak", "detail"},
        [MOMENT_OOM] = {"oom", "failed_request"}, [MOMENT_SNAPSHOT] = {"snapshot", "signal"},
    };
    json_number(json, "format_version", dump->version);
    json_string(json, "source", sources[dump->source]);
    json_key(json, "command");
    json_open(json, '[');
    for (char *const *word = dump->command; *word != NULL; word++) {
        json_element(json);
        escape_json(stdout, *word);
    }
    json_close(json, ']');
    print_options(json, dump);
    print_fact(json, dump, "pid", FACT_PID);
    print_fact(json, dump, "time", FACT_TIME);
    json_string(json, "moment", moments[dump->moment][0]);
    if (dump->facts.has[FACT_DETAIL])
        print_fact(json, dump, moments[dump->moment][1], FACT_DETAIL);
    json_string(json, "policy", policy_name(dump->policy));
    json_bool(json, "cache", dump->facts.value[FACT_CACHE] != 0);
    print_fact(json, dump, "arena_max", FACT_ARENA_LIMIT);
}

static void print_layout(struct json *json, const struct dump *dump,
                         const struct overview *overview)
{
    const struct heap_totals *const totals = &dump->totals;
    json_address(json, "base", dump->base);
    json_number(json, "arena_bytes", dump->arena_bytes);
    json_number(json, "peak_arena_bytes", dump->peak_arena_bytes);
    json_number(json, "used_bytes", totals->used_bytes);
    json_number(json, "used_blocks", totals->used_blocks);
    json_number(json, "data_bytes", overview->bytes[PART_DATA]);
    json_number_or_null(json, "rounding_bytes", dump_knows_rounding(dump),
                        overview->bytes[PART_ROUNDING]);
    json_number(json, "tag_bytes", overview->bytes[PART_TAGS]);
    json_number(json, "cached_bytes", totals->cached_bytes);
    json_number(json, "cached_blocks", totals->cached_blocks);
    json_number(json, "hole_bytes", totals->hole_bytes);
    json_number(json, "holes", totals->holes);
    json_number(json, "unread_bytes", overview->bytes[PART_UNREAD]);
    json_number(json, "largest_hole", totals->largest_hole);
    json_number(json, "largest_request", dump_largest_request(dump));
    json_fraction(json, "fragmentation", dump_fragmentation(dump));
    json_number_or_null(json, "rover", dump->has_rover, dump->rover);
}

static void print_process(struct json *json, const struct dump *dump,
                          const struct overview *overview)
{
    const bool paged = dump->page_bytes != 0;
    json_number_or_null(json, "resident_bytes", paged, dump->resident_bytes);
    json_number_or_null(json, "resident_hole_bytes", paged, overview->bytes[PART_HOLES_RESIDENT]);
    json_number_or_null(json, "returned_hole_bytes", paged, overview->bytes[PART_HOLES_RETURNED]);
    print_fact(json, dump, "rss_bytes", FACT_RSS_BYTES);
    print_fact(json, dump, "peak_rss_bytes", FACT_PEAK_RSS_BYTES);
    print_fact(json, dump, "allocations", FACT_ALLOCATIONS);
    print_fact(json, dump, "resizes", FACT_RESIZES);
    print_fact(json, dump, "frees", FACT_FREES);
    print_fact(json, dump, "failures", FACT_FAILURES);
    print_fact(json, dump, "peak_used_bytes", FACT_PEAK_LIVE_BYTES);
}

static const char *const share_names[SHARES] = {
    [SHARE_DATA] = "data",       [SHARE_TAGS] = "tags",
    [SHARE_CACHED] = "cached",   [SHARE_RETURNABLE] = "returnable",
    [SHARE_PINNED] = "pinned",   [SHARE_UNREAD] = "unread",
    [SHARE_AHEAD] = "ahead",     [SHARE_TABLES] = "tables",
    [SHARE_STACKS] = "stacks",   [SHARE_FILES] = "files",
    [SHARE_SHARED] = "shared",   [SHARE_MAPPINGS] = "mappings",
    [SHARE_OUTSIDE] = "outside",
};

static void print_footprint(struct json *json, const struct footprint *footprint)
{
    json_number_or_null(json, "returnable_bytes", footprint->has_residency,
                        footprint->resident[SHARE_RETURNABLE]);
    json_string(json, "main_cause",
                footprint->has_residency ? share_names[verdict_cause(footprint)] : NULL);
    if (!footprint->has_rss) {
        json_string(json, "rss_parts", NULL);
        return;
    }
    json_key(json, "rss_parts");
    json_open(json, '{');
    for (enum share share = 0; share < SHARES; share++) {
        const bool applies =
            share < FIRST_OUTER_SHARE || footprint->has_outer_shares == (share != SHARE_OUTSIDE);
        if (share_names[share] != NULL && applies)
            json_number(json, share_names[share], footprint->resident[share]);
    }
    json_close(json, '}');
}

static void print_site(struct json *json, const struct shown_sites *sites, uint32_t site,
                       const char *name_key)
{
    json_number(json, "site", site);
    json_string(json, name_key, namer_label(&sites->namer, site).text);
}

static void print_separators(struct json *json, const struct dump *dump,
                             const struct overview *overview, const struct shown_sites *sites)
{
    json_key(json, "separators");
    json_open(json, '[');
    for (size_t i = 0; i < overview->separator_count; i++) {
        const struct separator *const separator = &overview->separators[i];
        json_element(json);
        json_open(json, '{');
        json_address(json, "address", dump_address(dump, separator->first.offset));
        json_string(json, "state", block_state_name(separator->first.state));
        json_number(json, "blocks", separator->between.blocks);
        json_number(json, "bytes", separator->between.bytes);
        json_number(json, "hole_before", separator->hole_before);
        json_number(json, "hole_after", separator->hole_after);
        if (separator->first.site != 0)
            print_site(json, sites, separator->first.site, "site_name");
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void print_pinning(struct json *json, const struct shown_sites *sites)
{
    json_key(json, "pinning_sites");
    json_open(json, '[');
    for (size_t i = 0; i < sites->count; i++) {
        json_element(json);
        json_open(json, '{');
        print_site(json, sites, sites->pinning[i].site, "name");
        json_number(json, "blocks", sites->pinning[i].blocks);
        json_number(json, "live_bytes", sites->pinning[i].live_bytes);
        json_number(json, "pinned_bytes", sites->pinning[i].pinned_bytes);
        json_close(json, '}');
    }
    json_close(json, ']');
}

void show_json(const struct dump *dump, const struct overview *overview,
               const struct shown_sites *sites)
{
    struct json json = {0};
    json_open(&json, '{');
    print_occasion(&json, dump);
    print_layout(&json, dump, overview);
    print_process(&json, dump, overview);
    const struct footprint footprint = footprint_of(dump, overview);
    print_footprint(&json, &footprint);
    histogram_print_json(&json, "used_sizes", &overview->used);
    histogram_print_json(&json, "hole_sizes", &overview->holes);
    print_separators(&json, dump, overview, sites);
    print_pinning(&json, sites);
    sampling_print_json(&json, dump);
    fault_print_json(&json, dump);
    json_close(&json, '}');
}
