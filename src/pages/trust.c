#include "pages/trust.h"

#include "options/options.h"
#include "os/lock.h"
#include "os/memory.h"

#define WINDOW_MOST (16 * MIB)
#define MISTAKES_MOST 2
#define PROBES 2
/* In a table of records, the same fields are often zero in every one. */
#define PROBE_WORDS 16
#define MARK UINT32_C(0x9e9e9e9e)

static struct {
    bool busy;
    bool was_filled;
    bool was_cleared; /* filled with zeros, which only a mark can show */
    bool is_marked;
    bool was_trusted;
    bool is_advised;
    unsigned mistakes;
    unsigned unfilled; /* blocks since the last that was filled */
    uint32_t owner;    /* the thread that got the window, until that lapses */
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

static uint32_t *probe(size_t number)
{
    return (uint32_t *)(window().start + trust.size / 8 * (4 + 3 * number));
}

/* The block may be in use, and even protected, so the kernel does the reading. */
static bool probes_differ_from(uint32_t value)
{
    for (size_t number = 0; number < PROBES; number++) {
        size_t same = 0;
        while (same < PROBE_WORDS && !futex_word_differs(probe(number) + same, value))
            same++;
        if (same == PROBE_WORDS)
            return false;
    }
    return true;
}

static void mark_probes(void)
{
    for (size_t i = 0; i < PROBES * PROBE_WORDS; i++)
        probe(i / PROBE_WORDS)[i % PROBE_WORDS] = MARK;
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
    trust.was_filled = probes_differ_from(trust.is_marked ? MARK : 0);
    trust.was_cleared = trust.was_filled && trust.is_marked && !probes_differ_from(0);
    trust.mistakes += trust.was_trusted && !trust.was_filled;
    trust.size = 0;
}

void trust_offer(struct span fresh, bool is_recycled)
{
    fresh = span_inward(fresh, HUGE_PAGE);
    if (span_size(fresh) == 0 || !enter())
        return;
    /* Another thread may still be filling its block. */
    if (trust.size > 0 && (trust.owner == lock_thread_number() || trust.owner == 0))
        judge();
    if (trust.size == 0 && trust.mistakes < MISTAKES_MOST && (is_recycled || !trust.was_cleared) &&
        is_worth_a_look()) {
        trust.owner = lock_thread_number();
        trust.hidden_start = ~(uintptr_t)fresh.start;
        trust.size = smaller(span_size(fresh), WINDOW_MOST);
        trust.is_advised = trust.was_trusted = trust.was_filled;
        if (trust.is_advised)
            memory_prefer_huge_pages(fresh.start, trust.size, true);
        trust.is_marked = is_recycled;
        if (trust.is_marked)
            mark_probes();
    }
    PUBLISH(trust.busy, false);
}

void trust_settle(struct span span)
{
    if (span_size(span) < HUGE_PAGE || !enter())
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
    trust.owner = 0;
    PUBLISH(trust.busy, false);
}
