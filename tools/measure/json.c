#include "support/json.h"
#include "measure/view.h"
#include "support/escape.h"

static void print_figures(struct json *json, const struct candidate *usual,
                          const struct candidate *candidate)
{
    const struct sample *const time = &candidate->samples[QUANTITY_SECONDS];
    const struct sample *const memory = &candidate->samples[QUANTITY_PEAK_RSS];
    json_fraction(json, "seconds", time->median);
    json_fraction(json, "min_seconds", time->least);
    json_fraction(json, "max_seconds", time->most);
    json_fraction(json, "time_change", candidate_change(usual, candidate, QUANTITY_SECONDS));
    json_number(json, "peak_rss_bytes", (uint64_t)memory->median);
    json_number(json, "min_peak_rss_bytes", (uint64_t)memory->least);
    json_number(json, "max_peak_rss_bytes", (uint64_t)memory->most);
    json_fraction(json, "rss_change", candidate_change(usual, candidate, QUANTITY_PEAK_RSS));
}

/* Under `key`, those that have caches or those that have none. */
static void print_group(struct json *json, const char *key, const struct measurement *measurement,
                        bool cache)
{
    json_key(json, key);
    json_open(json, '{');
    for (size_t index = 0; index < measurement->count; index++) {
        const struct candidate *const candidate = &measurement->candidates[index];
        const struct setting setting = candidate->setting;
        if (cache != (setting.cache || !setting.preloaded))
            continue;
        json_key(json, setting.preloaded ? policy_name(setting.policy) : "glibc");
        json_open(json, '{');
        json_string(json, "failure", candidate->failure);
        if (candidate->failure == NULL)
            print_figures(json, &measurement->candidates[CANDIDATE_DEFAULT], candidate);
        json_close(json, '}');
    }
    json_close(json, '}');
}

void measurement_print_json(const struct measurement *measurement, const struct advice *advice)
{
    const struct setting chosen = advice->chosen->setting;
    struct json json = {0};
    json_open(&json, '{');
    json_string(&json, "command", measurement->command);
    json_number(&json, "runs", measurement->runs);
    print_group(&json, "measured", measurement, true);
    print_group(&json, "measured_without_caches", measurement, false);
    json_key(&json, "notes");
    json_open(&json, '[');
    for (size_t at = 0; at < advice->notes.count; at++) {
        json_element(&json);
        escape_json(stdout, advice->notes.items[at]);
    }
    json_close(&json, ']');
    json_bool(&json, "glibc_wins", advice->glibc_wins);
    json_string(&json, "recommended_policy", policy_name(chosen.policy));
    json_key(&json, "recommended_settings");
    json_open(&json, '{');
    if (chosen.policy != POLICY_NEXT)
        json_string(&json, "FITALLOC_POLICY", policy_name(chosen.policy));
    if (!chosen.cache)
        json_string(&json, "FITALLOC_CACHE", "off");
    json_close(&json, '}');
    json_string(&json, "recommendation", advice->recommendation);
    json_close(&json, '}');
}
