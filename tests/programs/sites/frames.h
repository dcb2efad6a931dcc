/* Call stacks of every awkward kind. Each `through_*` function ends up calling `leaf`. */
#ifndef FITALLOC_TESTS_SITES_FRAMES_H
#define FITALLOC_TESTS_SITES_FRAMES_H

#include <alloca.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

#define FRAME static __attribute__((noinline, unused))
/* Keeps a value alive, and the call before it from becoming a jump. */
#define KEEP(value) __asm__ volatile("" : : "r"(value) : "memory")
#define OTHER_STACK_BYTES ((size_t)256 << 10)

static void (*volatile leaf)(void);
static volatile size_t unknown_size = 100;

FRAME void through_plain(void)
{
    leaf();
    KEEP(0);
}

FRAME void through_recursion(int depth)
{
    if (depth > 1)
        through_recursion(depth - 1);
    else
        leaf();
    KEEP(depth);
}

/* Its frame is found from the frame pointer, which the frames inside it may save or leave. */
FRAME void through_alloca(void)
{
    void *const room = alloca(unknown_size);
    through_plain();
    KEEP(room);
}

/* Larger than a rule can describe. */
FRAME void through_huge_frame(void)
{
    char room[1100 << 10];
    KEEP(room);
    through_plain();
    KEEP(room);
}

/* On x86-64, gcc describes this frame with a DWARF expression. */
FRAME void through_realigned(void)
{
    _Alignas(256) char aligned[256];
    void *const room = alloca(unknown_size);
    KEEP(aligned);
    through_plain();
    KEEP(room);
}

FRAME int compare_nothing(const void *left, const void *right)
{
    leaf();
    return left < right;
}

FRAME void through_libc(void)
{
    int pair[2] = {0};
    qsort(pair, 2, sizeof *pair, compare_nothing);
    KEEP(pair);
}

FRAME void on_signal(int signal)
{
    leaf();
    KEEP(signal);
}

FRAME void through_signal(void)
{
    static char stack[OTHER_STACK_BYTES];
    stack_t old;
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, &old);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK}, NULL);
    raise(SIGUSR1);
    sigaltstack(&old, NULL);
}

FRAME void *thread_body(void *argument)
{
    leaf();
    KEEP(argument);
    return NULL;
}

FRAME void through_thread(void)
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, thread_body, NULL) != 0)
        abort();
    pthread_join(thread, NULL);
}

FRAME void coroutine_body(void)
{
    leaf();
    KEEP(0);
}

static char *map_or_abort(size_t size, int protection)
{
    char *const memory = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        abort();
    return memory;
}

/* Reading past the top of its stack faults. */
FRAME void through_coroutine(void)
{
    char *const stack = map_or_abort(2 * OTHER_STACK_BYTES, PROT_NONE);
    mprotect(stack, OTHER_STACK_BYTES, PROT_READ | PROT_WRITE);
    ucontext_t caller;
    ucontext_t coroutine;
    getcontext(&coroutine);
    coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = OTHER_STACK_BYTES};
    coroutine.uc_link = &caller;
    makecontext(&coroutine, coroutine_body, 0);
    swapcontext(&caller, &coroutine);
    munmap(stack, 2 * OTHER_STACK_BYTES);
}

/* Generated code, which calls its argument with rubbish in the frame pointer. */
FRAME void through_jit(void)
{
#if defined(__x86_64__)
    /* push rbp; mov ebp, 1; call rdi; pop rbp; ret */
    static const uint8_t code[] = {0x55, 0xbd, 1, 0, 0, 0, 0xff, 0xd7, 0x5d, 0xc3};
#elif defined(__riscv)
    /* addi sp, sp, -16; sd ra, 8(sp); sd s0, 0(sp); li s0, 1; jalr a0; then the reverse, and ret */
    static const uint32_t code[] = {0xff010113, 0x00113423, 0x00813023, 0x00100413, 0x000500e7,
                                    0x00013403, 0x00813083, 0x01010113, 0x00008067};
#elif defined(__powerpc64__)
    /* mflr r0; std r0, 16(r1); std r31, -8(r1); stdu r1, -48(r1); li r31, 1; mr r12, r3; mtctr r3;
     * bctrl; then the reverse, and blr */
    static const uint32_t code[] = {0x7c0802a6, 0xf8010010, 0xfbe1fff8, 0xf821ffd1, 0x3be00001,
                                    0x7c6c1b78, 0x7c6903a6, 0x4e800421, 0x38210030, 0xebe1fff8,
                                    0xe8010010, 0x7c0803a6, 0x4e800020};
#else
    /* stp x29, x30, [sp, -16]!; mov x29, 1; blr x0; ldp x29, x30, [sp], 16; ret */
    static const uint32_t code[] = {0xa9bf7bfd, 0xd280003d, 0xd63f0000, 0xa8c17bfd, 0xd65f03c0};
#endif
    char *const page = map_or_abort(sizeof code, PROT_READ | PROT_WRITE);
    memcpy(page, code, sizeof code);
    mprotect(page, sizeof code, PROT_READ | PROT_EXEC);
    __builtin___clear_cache(page, page + sizeof code);
    ((void (*)(void (*)(void)))page)(through_plain);
    munmap(page, sizeof code);
}

#endif
