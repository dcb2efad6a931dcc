/* The stacks that follow the library's last words before abort(). With sites off there are none. */
#ifndef FITALLOC_OBSERVE_SITES_BLAME_H
#define FITALLOC_OBSERVE_SITES_BLAME_H

#include "core/fault.h"
#include "observe/sites/report.h"

/* Each is NO_SITE where it is not known. */
struct blame {
    uint32_t noticed_at; /* the call that is failing */
    uint32_t allocated_at;
    uint32_t freed_at;
    uint32_t neighbour_at; /* where the block before was allocated */
};

/* What is known of the blocks that a fault concerns. */
struct blame blame_of_fault(struct fault fault);

void blame_report(const struct blame *blame, printer *say);

/* The two together, for the call that is now failing. */
void blame_report_fault(struct fault fault);

#endif
