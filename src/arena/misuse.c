#include "arena/misuse.h"

#include "core/walk.h"
#include "os/report.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

void (*misuse_explainer)(const char *call);
void (*misuse_postscript)(struct fault fault);

static void describe_block(struct text *text, struct fault fault)
{
    if (fault.size != 0)
        text_format(text, "a %zu-byte block", fault.size);
    else
        text_format(text, "a block");
}

static void describe(struct text *text, const char *call, const void *pointer, struct fault fault)
{
    const void *const payload = (const void *)((uintptr_t)arena.base + fault.offset + TAG_BYTES);
    switch (fault.kind) {
    case FAULT_FREED:
        text_format(text, strstr(call, "free") != NULL ? "double free of " : "use after free of ");
        describe_block(text, fault);
        break;
    case FAULT_FOREIGN:
        text_format(text, "invalid pointer: it is outside the arena, so malloc did not return it");
        break;
    case FAULT_MISALIGNED:
        text_format(text, "invalid pointer: it is misaligned, so malloc did not return it");
        break;
    case FAULT_INTERIOR:
        text_format(text, "invalid pointer: it is interior, %zu bytes into ",
                    (size_t)((uintptr_t)pointer - (uintptr_t)payload));
        describe_block(text, fault);
        text_format(text, " at %p", payload);
        break;
    case FAULT_TAG:
        text_format(text,
                    "heap corrupt: the tag before %p is overwritten; look for an overrun of the "
                    "block before, or an underrun",
                    payload);
        break;
    case FAULT_FOOTER:
        text_format(text,
                    "heap corrupt: a tag of the hole before %p is overwritten; look for an "
                    "underrun, an overrun or a write after free",
                    payload);
        break;
    case FAULT_LINKS:
        text_format(text,
                    "heap corrupt: the links of the freed block at %p are overwritten; look for a "
                    "write after free",
                    payload);
        break;
    default:
        text_format(text, "heap corrupt at %p: %s", payload, fault_text(fault.kind));
        break;
    }
}

/* A handler of SIGABRT that allocates may meet the same damage, and abort() would call it again
 * until the stack ran out. The signal is blocked while its handler runs. */
static void end_if_aborting(void)
{
    static __thread bool stopped_before;
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    if (stopped_before && sigismember(&blocked, SIGABRT)) {
        signal(SIGABRT, SIG_DFL);
        abort();
    }
    stopped_before = true;
}

void misuse_stop(const char *call, const void *pointer, struct fault fault)
{
    end_if_aborting();
    if (misuse_explainer != NULL && fault.kind >= FAULT_TAG)
        misuse_explainer(call);
    char buffer[256];
    struct text text = text_over(buffer, sizeof buffer);
    describe(&text, call, pointer, fault);
    if (pointer != NULL)
        report_fatal("%s(%p): %s", call, pointer, buffer);
    else
        report_fatal("%s(): %s", call, buffer);
    if (misuse_postscript != NULL)
        misuse_postscript(fault);
    abort();
}

void misuse_bad_pointer(const char *call, const void *pointer)
{
    const bool entered = arena_enter();
    const struct fault fault = heap_diagnose(&arena, pointer);
    if (entered)
        arena_leave();
    misuse_stop(call, pointer, fault);
}

void misuse_damage(const char *call, const void *pointer)
{
    const struct fault fault = arena.fault;
    arena.fault.kind = FAULT_NONE;
    arena_leave();
    misuse_stop(call, pointer, fault);
}
