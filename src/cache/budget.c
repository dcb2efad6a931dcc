#include "cache/budget.h"

#include "arena/page_return.h"

#define BUDGET (40 * MIB)
#define BUDGET_SHARE 8
#define LEFT_OVER_FACTOR 4
#define GRANT_STEP (16 * KIB)
#define UNFILLED_MOST (8 * MIB)

static struct {
    size_t granted;
    size_t holders;
    bool is_short;
} budget __attribute__((aligned(64)));

size_t budget_granted(void)
{
    return __atomic_load_n(&budget.granted, __ATOMIC_RELAXED);
}

size_t budget_holders(void)
{
    return __atomic_load_n(&budget.holders, __ATOMIC_RELAXED);
}

static size_t left_over(void)
{
    return excess(BUDGET + page_return_live_bytes() / BUDGET_SHARE, budget_granted());
}

bool budget_cover(struct cache *cache, size_t bytes)
{
    const size_t needed = cache->charged + bytes;
    if (needed <= cache->grant)
        return true;
    if (needed > cache->earned)
        return false;
    const size_t grant = align_up(needed, GRANT_STEP);
    if (grant > LEFT_OVER_FACTOR * excess(left_over(), grant - cache->grant)) {
        if (!READ_SHARED(budget.is_short))
            WRITE_SHARED(budget.is_short, true);
        return false;
    }
    if (cache->grant == 0)
        __atomic_add_fetch(&budget.holders, 1, __ATOMIC_RELAXED);
    __atomic_add_fetch(&budget.granted, grant - cache->grant, __ATOMIC_RELAXED);
    WRITE_SHARED(cache->grant, grant);
    return true;
}

void budget_trim(struct cache *cache)
{
    const size_t grant = align_up(cache->charged, GRANT_STEP) + UNFILLED_MOST;
    if (cache->grant <= grant || !page_return_has_slack())
        return;
    __atomic_sub_fetch(&budget.granted, cache->grant - grant, __ATOMIC_RELAXED);
    WRITE_SHARED(cache->grant, grant);
}

void budget_release(struct cache *cache)
{
    if (cache->grant == 0)
        return;
    __atomic_sub_fetch(&budget.holders, 1, __ATOMIC_RELAXED);
    __atomic_sub_fetch(&budget.granted, cache->grant, __ATOMIC_RELAXED);
    WRITE_SHARED(cache->grant, 0);
}

void budget_after_fork(const struct cache *all)
{
    budget.granted = budget.holders = 0;
    for (const struct cache *cache = all; cache != NULL; cache = cache->next) {
        budget.granted += cache->grant;
        budget.holders += cache->grant > 0;
    }
}

bool budget_is_exceeded(const struct cache *cache)
{
    return budget_is_short(false) && cache->grant > GRANT_STEP + 2 * LEFT_OVER_FACTOR * left_over();
}

bool budget_is_short(bool forget)
{
    const bool is_short = READ_SHARED(budget.is_short);
    if (is_short && forget)
        WRITE_SHARED(budget.is_short, false);
    return is_short;
}
