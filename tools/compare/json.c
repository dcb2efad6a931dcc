#include "compare/view.h"

void comparison_print_json(const struct comparison *comparison)
{
    struct json json = {0};
    json_open(&json, '{');
    replay_json_summary(&json, &comparison->summary);
    json_key(&json, "policies");
    json_open(&json, '{');
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        json_key(&json, policy_name(policy));
        json_open(&json, '{');
        replay_json_figures(&json, &comparison->policies[policy]);
        json_number(&json, "holes_visited", comparison->policies[policy].visits);
        json_close(&json, '}');
    }
    json_close(&json, '}');
    json_string(&json, "recommended_policy", policy_name(comparison->recommended));
    json_key(&json, "recommended_settings");
    json_open(&json, '{');
    if (comparison->recommended != POLICY_NEXT) {
        json_string(&json, "FITALLOC_POLICY", policy_name(comparison->recommended));
        json_string(&json, "FITALLOC_CACHE", "off");
    }
    json_close(&json, '}');
    json_string(&json, "recommendation", comparison->recommendation);
    json_close(&json, '}');
}
