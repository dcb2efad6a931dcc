#include "support/unobserved.h"

#include <string.h>
#include <unistd.h>

#define PREFIX "FITALLOC_"
#define DISGUISE "\1ITALLOC_"

static void rename_variables(char **environment, const char *from, const char *to)
{
    for (; *environment != NULL; environment++)
        if (strncmp(*environment, from, strlen(from)) == 0)
            **environment = *to;
}

void unobserved_hide_options(int argc, char **argv, char **environment)
{
    (void)argc;
    (void)argv;
    rename_variables(environment, PREFIX, DISGUISE);
}

void unobserved_restore_options(void)
{
    rename_variables(environ, DISGUISE, PREFIX);
}
