/* The few sites that a dump's size is owed to. */
#ifndef FITALLOC_TOOLS_EXPLAIN_CULPRITS_H
#define FITALLOC_TOOLS_EXPLAIN_CULPRITS_H

#include "show/footprint.h"
#include "sites/namer.h"
#include "sites/totals.h"

#define CULPRITS_MOST 6

struct culprit_list {
    struct site_total sites[CULPRITS_MOST]; /* each adds up the sites of one headline */
    size_t count;
};

struct culprits {
    struct site_namer namer;
    struct culprit_list holders;
    struct culprit_list pinners; /* empty where little is pinned */
    bool pinners_lead;           /* pinning is the main cause */
};

/* The dump has sites. */
struct culprits culprits_open(const struct dump *dump, const struct footprint *footprint);
void culprits_close(struct culprits *culprits);

/* At most `most` rows of each list. */
void culprits_print(const struct culprits *culprits, size_t most);

/* Who has allocated most often, freed blocks included. A zeroed one prints nothing. */
struct busiest {
    size_t allocations; /* 0 if the whole program made few */
    size_t all;
    const char *mark;
    struct site_text label;
};

struct busiest busiest_of(const struct dump *dump);
void busiest_print(const struct busiest *busiest);

#endif
