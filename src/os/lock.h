/* A lock that sleeps, knows its holder, and costs no atomic operation while the process has one
 * thread. A zeroed one is free. It is not recursive, and it leaves errno alone. */
#ifndef FITALLOC_OS_LOCK_H
#define FITALLOC_OS_LOCK_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/single_threaded.h>

#define LOCK_HAS_SLEEPERS UINT32_C(0x80000000)
#define LOCK_PATIENCE_SECONDS 2

struct lock {
    uint32_t word; /* the holder's number, or 0, and LOCK_HAS_SLEEPERS */
};

extern __thread uint32_t lock_thread_number_;
uint32_t lock_number_thread(void);
void lock_wait(struct lock *lock);
void lock_wake(struct lock *lock);

/* For a thread that must not hang on a holder which will never go on, as when a signal handler has
 * parked it or jumped out of malloc. As lock_acquire(), but false after LOCK_PATIENCE_SECONDS. */
bool lock_acquire_or_give_up(struct lock *lock);

/* Takes the lock from such a holder. What it guards may then only be read, and this thread must not
 * release it: should the holder go on after all, it is still the only one that makes changes.
 * False if the lock was free by now, and is simply held. */
bool lock_seize(struct lock *lock);

/* Whether a word is other than `value`, asked of the kernel: false if it cannot be read. */
bool futex_word_differs(const uint32_t *word, uint32_t value);

/* Sleeps for a millisecond or more, with no system call but those that the lock makes. */
void lock_nap(void);

/* A number from 1 up that names this thread. It stays the same in a forked child. */
static inline uint32_t lock_thread_number(void)
{
    return __builtin_expect(lock_thread_number_ != 0, 1) ? lock_thread_number_
                                                         : lock_number_thread();
}

/* True in a signal handler that has interrupted the holder, too. */
static inline bool lock_is_mine(const struct lock *lock)
{
    return (__atomic_load_n(&lock->word, __ATOMIC_RELAXED) & ~LOCK_HAS_SLEEPERS) ==
           lock_thread_number();
}

static inline bool lock_try(struct lock *lock)
{
    uint32_t free_word = 0;
    if (!__libc_single_threaded)
        return __atomic_compare_exchange_n(&lock->word, &free_word, lock_thread_number(), false,
                                           __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);
    if (lock->word != free_word)
        return false;
    lock->word = lock_thread_number();
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    return true;
}

static inline void lock_acquire(struct lock *lock)
{
    if (!lock_try(lock))
        lock_wait(lock);
}

static inline void lock_release(struct lock *lock)
{
    if (__libc_single_threaded) {
        __atomic_signal_fence(__ATOMIC_SEQ_CST);
        lock->word = 0;
    } else if (__atomic_exchange_n(&lock->word, 0, __ATOMIC_RELEASE) & LOCK_HAS_SLEEPERS) {
        lock_wake(lock);
    }
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

#endif
