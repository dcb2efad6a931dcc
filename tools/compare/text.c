#include "compare/view.h"
#include "support/colour.h"
#include "support/paragraph.h"

#include <string.h>
#include <sys/param.h>

static int column_width(const struct comparison *comparison, enum policy_column column)
{
    size_t width = strlen(policy_column_title(column));
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++)
        width = MAX(width, strlen(policy_cell(&comparison->policies[policy], column).text));
    return (int)width;
}

static void print_table(const struct comparison *comparison)
{
    printf("%spolicy", colour(COLOUR_BOLD));
    for (enum policy_column column = 0; column < POLICY_COLUMNS; column++)
        printf("  %*s", column_width(comparison, column), policy_column_title(column));
    printf("%s\n", colour(COLOUR_RESET));
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        printf("%s%-6s", policy == comparison->recommended ? colour(COLOUR_GOOD) : "",
               policy_name(policy));
        for (enum policy_column column = 0; column < POLICY_COLUMNS; column++)
            printf("  %*s", column_width(comparison, column),
                   policy_cell(&comparison->policies[policy], column).text);
        printf("%s\n", colour(COLOUR_RESET));
    }
}

void comparison_print(const struct comparison *comparison)
{
    replay_print_heading(&comparison->summary);
    putchar('\n');
    print_table(comparison);
    printf("\n%s%s\n%s%s\n", colour(COLOUR_DIM), POLICY_TABLE_KEY, REPLAY_MODEL,
           colour(COLOUR_RESET));
    replay_print_notes(&comparison->summary);
    printf("\n%s", colour(COLOUR_BOLD));
    paragraph_print("%s", comparison->recommendation);
    printf("%s" MEASURE_LEAD MEASURE_COMMAND "\n", colour(COLOUR_RESET));
}
