#include "sim/json.h"

#include "core/policy.h"
#include "sim/put.h"
#include "support/escape.h"

static void print_blocks(const struct model *model)
{
    for (struct partition part = {0}; model_walk(model, &part);) {
        put_number(part.start == 0 ? "{\"start\":" : ",{\"start\":", part.start);
        put_number(",\"size\":", part.size);
        put_text(part.used ? ",\"used\":true,\"owner\":" : ",\"used\":false,\"owner\":");
        if (part.owner != NULL)
            escape_json(stdout, part.owner);
        else
            put_text("null");
        put_text("}");
    }
}

static void print_result(const struct step *step, const struct outcome *outcome,
                         const struct model *model)
{
    put_text(outcome->ok ? "\"ok\":true" : "\"ok\":false,\"reason\":");
    if (!outcome->ok)
        escape_json(stdout, outcome->reason);
    if (outcome->ok && step->kind == STEP_ALLOCATE) {
        put_number(",\"address\":", outcome->hole.start);
        put_number(",\"hole\":", outcome->hole.size);
    }
    size_t rover = 0;
    if (model_rover(model, &rover))
        put_number(",\"rover\":", rover);
    else
        put_text(",\"rover\":null");
    put_text(",\"blocks\":[");
    print_blocks(model);
    put_text("]");
}

void sim_print_json(const struct step *step, const struct outcome *outcomes,
                    const struct model *models, size_t count)
{
    put_number("{\"line\":", step->line);
    put_text(",\"command\":");
    escape_json(stdout, step->text);
    if (count == 1) {
        put_text(",");
        print_result(step, outcomes, models);
    } else {
        for (size_t i = 0; i < count; i++) {
            printf("%s\"%s\":{", i == 0 ? ",\"policies\":{" : "},", policy_name(models[i].policy));
            print_result(step, &outcomes[i], &models[i]);
        }
        put_text("}}");
    }
    put_text("}\n");
}
