/* Sites in the library's own reports, by function, file and line. No malloc: the heap may be
 * damaged. Threads that are not reporting may keep running. */
#ifndef FITALLOC_OBSERVE_SITES_REPORT_H
#define FITALLOC_OBSERVE_SITES_REPORT_H

#include "symbols/stack_names.h"

/* Naming runs addr2line once for each module with unnamed addresses, so announce all the sites of
 * a report first. `symbols` is from symbols_open(). */
void site_want(struct symbols *symbols, uint32_t site);

/* Fills `names`; it is empty for NO_SITE. */
void site_names(struct symbols *symbols, uint32_t site, struct stack_names *names);

/* report() or the like. */
typedef void printer(const char *format, ...);

/* One indented line a frame. */
void site_report(struct symbols *symbols, uint32_t site, printer *say);

#endif
