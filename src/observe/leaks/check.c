#include "observe/leaks/check.h"

#include "arena/arena.h"
#include "observe/fail/fail.h"
#include "observe/leaks/scan.h"
#include "observe/observer.h"
#include "options/options.h"
#include "os/lock.h"
#include "os/report.h"

#include <errno.h>

static struct suppressions suppressions;
static struct lock turn;
static bool had_final;
static bool failed;

void leak_check_ready(void)
{
    if (options.suppressions != NULL)
        suppressions = suppressions_read(options.suppressions);
}

void leak_check_after_fork_in_child(void)
{
    turn = (struct lock){0};
    failed = false;
}

static enum finding scan_and_report(const struct registers *mine, enum sequel sequel)
{
    if (arena.base == NULL)
        return FOUND_NOTHING;
    struct leak_scan scan;
    const char *const problem = leak_scan_run(&scan, mine, sequel == SEQUEL_GOING_ON);
    if (problem != NULL) {
        report_process("no leak check: %s", problem);
        return FOUND_NO_ANSWER;
    }
    const enum finding finding = verdict_report(&scan.graph, &suppressions, sequel);
    leak_scan_close(&scan);
    return finding;
}

static enum finding check_in_turn(const struct registers *mine, enum sequel sequel, bool final)
{
    /* A signal has interrupted this thread's own check. */
    if (lock_is_mine(&turn))
        return FOUND_NO_ANSWER;
    const int saved_errno = errno;
    lock_acquire(&turn);
    const enum finding finding = had_final ? FOUND_NO_ANSWER : scan_and_report(mine, sequel);
    had_final |= final;
    if (finding != FOUND_NO_ANSWER) {
        __atomic_store_n(&failed, finding == FOUND_LEAKS, __ATOMIC_RELAXED);
        fail_note_leak_check(finding == FOUND_LEAKS);
    }
    if (sequel != SEQUEL_DEATH)
        lock_release(&turn);
    errno = saved_errno;
    return finding;
}

enum finding leak_check(const struct registers *mine, enum sequel sequel)
{
    return check_in_turn(mine, sequel, sequel != SEQUEL_GOING_ON);
}

bool leak_check_on_request(const void *entry, bool final)
{
    if (!options.leaks || !observers_own_process())
        return false;
    struct registers mine;
    registers_of_call(entry, &mine);
    return check_in_turn(&mine, SEQUEL_GOING_ON, final) == FOUND_LEAKS;
}

bool leak_check_has_failed(void)
{
    return __atomic_load_n(&failed, __ATOMIC_RELAXED);
}
