/* --json: one object a line for each step. */
#ifndef FITALLOC_TOOLS_SIM_JSON_H
#define FITALLOC_TOOLS_SIM_JSON_H

#include "sim/step.h"

/* With several models, their results stand side by side under "policies". */
void sim_print_json(const struct step *step, const struct outcome *outcomes,
                    const struct model *models, size_t count);

#endif
