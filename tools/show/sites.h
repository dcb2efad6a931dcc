/* What `show` adds for a dump with sites. */
#ifndef FITALLOC_TOOLS_SHOW_SITES_H
#define FITALLOC_TOOLS_SHOW_SITES_H

#include "show/overview.h"
#include "sites/namer.h"
#include "sites/totals.h"

#define SHOWN_SITES ((size_t)3)

struct shown_sites {
    struct site_namer namer;                /* it is ready for these sites and the separators' */
    struct site_total pinning[SHOWN_SITES]; /* each adds up the sites of one headline */
    size_t count;
};

/* Without sites, the count is 0. */
struct shown_sites shown_sites_open(const struct dump *dump, const struct overview *overview);
void shown_sites_close(struct shown_sites *sites);

#endif
