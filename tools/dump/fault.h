/* What is wrong with a dumped heap. */
#ifndef FITALLOC_TOOLS_DUMP_FAULT_H
#define FITALLOC_TOOLS_DUMP_FAULT_H

#include "dump/dump.h"
#include "support/json.h"

/* The fault, its place, and the block most likely to have caused it. */
void fault_print(const struct dump *dump);

/* The member "fault": null, or an object. */
void fault_print_json(struct json *json, const struct dump *dump);

/* One line on standard error, if there is a fault, for views that do not show it. */
void fault_warn(const struct dump *dump);

#endif
