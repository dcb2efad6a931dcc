#include "measure/advice.h"

#include <stdio.h>

#define SHORT_SECONDS 0.1
/* Runs whose times are spread over this share of their median could hide a gain worth having. */
#define WIDE_SPREAD 0.25
#define SENTENCES_BYTES 1024

double candidate_change(const struct candidate *base, const struct candidate *other,
                        enum quantity quantity)
{
    return sample_change(&base->samples[quantity], &other->samples[quantity], quantity);
}

/* The sum of the shares that `other` saves, or 0 if it loses in anything. */
static double clear_gain(const struct candidate *base, const struct candidate *other)
{
    const double time = candidate_change(base, other, QUANTITY_SECONDS);
    const double memory = candidate_change(base, other, QUANTITY_PEAK_RSS);
    return time > 0 || memory > 0 ? 0 : -time - memory;
}

static const struct candidate *choose(const struct measurement *measurement)
{
    const struct candidate *const usual = &measurement->candidates[CANDIDATE_DEFAULT];
    const struct candidate *chosen = usual;
    for (const struct candidate *other = usual + 1;
         other < measurement->candidates + measurement->count; other++)
        if (other->failure == NULL && clear_gain(usual, other) > clear_gain(usual, chosen))
            chosen = other;
    return chosen;
}

/* The candidate that saves the most of `quantity` on `base`, whatever it costs; or NULL. */
static const struct candidate *thriftiest(const struct measurement *measurement,
                                          const struct candidate *base, enum quantity quantity)
{
    const struct candidate *found = NULL;
    double lowest = 0;
    for (size_t index = CANDIDATE_DEFAULT; index < measurement->count; index++) {
        const struct candidate *const other = &measurement->candidates[index];
        const double change = other->failure == NULL ? candidate_change(base, other, quantity) : 0;
        if (change < lowest) {
            lowest = change;
            found = other;
        }
    }
    return found;
}

static struct figure change_text(double change, enum quantity quantity)
{
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, "%.0f%% %s %s", 100 * (change < 0 ? -change : change),
             change < 0 ? "less" : "more", quantity == QUANTITY_SECONDS ? "time" : "peak RSS");
    return figure;
}

/* "Against glibc, it takes 9% less time and 4% more peak RSS." */
static void add_comparison(struct text *text, const struct candidate *base,
                           const struct candidate *other)
{
    const double time = candidate_change(base, other, QUANTITY_SECONDS);
    const double memory = candidate_change(base, other, QUANTITY_PEAK_RSS);
    const struct figure time_text = change_text(time, QUANTITY_SECONDS);
    const struct figure memory_text = change_text(memory, QUANTITY_PEAK_RSS);
    text_format(text, " Against %s, ", setting_text(base->setting).text);
    if (time != 0 && memory != 0)
        text_format(text, "it takes %s and %s.", time_text.text, memory_text.text);
    else if (time != 0 || memory != 0)
        text_format(text, "it takes %s; the difference in %s is noise.",
                    time != 0 ? time_text.text : memory_text.text, time != 0 ? "peak RSS" : "time");
    else
        text_format(text, "the differences in time and peak RSS are noise.");
}

static void add_trade(struct text *text, const struct measurement *measurement,
                      const struct candidate *chosen, enum quantity quantity)
{
    const struct candidate *const other = thriftiest(measurement, chosen, quantity);
    if (other == NULL)
        return;
    text_format(text, " If %s matters most, use %s.",
                quantity == QUANTITY_SECONDS ? "time" : "memory",
                setting_text(other->setting).text);
    add_comparison(text, chosen, other);
}

static char *recommend(const struct measurement *measurement, const struct advice *advice)
{
    const struct candidate *const glibc = &measurement->candidates[CANDIDATE_GLIBC];
    const struct candidate *const usual = &measurement->candidates[CANDIDATE_DEFAULT];
    char buffer[SENTENCES_BYTES];
    struct text text = text_over(buffer, sizeof buffer);
    if (advice->glibc_wins)
        text_format(&text, "This program does best on glibc. ");
    text_format(&text, "%s", advice->glibc_wins ? "On fitalloc, use " : "Use ");
    if (advice->chosen == usual) {
        text_format(&text, "the default, next fit: no other policy beats it by more than noise%s.",
                    thriftiest(measurement, usual, QUANTITY_SECONDS) != NULL ||
                            thriftiest(measurement, usual, QUANTITY_PEAK_RSS) != NULL
                        ? " without a cost"
                        : "");
    } else {
        text_format(&text, "%s.", setting_text(advice->chosen->setting).text);
        add_comparison(&text, usual, advice->chosen);
    }
    add_comparison(&text, glibc, advice->chosen);
    for (enum quantity quantity = 0; quantity < QUANTITIES; quantity++)
        add_trade(&text, measurement, advice->chosen, quantity);
    if (measurement->tuning[0] == '\0')
        return must_copy(buffer);
    return must_format("%s All this holds with %s, as exported.", buffer, measurement->tuning);
}

static bool varies_widely(const struct measurement *measurement)
{
    for (size_t index = 0; index < measurement->count; index++) {
        const struct candidate *const candidate = &measurement->candidates[index];
        const struct sample *const time = &candidate->samples[QUANTITY_SECONDS];
        if (candidate->failure == NULL && time->most - time->least > WIDE_SPREAD * time->median)
            return true;
    }
    return false;
}

struct advice advice_from(const struct measurement *measurement)
{
    const struct candidate *const glibc = &measurement->candidates[CANDIDATE_GLIBC];
    struct advice advice = {.chosen = choose(measurement)};
    advice.glibc_wins = clear_gain(advice.chosen, glibc) > 0;
    advice.recommendation = recommend(measurement, &advice);
    for (size_t index = 0; index < measurement->count; index++) {
        const struct candidate *const candidate = &measurement->candidates[index];
        if (candidate->failure != NULL)
            ARRAY_PUSH(&advice.notes,
                       must_format("With %s, the program %s.",
                                   setting_text(candidate->setting).text, candidate->failure));
    }
    if (glibc->samples[QUANTITY_SECONDS].median < SHORT_SECONDS)
        ARRAY_PUSH(&advice.notes,
                   must_copy("The runs are too short to time well; give the program more work."));
    else if (varies_widely(measurement))
        ARRAY_PUSH(&advice.notes, must_copy("The times vary widely, which can hide a real "
                                            "difference; try more --runs, or a quieter machine."));
    return advice;
}

void advice_finish(struct advice *advice)
{
    for (size_t at = 0; at < advice->notes.count; at++)
        free(advice->notes.items[at]);
    free(advice->notes.items);
    free(advice->recommendation);
}
