/* --compare: a table with a column for each policy. Each array has POLICY_COUNT members. */
#ifndef FITALLOC_TOOLS_SIM_COLUMNS_H
#define FITALLOC_TOOLS_SIM_COLUMNS_H

#include "sim/step.h"

void columns_print_heading(const struct model *models);
void columns_print_step(const struct step *step, const struct outcome *outcomes,
                        const struct model *models);
void columns_print_summary(struct model *models, const size_t *refusals);

#endif
