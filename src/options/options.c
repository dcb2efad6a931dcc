#include "options/options.h"

#include "os/parse.h"
#include "os/report.h"
#include "os/system.h"

#include <string.h>
#include <sys/auxv.h>

#define PREFIX "FITALLOC_"
/* A long value is cut short in a message, so that the valid choices still fit on the line. */
#define QUOTED_MAX 80

struct options options;

static int quoted_length(size_t length)
{
    return length < QUOTED_MAX ? (int)length : QUOTED_MAX;
}

static void report_unknown(struct slice name)
{
    char buffer[512];
    struct text known = text_over(buffer, sizeof buffer);
    for (const struct option_entry *entry = option_table; entry->variable != NULL; entry++) {
        if (entry->flag != NULL)
            text_format(&known, "%s%s", known.length > 0 ? ", " : "", entry->variable);
    }
    report("%.*s is not one of %s; ignoring it", quoted_length(name.length), name.start, buffer);
}

static void read_variable(const char *assignment)
{
    const char *const equals = strchrnul(assignment, '=');
    const struct slice name = {assignment, (size_t)(equals - assignment)};
    const char *const value = *equals == '=' ? equals + 1 : equals;

    const struct option_entry *entry = option_table;
    while (entry->variable != NULL && (strlen(entry->variable) != name.length ||
                                       memcmp(entry->variable, name.start, name.length) != 0))
        entry++;
    if (entry->variable == NULL) {
        report_unknown(name);
        return;
    }

    /* `VARIABLE= command` is how a shell turns a setting off for one command. */
    if (slice_trim(slice_of(value)).length == 0)
        return;
    options.observed |= entry->field > offsetof(struct options, observed);
    char buffer[128];
    struct text problem = text_over(buffer, sizeof buffer);
    if (!option_set(entry, value, &options, &problem))
        report("%s=%.*s %s; %s %s", entry->variable, quoted_length(strlen(value)), value, buffer,
               entry->fallback != NULL ? "using" : "ignoring",
               entry->fallback != NULL ? entry->fallback : "it");
}

void options_read(void)
{
    options.quarantine = SIZE_UNSET;
    char unused[1];
    struct text no_problem = text_over(unused, sizeof unused);
    for (const struct option_entry *entry = option_table; entry->variable != NULL; entry++) {
        if (entry->fallback != NULL)
            option_set(entry, entry->fallback, &options, &no_problem);
    }
    if (getauxval(AT_SECURE) != 0)
        return;

    for (char *const *variable = system_environment(); *variable != NULL; variable++) {
        if (**variable == PREFIX[0] && strncmp(*variable, PREFIX, strlen(PREFIX)) == 0)
            read_variable(*variable);
    }
    options.leaks |= options.leaks_on != 0;
    if (options.leaks && options.sites == 0)
        options.sites = SITES_WHOLE_STACK;
    if (options.leaks && options.sample != 0) {
        report("the leak check needs the site of every block; ignoring FITALLOC_SAMPLE");
        options.sample = 0;
    }
}
