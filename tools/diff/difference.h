/* What changed from one dump to another. */
#ifndef FITALLOC_TOOLS_DIFF_DIFFERENCE_H
#define FITALLOC_TOOLS_DIFF_DIFFERENCE_H

#include "dump/dump.h"
#include "show/histogram.h"
#include "support/allocate.h"

enum side {
    BEFORE,
    AFTER,
    SIDES
};

/* The used blocks of one size, or of one site. */
struct change {
    char *name;  /* users' text */
    size_t size; /* 0 for a site */
    int64_t blocks;
    int64_t bytes;
};

/* Those that changed, from the largest growth to the largest loss. */
typedef ARRAY_OF(struct change) change_list;

/* A block counts as kept if the other dump has one of its state and size at its offset. */
struct turnover {
    struct tally kept;
    struct tally only[SIDES];
};

struct difference {
    const struct dump *dumps[SIDES];
    bool same_process;
    const struct dump *sampled; /* the one whose sites are the coarser sample, or NULL */
    struct turnover used;
    struct turnover holes;
    struct histogram hole_sizes[SIDES];
    change_list sizes;
    change_list sites; /* empty unless both dumps have sites */
};

struct difference difference_between(const struct dump *before, const struct dump *after);
void difference_free(struct difference *difference);

/* The figures that are compared one to one. */
struct measure {
    const char *key;
    const char *name;
    bool in_bytes;
    bool known;
    uint64_t value;
};

#define MEASURES 9
void measures_of(const struct dump *dump, struct measure measures[MEASURES]);

void difference_print(const struct difference *difference, size_t top);
void difference_print_json(const struct difference *difference, size_t top);

#endif
