#include "sim/columns.h"

#include "core/policy.h"
#include "os/text.h"
#include "support/escape.h"
#include "support/figures.h"

#include <string.h>

#define LABEL_WIDTH ((size_t)18)
#define CELL_WIDTH_MIN ((size_t)14)
#define NAME_WIDTH_MAX ((size_t)24)
#define GAP ((size_t)2)

/* A cell that is too wide pushes the next one aside, and later ones fall back into line. */
struct row {
    size_t cell_width;
    size_t written;
};

static struct row start_row(const struct model *models, const char *label)
{
    const size_t digits = (size_t)snprintf(NULL, 0, "%zu", models->units);
    const size_t width = 2 * digits + strlen(" ()") + GAP;
    return (struct row){width > CELL_WIDTH_MIN ? width : CELL_WIDTH_MIN,
                        escape_terminal_cut(stdout, label, 2 * NAME_WIDTH_MAX)};
}

static PRINTF_LIKE(3, 4) void print_cell(struct row *row, size_t column, const char *format, ...)
{
    const size_t start = LABEL_WIDTH + column * row->cell_width;
    const size_t padding = start > row->written + GAP ? start - row->written : GAP;
    printf("%*s", (int)padding, "");
    va_list arguments;
    va_start(arguments, format);
    row->written += padding + (size_t)vprintf(format, arguments);
    va_end(arguments);
}

void columns_print_heading(const struct model *models)
{
    printf(
        "Memory of %zu. A request shows its address and (the size of the hole that it took).\n\n",
        models->units);
    struct row row = start_row(models, "command");
    for (size_t i = 0; i < POLICY_COUNT; i++)
        print_cell(&row, i, "%s", policy_name(models[i].policy));
    putchar('\n');
}

static void print_layouts(const struct step *step, const struct model *models)
{
    struct partition parts[POLICY_COUNT] = {0};
    for (const char *label = step->text;; label = "") {
        bool more = false;
        struct row row = start_row(models, label);
        for (size_t i = 0; i < POLICY_COUNT; i++) {
            struct partition *const part = &parts[i];
            if (!model_walk(&models[i], part))
                continue;
            print_cell(&row, i, "%zu+%zu ", part->start, part->size);
            const char *const owner = part->owner != NULL ? part->owner : "#";
            row.written += escape_terminal_cut(stdout, part->used ? owner : "-", NAME_WIDTH_MAX);
            more |= part->start + part->size < models[i].units;
        }
        putchar('\n');
        if (!more)
            return;
    }
}

/* One line for each different reason. */
static void print_reasons(const struct outcome *outcomes, const struct model *models)
{
    bool printed[POLICY_COUNT] = {0};
    for (size_t i = 0; i < POLICY_COUNT; i++) {
        if (outcomes[i].ok || printed[i])
            continue;
        for (size_t same = i; same < POLICY_COUNT; same++) {
            if (strcmp(outcomes[same].reason, outcomes[i].reason) != 0)
                continue;
            printf("%s%s", same == i ? "  " : ", ", policy_name(models[same].policy));
            printed[same] = true;
        }
        fputs(": ", stdout);
        escape_terminal(stdout, outcomes[i].reason);
        putchar('\n');
    }
}

void columns_print_step(const struct step *step, const struct outcome *outcomes,
                        const struct model *models)
{
    if (step->kind == STEP_LIST) {
        print_layouts(step, models);
        return;
    }
    struct row row = start_row(models, step->text);
    for (size_t i = 0; i < POLICY_COUNT; i++) {
        const struct outcome *const outcome = &outcomes[i];
        if (!outcome->ok)
            print_cell(&row, i, "refused");
        else if (step->kind == STEP_ALLOCATE)
            print_cell(&row, i, "%zu (%zu)", outcome->hole.start, outcome->hole.size);
        else
            print_cell(&row, i, "%s %zu", step->kind == STEP_COMPACT ? "moved" : "freed",
                       outcome->amount);
    }
    putchar('\n');
    print_reasons(outcomes, models);
}

static void print_counts(const struct model *models, const char *label, const size_t *counts)
{
    struct row row = start_row(models, label);
    for (size_t i = 0; i < POLICY_COUNT; i++)
        print_cell(&row, i, "%zu", counts[i]);
    putchar('\n');
}

void columns_print_summary(struct model *models, const size_t *refusals)
{
    size_t free_units[POLICY_COUNT];
    size_t holes[POLICY_COUNT];
    size_t largest[POLICY_COUNT];
    for (size_t i = 0; i < POLICY_COUNT; i++) {
        free_units[i] = model_free_units(&models[i]);
        holes[i] = models[i].sparse.heap.holes;
        largest[i] = model_largest_hole(&models[i]);
    }
    putchar('\n');
    print_counts(models, "refusals", refusals);
    print_counts(models, "free", free_units);
    print_counts(models, "holes", holes);
    print_counts(models, "largest hole", largest);
    struct row row = start_row(models, "fragmentation");
    for (size_t i = 0; i < POLICY_COUNT; i++)
        print_cell(&row, i, "%s", percent_text(free_units[i] - largest[i], free_units[i]).text);
    putchar('\n');
}
