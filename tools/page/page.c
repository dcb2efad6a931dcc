#include "page/page.h"

#include "page/embed.h"
#include "support/allocate.h"
#include "support/message.h"

#include <string.h>

EMBED_TEXT(page_style, "tools/page/page.css");
EMBED_TEXT(page_script, "tools/page/page.js");

void page_begin(FILE *out, const char *title, const char *style)
{
    fprintf(out,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
            "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
            "<title>%s</title>\n<style>\n%s%s</style>\n<script>\n%s</script>\n"
            "</head>\n<body>\n",
            title, page_style, style, page_script);
}

void page_end(FILE *out)
{
    fputs("</body>\n</html>\n", out);
}

struct page_colour page_colour(const char *name)
{
    char *const property = must_format("--%s: #", name);
    const char *const found = strstr(page_style, property);
    free(property);
    if (found == NULL)
        die("page.css has no colour \"%s\"", name);
    struct page_colour colour = {0};
    memcpy(colour.text, strchr(found, '#'), sizeof colour.text - 1);
    return colour;
}
