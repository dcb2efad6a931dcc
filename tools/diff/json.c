#include "support/json.h"
#include "diff/difference.h"
#include "show/overview.h"
#include "sites/ranking.h"

static void print_side(struct json *json, const char *key, const struct difference *difference,
                       enum side side)
{
    struct measure measures[MEASURES];
    measures_of(difference->dumps[side], measures);
    json_key(json, key);
    json_open(json, '{');
    for (size_t i = 0; i < MEASURES; i++)
        json_number_or_null(json, measures[i].key, measures[i].known, measures[i].value);
    json_fraction(json, "fragmentation", dump_fragmentation(difference->dumps[side]));
    histogram_print_json(json, "hole_sizes", &difference->hole_sizes[side]);
    json_close(json, '}');
}

static void print_change(struct json *json, const struct difference *difference)
{
    struct measure before[MEASURES], after[MEASURES];
    measures_of(difference->dumps[BEFORE], before);
    measures_of(difference->dumps[AFTER], after);
    json_key(json, "change");
    json_open(json, '{');
    for (size_t i = 0; i < MEASURES; i++)
        if (before[i].known && after[i].known)
            json_signed(json, before[i].key, (int64_t)(after[i].value - before[i].value));
    json_close(json, '}');
}

static void print_turnover(struct json *json, const char *key, const struct turnover *turnover)
{
    json_key(json, key);
    json_open(json, '{');
    json_number(json, "new_blocks", turnover->only[AFTER].blocks);
    json_number(json, "new_bytes", turnover->only[AFTER].bytes);
    json_number(json, "gone_blocks", turnover->only[BEFORE].blocks);
    json_number(json, "gone_bytes", turnover->only[BEFORE].bytes);
    json_number(json, "kept_blocks", turnover->kept.blocks);
    json_number(json, "kept_bytes", turnover->kept.bytes);
    json_close(json, '}');
}

static void print_changes(struct json *json, const char *key, const change_list *changes,
                          size_t top)
{
    json_key(json, key);
    json_open(json, '[');
    for (size_t i = 0; i < changes->count; i++) {
        const struct change *const change = &changes->items[i];
        if ((change->bytes > 0 ? i : changes->count - 1 - i) >= top)
            continue;
        json_element(json);
        json_open(json, '{');
        if (change->size != 0)
            json_number(json, "size", change->size);
        else
            json_string(json, "name", change->name);
        json_signed(json, "blocks", change->blocks);
        json_signed(json, "bytes", change->bytes);
        json_close(json, '}');
    }
    json_close(json, ']');
}

void difference_print_json(const struct difference *difference, size_t top)
{
    struct json json = {0};
    json_open(&json, '{');
    json_bool(&json, "same_process", difference->same_process);
    print_side(&json, "before", difference, BEFORE);
    print_side(&json, "after", difference, AFTER);
    print_change(&json, difference);
    print_turnover(&json, "used", &difference->used);
    print_turnover(&json, "holes", &difference->holes);
    print_changes(&json, "sizes", &difference->sizes, top);
    sampling_print_json(&json, difference->sampled != NULL ? difference->sampled
                                                           : difference->dumps[AFTER]);
    print_changes(&json, "sites", &difference->sites, top);
    json_close(&json, '}');
}
