#include "sim/step.h"

#include "os/text.h"

#include <stdio.h>

static PRINTF_LIKE(1, 2) struct outcome refuse(const char *format, ...)
{
    struct outcome outcome = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(outcome.reason, sizeof outcome.reason, format, arguments);
    va_end(arguments);
    return outcome;
}

static struct outcome succeed(size_t amount)
{
    return (struct outcome){.ok = true, .amount = amount};
}

static struct outcome refuse_for_room(struct model *model, size_t size)
{
    const size_t free_units = model_free_units(model);
    const size_t largest = model_largest_hole(model);
    if (free_units == 0)
        return refuse("needs %zu; memory is full", size);
    if (free_units >= size)
        return refuse("needs %zu; the largest hole is %zu; %zu are free, so compaction would help",
                      size, largest, free_units);
    return refuse("needs %zu; the largest hole is %zu; only %zu %s free", size, largest, free_units,
                  free_units == 1 ? "is" : "are");
}

static struct outcome allocate(const struct step *step, struct model *model, size_t granule)
{
    if (step->size <= 0)
        return refuse("the size must be above 0");
    if (step->size >= NUMBER_LIMIT)
        return refuse("needs far more than the %zu of all memory", model->units);
    struct outcome outcome = succeed(((size_t)step->size + granule - 1) / granule * granule);
    const enum policy policy = step->has_policy ? step->policy : model->policy;
    if (!model_allocate(model, outcome.amount, policy, step->name, &outcome.hole))
        return refuse_for_room(model, outcome.amount);
    return outcome;
}

static struct outcome release(const struct step *step, struct model *model)
{
    const size_t freed = model_release(model, step->name);
    if (freed > 0)
        return succeed(freed);
    const struct owner *const similar = owners_find_similar(&model->owners, step->name);
    if (similar != NULL)
        return refuse("no block belongs to %s; did you mean %s?", step->name, similar->name);
    return refuse("no block belongs to %s", step->name);
}

static struct outcome free_range(const struct step *step, struct model *model)
{
    if (step->offset < 0)
        return refuse("the offset must not be negative");
    if (step->size <= 0)
        return refuse("the size must be above 0");
    const size_t start = (size_t)step->offset;
    const size_t size = (size_t)step->size;
    if (start + size > model->units)
        return refuse("the range leaves memory, whose last address is %zu", model->units - 1);
    struct partition hole;
    if (model_hole_in(model, start, size, &hole))
        return refuse("the range overlaps the hole from %zu to %zu", hole.start,
                      hole.start + hole.size - 1);
    model_free_range(model, start, size);
    return succeed(size);
}

struct outcome step_apply(const struct step *step, struct model *model, size_t granule)
{
    switch (step->kind) {
    case STEP_ALLOCATE:
        return allocate(step, model, granule);
    case STEP_RELEASE:
        return release(step, model);
    case STEP_FREE:
        return free_range(step, model);
    case STEP_COMPACT:
        return succeed(model_compact(model));
    default:
        return succeed(0);
    }
}
