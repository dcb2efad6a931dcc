/* What the scenarios about a process as a whole share: its figures, and filters on its calls. */
#ifndef FITALLOC_TESTS_PROCESS_H
#define FITALLOC_TESTS_PROCESS_H

#include "check.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>

static inline size_t peak_bytes(void)
{
    char text[4096] = "";
    const int descriptor = open("/proc/self/status", O_RDONLY);
    CHECK(descriptor >= 0 && read(descriptor, text, sizeof text - 1) > 0);
    close(descriptor);
    const char *const line = strstr(text, "VmHWM:");
    CHECK(line != NULL);
    return strtoul(line + strlen("VmHWM:"), NULL, 10) * KIB;
}

/* The lines of a file in /proc/self that hold `word`. */
static inline size_t lines_with(const char *path, const char *word)
{
    FILE *const file = fopen(path, "r");
    CHECK(file != NULL);
    size_t count = 0;
    for (char line[512]; fgets(line, sizeof line, file) != NULL;)
        count += strstr(line, word) != NULL;
    CHECK(fclose(file) == 0);
    return count;
}

static inline size_t mapping_count(void)
{
    return lines_with("/proc/self/maps", "\n");
}

static inline size_t page_faults(void)
{
    struct rusage usage;
    CHECK(getrusage(RUSAGE_SELF, &usage) == 0);
    return (size_t)usage.ru_minflt;
}

static inline size_t ram_bytes(void)
{
    struct sysinfo system;
    CHECK(sysinfo(&system) == 0);
    return (system.totalram + system.totalswap) * system.mem_unit;
}

static inline void *reserve(void *place, size_t size)
{
    return mmap(place, size, PROT_NONE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE |
                    (place != NULL ? MAP_FIXED_NOREPLACE : 0),
                -1, 0);
}

static inline void install_filter(struct sock_filter *steps, size_t count)
{
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){count, steps}) == 0);
}

#define LOAD_CALL BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0)
#define ANSWER(call, answer)                                                                       \
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1), BPF_STMT(BPF_RET | BPF_K, answer)
#define ALLOW(name) ANSWER(SYS_##name, SECCOMP_RET_ALLOW)

/* In this thread and those that it starts, any call but malloc's and those of libc's own threads
 * and fork kills the process. */
static inline void enter_sandbox(void)
{
    struct sock_filter steps[] = {LOAD_CALL,
                                  ALLOW(mmap),
                                  ALLOW(munmap),
                                  ALLOW(mremap),
                                  ALLOW(mprotect),
                                  ALLOW(madvise),
                                  ALLOW(futex),
                                  ALLOW(getrandom),
                                  ALLOW(clock_gettime),
                                  ALLOW(write),
                                  ALLOW(exit),
                                  ALLOW(exit_group),
                                  ALLOW(rt_sigprocmask),
                                  ALLOW(rt_sigaction),
                                  ALLOW(clone),
                                  ALLOW(clone3),
                                  ALLOW(rseq),
                                  ALLOW(set_robust_list),
                                  ALLOW(wait4),
                                  BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS)};
    install_filter(steps, COUNT(steps));
}

/* The call does nothing and gives this errno, or with 0 succeeds. */
static inline void answer_call(unsigned call, unsigned error)
{
    struct sock_filter steps[] = {LOAD_CALL, ANSWER(call, SECCOMP_RET_ERRNO | error),
                                  BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    install_filter(steps, COUNT(steps));
}

#endif
