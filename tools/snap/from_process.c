/* The dump of a living process.
 *
 * The layout changes only under the arena lock, which counts its turns. So a pass is good if the
 * lock was free at both its ends and had no turn between. Stopping threads makes that likely, and
 * also keeps blocks from passing between the program and its caches. A process that is asleep is
 * read without a stop, and of any other no more threads are stopped than it takes. */
#include "os/lock.h"
#include "os/system.h"
#include "snap/capture.h"
#include "snap/identity.h"
#include "snap/library.h"
#include "snap/pause.h"
#include "snap/proc.h"
#include "snap/snap.h"
#include "snap/survey.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MILLISECOND (SECOND_NANOSECONDS / 1000)
#define TRIES_MOST 100
/* Another snap may be in the way for a moment. */
#define REFUSALS_MOST 10
#define REFUSAL_NAPS 100

enum reach {
    STOP_NONE,
    STOP_MOST,
    STOP_ALL,
};

static const enum reach passes[] = {STOP_NONE, STOP_NONE, STOP_MOST, STOP_MOST,
                                    STOP_ALL,  STOP_ALL,  STOP_ALL,  STOP_ALL};

struct subject {
    struct process process;
    struct descriptor descriptor;
    struct dump_metadata metadata;
    struct pause pause;
    struct stop_refusal refusal; /* after one, the remaining passes go without a stop */
    struct lock_state at_start;  /* of this pass */
    struct lock_state stuck;     /* a turn that has outlasted all patience, if it is readable */
    uint64_t next_look;
};

static struct lock_state lock_now(const struct subject *subject)
{
    return library_lock(&subject->process.target, &subject->descriptor);
}

static bool is_locked(void *subject)
{
    return lock_now(subject).is_held;
}

/* With no thread stopped. False if the present holder never lets go. */
static bool outwait_holder(struct subject *subject)
{
    const uint64_t deadline = system_nanoseconds() + LOCK_PATIENCE_SECONDS * SECOND_NANOSECONDS;
    const struct lock_state first = lock_now(subject);
    for (; first.is_held && lock_states_equal(first, lock_now(subject)); lock_nap()) {
        if (lock_states_equal(first, subject->stuck) || system_nanoseconds() > deadline) {
            subject->stuck = first;
            return false;
        }
    }
    return true;
}

static void stop(struct subject *subject, enum reach reach)
{
    if (reach == STOP_NONE || subject->refusal.error != 0)
        return;
    const struct stop_order order = {subject->process.pid, reach == STOP_ALL, is_locked, subject};
    subject->refusal = pause_start(&subject->pause, &order);
    for (int i = 0; subject->refusal.error == EPERM && i < REFUSALS_MOST; i++) {
        for (int nap = 0; nap < REFUSAL_NAPS; nap++)
            lock_nap();
        subject->refusal = pause_start(&subject->pause, &order);
    }
}

/* Stops the threads with the lock free, unless that seems not to happen. */
static void find_moment(struct subject *subject, enum reach reach)
{
    for (int tries = 1;; tries++) {
        const bool is_moving = outwait_holder(subject);
        stop(subject, reach);
        subject->at_start = lock_now(subject);
        if (!subject->at_start.is_held || !is_moving || tries == TRIES_MOST)
            return;
        pause_end(&subject->pause);
    }
}

static bool holds_still(void *context, bool is_last)
{
    struct subject *const subject = context;
    const uint64_t now = system_nanoseconds();
    if (!is_last && now < subject->next_look)
        return true;
    subject->next_look = now + MILLISECOND;
    const bool is_still = lock_states_equal(subject->at_start, lock_now(subject));
    if (is_last || !is_still)
        pause_end(&subject->pause);
    else
        pause_extend(&subject->pause);
    return is_still;
}

static bool refuse_restless(struct subject *subject)
{
    struct target *const target = &subject->process.target;
    const struct stop_refusal refusal = subject->refusal;
    if (refusal.tracer != 0)
        return target_refuse(target,
                             "%s is busy and cannot be stopped, because process %d traces it; "
                             "detach that, or halt the program in it",
                             target->name, refusal.tracer);
    if (refusal.error == EPERM || refusal.error == EACCES)
        return process_refuse_permission(&subject->process, "stop");
    if (refusal.error != 0)
        return target_refuse(target, "cannot stop %s: %s", target->name, strerror(refusal.error));
    return target_refuse(target,
                         "the heap of %s changes even while its threads are stopped; try again, "
                         "and look for another process that shares its memory",
                         target->name);
}

static bool make_pass(struct subject *subject, enum reach reach, struct dump *dump,
                      uint64_t *missing)
{
    if (reach == STOP_NONE && proc_is_running(subject->process.pid))
        return false;
    find_moment(subject, reach);
    struct dump_metadata metadata = subject->metadata;
    dump_set_fact(&metadata.facts, FACT_TIME, system_date());
    if (subject->at_start.is_held)
        dump_set_fact(&metadata.facts, FACT_INTERRUPTED, 1);
    struct capture capture = {.target = &subject->process.target,
                              .descriptor = &subject->descriptor,
                              .metadata = &metadata,
                              .holds_still = holds_still,
                              .context = subject};
    const bool is_open = capture_dump(&capture, dump);
    pause_end(&subject->pause);
    *missing = capture.missing;
    if (!is_open || !capture.lacks_stacks || !process_has_ended(&subject->process))
        return is_open;
    dump_close(dump);
    return false;
}

/* A thread that runs on may write tags while they are copied, so a fault counts only once two
 * passes agree on it, or all threads were stopped. */
static bool make_passes(struct subject *subject, struct dump *dump)
{
    struct target *const target = &subject->process.target;
    struct fault seen = {0};
    for (size_t i = 0; i < COUNT_OF(passes) && target->problem == NULL; i++) {
        uint64_t missing = 0;
        if (!make_pass(subject, passes[i], dump, &missing))
            continue;
        const struct fault fault = dump->fault;
        if (fault.kind == FAULT_NONE || (passes[i] == STOP_ALL && subject->refusal.error == 0) ||
            (fault.kind == seen.kind && fault.offset == seen.offset)) {
            if (missing != 0)
                target_refuse(target,
                              "%s has no memory at 0x%" PRIx64 ", so the tag there counts as bad; "
                              "look for a munmap() of a part of the heap",
                              target->name, missing);
            return true;
        }
        seen = fault;
        dump_close(dump);
    }
    return target->problem == NULL && refuse_restless(subject);
}

static bool take(struct subject *subject, struct dump *dump)
{
    struct process *const process = &subject->process;
    if (!library_find(&process->target, &subject->descriptor))
        return false;
    dump_set_fact(&subject->metadata.facts, FACT_PID, (uint64_t)process->pid);
    identity_read(&process->target, &subject->descriptor, &subject->metadata);
    const bool is_taken = survey_process(process, &subject->descriptor, &subject->metadata) &&
                          make_passes(subject, dump);
    identity_free(&subject->metadata);
    return is_taken;
}

void snap_take_process(struct snap *snap, pid_t pid)
{
    *snap = (struct snap){0};
    snprintf(snap->name, sizeof snap->name, "process %d", pid);
    struct subject subject = {.metadata.source = DUMP_OF_PROCESS};
    struct target *const target = &subject.process.target;
    if (process_open(&subject.process, pid, snap->name)) {
        snap->is_taken = take(&subject, &snap->dump);
        /* Whatever else seems wrong follows from that. */
        if (!snap->is_taken && process_has_ended(&subject.process))
            target_refuse(target,
                          "%s ended, or became another program, while it was being read; "
                          "'fitalloc explain -- PROGRAM' follows a program to its end",
                          target->name);
    }
    snap->message = target->problem != NULL ? must_copy(target->problem) : NULL;
    process_close(&subject.process);
}
