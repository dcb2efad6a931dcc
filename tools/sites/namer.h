/* Names for the sites of a dump.
 *
 *     struct site_namer namer = namer_open(&dump);
 *     for (each site to be shown)
 *         namer_want(&namer, site);
 *     for (each site to be shown)
 *         escape_terminal(stdout, namer_label(&namer, site).text);
 *     namer_close(&namer);
 *
 * Naming runs addr2line once for each module with unnamed addresses, hence the first loop. Names
 * are users' text: escape them. Site 0 is NO_SITE_NAME, with no places. */
#ifndef FITALLOC_TOOLS_SITES_NAMER_H
#define FITALLOC_TOOLS_SITES_NAMER_H

#include "dump/dump.h"
#include "symbols/stack_names.h"

#define NO_SITE_NAME "(no site)"

struct site_namer {
    const struct dump *dump;
    struct symbols *symbols;
    char **found; /* by module: its file from --symbols, or NULL */
};

/* As dump_open(), and refuses a dump without sites. */
bool namer_open_dump(struct dump *dump, const char *path);

struct site_namer namer_open(const struct dump *dump);
void namer_close(struct site_namer *namer);

void namer_want(const struct site_namer *namer, uint32_t site);

/* The places are valid until namer_close(). A frame's are those that the dump stores, unless
 * --symbols leads to better ones. */
const struct place *namer_place(const struct site_namer *namer, uint64_t frame);
void namer_stack(const struct site_namer *namer, uint32_t site, struct stack_names *names);

/* Whether naming has found the module's file gone or rebuilt. */
bool namer_missed(const struct site_namer *namer, const struct dump_module *module);

/* Lives until the end of the expression. */
struct site_text {
    char text[1024];
};

/* The headline, which passes over wrappers such as xmalloc: "parse (parse.c:12)". */
struct site_text namer_label(const struct site_namer *namer, uint32_t site);

/* One place, with its file's whole path or only the last part. */
struct site_text place_text(const struct place *place);
struct site_text place_brief_text(const struct place *place);

#endif
