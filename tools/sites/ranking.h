/* The sites of a dump on standard output, as tables for people or as JSON. */
#ifndef FITALLOC_TOOLS_SITES_RANKING_H
#define FITALLOC_TOOLS_SITES_RANKING_H

#include "sites/namer.h"
#include "sites/totals.h"
#include "support/json.h"

#include <stdio.h>

struct ranking {
    enum site_measure measure;
    bool every_measure; /* a table for each */
    bool every_figure;  /* as in JSON, where a row has its allocations under any measure */
    size_t top;         /* 0 for all */
    bool merged;        /* one row for each headline */
    bool stacks;
};

/* The rows of the ranking's measure, not yet sorted. */
struct site_totals ranking_totals(const struct site_namer *namer, const struct ranking *ranking);

/* Adds up the sites that have the same headline, under the number of the largest. */
void ranking_merge(const struct site_namer *namer, struct site_totals *totals);

/* Sorts the totals, announces the names of the first `top`, and returns how many those are. */
size_t ranking_choose(const struct site_namer *namer, struct site_totals *totals,
                      enum site_measure measure, size_t top);

void ranking_print(const struct site_namer *namer, struct site_totals *totals,
                   const struct ranking *ranking);
void ranking_print_json(const struct site_namer *namer, struct site_totals *totals,
                        const struct ranking *ranking);

/* The members "estimated" and "sample_bytes". */
void sampling_print_json(struct json *json, const struct dump *dump);

/* The next place in the program's own code after the headline, or NULL. */
const struct place *headline_caller(const struct stack_names *names);

#endif
