#include "measure/view.h"
#include "support/colour.h"
#include "support/escape.h"
#include "support/paragraph.h"

#define LABEL_COLUMNS 12
#define ROW_NAME "%-15s"
#define CELLS " %10s %7s %7s"
#define SECONDS_WITH_FRACTION 1000

static struct figure median_text(const struct sample *sample, enum quantity quantity)
{
    struct figure figure;
    if (quantity == QUANTITY_SECONDS)
        snprintf(figure.text, sizeof figure.text, "%.*f s",
                 sample->median < SECONDS_WITH_FRACTION ? 3 : 0, sample->median);
    else
        snprintf(figure.text, sizeof figure.text, "%s", size_text((size_t)sample->median).text);
    return figure;
}

static void print_cells(const struct candidate *usual, const struct candidate *candidate,
                        enum quantity quantity)
{
    const struct sample *const sample = &candidate->samples[quantity];
    const double change = candidate_change(usual, candidate, quantity);
    struct figure spread, against = {"noise"};
    snprintf(spread.text, sizeof spread.text, "%.0f%%",
             sample->median > 0 ? 100 * (sample->most - sample->least) / sample->median : 0);
    if (change != 0)
        snprintf(against.text, sizeof against.text, "%+.0f%%", 100 * change);
    printf(CELLS, median_text(sample, quantity).text, spread.text,
           candidate == usual ? "-" : against.text);
}

static void print_table(const struct measurement *measurement, const struct advice *advice)
{
    printf("%s" ROW_NAME CELLS CELLS "%s\n", colour(COLOUR_BOLD), "allocator", "time", "spread",
           "vs next", "peak RSS", "spread", "vs next", colour(COLOUR_RESET));
    for (size_t index = 0; index < measurement->count; index++) {
        const struct candidate *const candidate = &measurement->candidates[index];
        const bool best =
            advice->glibc_wins ? index == CANDIDATE_GLIBC : candidate == advice->chosen;
        printf("%s" ROW_NAME, best ? colour(COLOUR_GOOD) : "",
               setting_name(candidate->setting).text);
        if (candidate->failure != NULL)
            printf(" %10s", "failed");
        for (enum quantity quantity = 0; candidate->failure == NULL && quantity < QUANTITIES;
             quantity++)
            print_cells(&measurement->candidates[CANDIDATE_DEFAULT], candidate, quantity);
        printf("%s\n", colour(COLOUR_RESET));
    }
}

void measurement_print(const struct measurement *measurement, const struct advice *advice)
{
    printf("%-*s", LABEL_COLUMNS, "command");
    escape_terminal_cut(stdout, measurement->command, SCREEN_COLUMNS - LABEL_COLUMNS);
    printf("\n%-*s%zu runs of each, in turns\n\n", LABEL_COLUMNS, "measured", measurement->runs);
    print_table(measurement, advice);
    printf("\n%s", colour(COLOUR_DIM));
    paragraph_print("These are medians, and the spread is the range of the runs. The first row is "
                    "the program without fitalloc: on glibc's malloc, unless it brings its own.");
    fputs(colour(COLOUR_RESET), stdout);
    for (size_t at = 0; at < advice->notes.count; at++)
        paragraph_print("%s", advice->notes.items[at]);
    printf("\n%s", colour(COLOUR_BOLD));
    paragraph_print("%s", advice->recommendation);
    fputs(colour(COLOUR_RESET), stdout);
}
