/* What every offline HTML page shares: its frame, page.css with the palette, and page.js. */
#ifndef FITALLOC_TOOLS_PAGE_PAGE_H
#define FITALLOC_TOOLS_PAGE_PAGE_H

#include <stdio.h>

/* Writes everything up to and including <body>. `title` is trusted markup; `style` follows the
 * shared stylesheet. The page may run its own inline scripts, and may fetch nothing. */
void page_begin(FILE *out, const char *title, const char *style);

void page_end(FILE *out);

struct page_colour {
    char text[sizeof "#rrggbb"];
};

/* The value of --NAME in page.css, for pictures that cannot use the stylesheet. */
struct page_colour page_colour(const char *name);

#endif
