#include "observe/unwind/unwind.h"

#include "observe/unwind/machine.h"
#include "observe/unwind/modules.h"
#include "observe/unwind/rule_cache.h"

#include <errno.h>
#include <sys/auxv.h>
#include <unwind.h>

/* A frame pointer further above the stack pointer than this is not one. */
#define LARGEST_FRAME ((uintptr_t)1 << 30)

static struct unwind_counts counts;

/* Set while this thread runs code that a nested malloc, from a signal handler or an interposed
 * libc function, must not enter again. The nested call makes do with the rules in the cache. */
static __thread volatile bool reading_rule;
static __thread volatile bool in_libgcc;

static bool is_vdso(const struct loaded *loaded)
{
    return loaded->bias != 0 && loaded->bias == getauxval(AT_SYSINFO_EHDR);
}

static union rule read_rule(uintptr_t return_address)
{
    /* A call may be its function's last instruction. */
    const uintptr_t call = return_address - 1;
    struct loaded loaded;
    /* Not cached: a module may be loaded here later. */
    if (!loader_find(call, &loaded))
        return (union rule){.kind = RULE_LAST, .layer = LAYER_OF_NO_MODULE};

    union rule rule = rule_at(loaded_unwind_header(&loaded), call);
    /* aarch64's signal trampoline has no unwinding instructions; libgcc knows it by sight. */
    if (rule.kind == RULE_LAST && is_vdso(&loaded))
        rule.kind = RULE_ODD;
    rule.layer = modules_enter(&loaded);
    if (rule.layer != LAYER_OF_NO_MODULE)
        rule_cache_add(return_address, rule);
    __atomic_fetch_add(&counts.rules_read, 1, __ATOMIC_RELAXED);
    return rule;
}

static __attribute__((noinline, cold)) union rule learn_rule(uintptr_t return_address)
{
    if (reading_rule)
        return (union rule){.kind = RULE_LAST, .layer = LAYER_OF_NO_MODULE};
    const int saved_errno = errno;
    reading_rule = true;
    const union rule rule = read_rule(return_address);
    reading_rule = false;
    errno = saved_errno;
    return rule;
}

ALWAYS_INLINE union rule rule_for(const struct rule_table *table, uintptr_t return_address)
{
    const uint64_t word = rule_cache_find(table, return_address).word;
    return (union rule){.word = LIKELY(word != 0) ? word : learn_rule(return_address).word};
}

ALWAYS_INLINE bool is_hidden(const struct unwinding *unwinding, uintptr_t address)
{
    return address - unwinding->hidden_start < unwinding->hidden_bytes;
}

/* A damaged stack can hold anything, which must not spill into the layer. */
ALWAYS_INLINE uint64_t frame_of(union rule rule, uintptr_t address)
{
    return frame_make(rule.layer, frame_address(address));
}

struct libgcc_walk {
    const struct unwinding *unwinding;
    size_t count;
    bool started;
};

static _Unwind_Reason_Code take_libgcc_frame(struct _Unwind_Context *context, void *argument)
{
    struct libgcc_walk *const walk = argument;
    int interrupted = 0;
    uintptr_t address = without_signature(_Unwind_GetIPInfo(context, &interrupted));
    if (address == 0)
        return _URC_END_OF_STACK;
    /* Readers of a frame step back one byte, to reach the call. */
    address += interrupted != 0;
    if (walk->started && !is_hidden(walk->unwinding, address))
        walk->unwinding->frames[walk->count++] =
            frame_of(rule_for(rule_cache_table(), address), address);
    walk->started = true;
    return walk->count < walk->unwinding->most ? _URC_NO_REASON : _URC_END_OF_STACK;
}

/* Starts again from the top, leaving out its own frame. `count` frames are known already. */
static __attribute__((noinline, cold)) size_t walk_with_libgcc(const struct unwinding *unwinding,
                                                               size_t count)
{
    if (in_libgcc || reading_rule)
        return count;
    struct libgcc_walk walk = {.unwinding = unwinding};
    in_libgcc = true;
    _Unwind_Backtrace(take_libgcc_frame, &walk);
    in_libgcc = false;
    __atomic_fetch_add(&counts.libgcc_walks, 1, __ATOMIC_RELAXED);
    return walk.count;
}

/* Moves to the caller's frame. False if there is none. */
ALWAYS_INLINE __attribute__((no_sanitize("address"))) bool step(struct registers *at,
                                                                union rule rule)
{
    if (rule.kind != RULE_FROM_SP) {
        if (rule.kind != RULE_FROM_FP || at->fp - at->sp > LARGEST_FRAME)
            return false;
        at->sp = at->fp;
    }
    const uintptr_t *const top = (const uintptr_t *)at->sp + rule.frame_words;
    at->sp = (uintptr_t)top;
    at->pc = without_signature(*(top + CALLER_SLOTS - rule.return_slot));
    if (rule.fp_slot != 0)
        at->fp = *(top + CALLER_SLOTS - rule.fp_slot);
    return at->pc != 0;
}

__attribute__((noinline, no_sanitize("address"))) size_t
unwind_stack(const struct unwinding *unwinding)
{
    /* Copies, so that storing a frame does not make the compiler load them again. */
    const struct unwinding wanted = *unwinding;
    const struct rule_table *const shared = rule_cache_table();
    const struct rule_table table = {.mask = shared->mask, .slots = shared->slots};
    struct registers at = registers_here();
    size_t count = 0;
    for (;;) {
        const union rule rule = rule_for(&table, at.pc);
        if (!is_hidden(&wanted, at.pc)) {
            wanted.frames[count++] = frame_of(rule, at.pc);
            if (count == wanted.most)
                return count;
        }
        if (step(&at, rule))
            continue;
        if (rule.kind != RULE_ODD)
            return count;
        break;
    }
    count = walk_with_libgcc(unwinding, count);
    /* No tail call: this frame must be on the stack that libgcc sees. */
    __asm__ volatile("" : "+r"(count));
    return count;
}

void unwind_module_gone(const void *name)
{
    const struct dump_module *const module = modules_leave(name);
    if (module != NULL)
        rule_cache_forget(frame_address(module->start), frame_address(module->end));
}

struct unwind_counts unwind_counts(void)
{
    return (struct unwind_counts){__atomic_load_n(&counts.rules_read, __ATOMIC_RELAXED),
                                  __atomic_load_n(&counts.libgcc_walks, __ATOMIC_RELAXED)};
}
