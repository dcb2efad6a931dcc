#include "support/help.h"

#include "core/policy.h"
#include "os/text.h"
#include "support/allocate.h"

#include <stdio.h>
#include <string.h>

#define HELP_COLUMN 26
#define LINE_COLUMNS 80

static void print_synopsis(const struct usage *usage)
{
    const char *lead = "Usage:";
    for (const char *form = usage->synopsis; *form != '\0'; lead = "") {
        const size_t length = strcspn(form, "\n");
        printf("%-6s fitalloc %s %.*s\n", lead, usage->name, (int)length, form);
        form += length + (form[length] == '\n');
    }
}

/* Wraps `help` into the right-hand column, of a line that has reached `column`. */
static void print_wrapped(const char *help, int column)
{
    bool first = true;
    while (*help != '\0') {
        const int length = (int)strcspn(help, " ");
        if (first ? column >= HELP_COLUMN - 1 : column + 1 + length > LINE_COLUMNS) {
            putchar('\n');
            column = 0;
        }
        const int gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        column += printf("%*s%.*s", gap, "", length, help);
        help += length;
        help += strspn(help, " ");
        first = false;
    }
    putchar('\n');
}

const char *policy_choices(void)
{
    static char buffer[POLICY_COUNT * sizeof "one of a-long-name"];
    struct text text = text_over(buffer, sizeof buffer);
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++)
        text_format(&text, "%s %s", policy == 0 ? "one of" : ",", policy_name(policy));
    return buffer;
}

static void print_flag(const struct flag *flag)
{
    int column = flag->letter != 0 ? printf("  -%c, ", flag->letter) : printf("      ");
    column += printf("--%s", flag->name);
    if (flag->argument != NULL)
        column += printf(flag->optional ? "[=%s]" : " %s", flag->argument);
    char *const help = flag->choices != NULL ? must_format("%s; %s", flag->choices(), flag->help)
                                             : must_copy(flag->help);
    print_wrapped(help, column);
    free(help);
}

void help_print(const struct usage *usage)
{
    static const struct flag help = {.name = "help", .letter = 'h', .help = "print this help"};
    print_synopsis(usage);
    printf("\n%s\n\nFlags:\n", usage->description);
    for (const struct flag *flag = usage->flags; flag != NULL && flag->name != NULL; flag++)
        print_flag(flag);
    print_flag(&help);
    if (usage->epilogue != NULL)
        printf("\n%s\n", usage->epilogue);
}
