#include "pages/trust.h"

#include "options/options.h"
#include "os/lock.h"
#include "os/memory.h"

#define WINDOW_MOST (16 * MIB)
#define MISTAKES_MOST 2
#define PROBES 4
/* In a table of records, the same fields are often zero in every one. */
#define PROBE_WORDS 16

static struct {
    bool busy;
    bool was_filled;
    bool was_trusted;
    bool is_advised;
    unsigned mistakes;
    unsigned unfilled; /* blocks since the last that was filled */
    /* Inverted, or the leak scan would take it for a pointer into the block. */
    uintptr_t hidden_start;
    size_t size; /* 0 if there is no window */
} trust;

static bool enter(void)
{
    return options.huge_pages && !__atomic_exchange_n(&trust.busy, true, __ATOMIC_ACQUIRE);
}

static struct span window(void)
{
    return (struct span){(char *)~trust.hidden_start, (char *)~trust.hidden_start + trust.size};
}

/* The block may be in use, and even protected, so the kernel does the reading. */
static bool holds_something(const void *line)
{
    for (size_t i = 0; i < PROBE_WORDS; i++) {
        if (futex_word_is_set((const uint32_t *)line + i))
            return true;
    }
    return false;
}

static bool is_filled(struct span span)
{
    for (size_t i = 0; i < PROBES; i++) {
        if (!holds_something(span.start + span_size(span) / 2 / PROBES * (2 * i + 1)))
            return false;
    }
    return true;
}

/* A look costs a page fault, so a program whose blocks are sparse gets ever fewer. */
static bool is_worth_a_look(void)
{
    trust.unfilled = trust.was_filled ? 0 : trust.unfilled + 1;
    return (trust.unfilled & (trust.unfilled - 1)) == 0;
}

/* This keeps the arena one mapping. Its huge pages stay. */
static void withdraw_advice(void)
{
    if (trust.is_advised)
        memory_prefer_huge_pages(window().start, trust.size, false);
    trust.is_advised = false;
}

static void judge(void)
{
    withdraw_advice();
    trust.was_filled = is_filled(window());
    trust.mistakes += trust.was_trusted && !trust.was_filled;
    trust.size = 0;
}

void trust_offer(struct span fresh)
{
    fresh = span_inward(fresh, HUGE_PAGE);
    if (span_size(fresh) == 0 || !enter())
        return;
    if (trust.size > 0)
        judge();
    if (trust.mistakes < MISTAKES_MOST && is_worth_a_look()) {
        trust.hidden_start = ~(uintptr_t)fresh.start;
        trust.size = smaller(span_size(fresh), WINDOW_MOST);
        trust.is_advised = trust.was_trusted = trust.was_filled;
        if (trust.is_advised)
            memory_prefer_huge_pages(fresh.start, trust.size, true);
    }
    PUBLISH(trust.busy, false);
}

void trust_settle(struct span span)
{
    if (!enter())
        return;
    if (span_size(span_common(span, window())) > 0)
        judge();
    PUBLISH(trust.busy, false);
}

void trust_lapse(void)
{
    if (!enter())
        return;
    withdraw_advice();
    PUBLISH(trust.busy, false);
}
