#include "os/lock.h"

#include "os/system.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Some ten microseconds, which is about what sleeping and being woken costs. A holder that is
 * running seldom keeps the lock longer. */
#define SPINS 600

__thread uint32_t lock_thread_number_;

uint32_t lock_number_thread(void)
{
    static uint32_t last;
    while (lock_thread_number_ == 0)
        lock_thread_number_ = __atomic_add_fetch(&last, 1, __ATOMIC_RELAXED) & ~LOCK_HAS_SLEEPERS;
    return lock_thread_number_;
}

/* False if the deadline, which may be NULL, has passed. */
static bool futex(struct lock *lock, int operation, uint32_t value, const struct timespec *deadline)
{
    const int saved = errno;
    const bool in_time = syscall(SYS_futex, &lock->word, operation, value, deadline, NULL,
                                 FUTEX_BITSET_MATCH_ANY) >= 0 ||
                         errno != ETIMEDOUT;
    errno = saved;
    return in_time;
}

static void relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#endif
}

static bool change(struct lock *lock, uint32_t from, uint32_t to)
{
    return __atomic_compare_exchange_n(&lock->word, &from, to, false, __ATOMIC_ACQUIRE,
                                       __ATOMIC_RELAXED);
}

static bool wait_until(struct lock *lock, const struct timespec *deadline)
{
    const uint32_t self = lock_thread_number();
    for (unsigned spin = 0; spin < SPINS; spin++) {
        if (__atomic_load_n(&lock->word, __ATOMIC_RELAXED) == 0 && change(lock, 0, self))
            return true;
        relax();
    }
    for (;;) {
        const uint32_t word = __atomic_load_n(&lock->word, __ATOMIC_RELAXED);
        if (word == 0) {
            /* Others may still be asleep, and waking them now falls to this thread. */
            if (change(lock, 0, self | LOCK_HAS_SLEEPERS))
                return true;
        } else if ((word & LOCK_HAS_SLEEPERS) || change(lock, word, word | LOCK_HAS_SLEEPERS)) {
            if (!futex(lock, FUTEX_WAIT_BITSET_PRIVATE, word | LOCK_HAS_SLEEPERS, deadline))
                return false;
        }
    }
}

void lock_wait(struct lock *lock)
{
    wait_until(lock, NULL);
}

static struct timespec time_of(uint64_t nanoseconds)
{
    return (struct timespec){(time_t)(nanoseconds / SECOND_NANOSECONDS),
                             (long)(nanoseconds % SECOND_NANOSECONDS)};
}

/* This compares, and then wakes and moves no waiter. */
bool futex_word_differs(const uint32_t *word, uint32_t value)
{
    const int saved = errno;
    const bool differs =
        syscall(SYS_futex, word, FUTEX_CMP_REQUEUE_PRIVATE, 0L, 0L, word, (long)value) < 0 &&
        errno == EAGAIN;
    errno = saved;
    return differs;
}

void lock_nap(void)
{
    const uint64_t end = system_nanoseconds() + SECOND_NANOSECONDS / 1000;
    const struct timespec deadline = time_of(end);
    while (system_nanoseconds() < end)
        futex(&(struct lock){0}, FUTEX_WAIT_BITSET_PRIVATE, 0, &deadline);
}

/* A second at a time, so that the holder gets a turn after the whole process has been stopped. */
bool lock_acquire_or_give_up(struct lock *lock)
{
    for (unsigned second = 0; second < LOCK_PATIENCE_SECONDS; second++) {
        const struct timespec deadline = time_of(system_nanoseconds() + SECOND_NANOSECONDS);
        if (wait_until(lock, &deadline))
            return true;
    }
    return false;
}

bool lock_seize(struct lock *lock)
{
    const uint32_t self = lock_thread_number() | LOCK_HAS_SLEEPERS;
    return __atomic_exchange_n(&lock->word, self, __ATOMIC_ACQUIRE) != 0;
}

void lock_wake(struct lock *lock)
{
    futex(lock, FUTEX_WAKE_PRIVATE, 1, NULL);
}
