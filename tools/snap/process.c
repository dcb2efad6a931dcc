#include "snap/process.h"

#include "os/memory.h"
#include "snap/library.h"
#include "snap/proc.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#define HEXADECIMAL 16
#define SCOPE_PATH "/proc/sys/kernel/yama/ptrace_scope"
#define SINGLE_VALUE_MOST ((size_t)256)

/* Reading ahead into an absent page would map it, or fetch it from swap. */
static size_t resident_part(const struct residency *residency, uint64_t address, size_t count)
{
    size_t part = residency->page_bytes - address % residency->page_bytes;
    while (part < count && !residency_lacks(residency, address + part))
        part += residency->page_bytes;
    return smaller(part, count);
}

/* The system call is quicker for long reads. The file also reads pages that the program has
 * protected, and cannot come to mean another program. */
static size_t read_memory(const struct target *target, uint64_t address, void *bytes, size_t count)
{
    const struct process *const process = (const struct process *)target;
    ssize_t done = 0;
    if (count > SINGLE_VALUE_MOST) {
        count = resident_part(&process->residency, address, count);
        done = process_vm_readv(process->thread, &(struct iovec){bytes, count}, 1,
                                &(struct iovec){(void *)address, count}, 1, 0);
    }
    if (done <= 0)
        done = pread(process->memory, bytes, count, (off_t)address);
    return done > 0 ? (size_t)done : 0;
}

/* An address that is not mapped gives an error instead. */
bool process_has_ended(const struct process *process)
{
    char byte;
    return pread(process->memory, &byte, 1, 0) == 0;
}

bool process_refuse_permission(struct process *process, const char *deed)
{
    char scope[8];
    proc_read(SCOPE_PATH, scope, sizeof scope);
    scope[strcspn(scope, "\n")] = '\0';
    return target_refuse(&process->target,
                         "no permission to %s %s: that takes root with CAP_SYS_PTRACE, or the "
                         "process's own user while kernel.yama.ptrace_scope is 0%s%s; try sudo",
                         deed, process->target.name, scope[0] != '\0' ? ", and here it is " : "",
                         scope);
}

/* "7f00-7f10 rw-p 0003a000 fe:00 1234   /usr/lib/libfitalloc.so" */
static void add_mapping(struct target *target, const char *line)
{
    char *rest = NULL;
    const uint64_t start = strtoull(line, &rest, HEXADECIMAL);
    const uint64_t end = strtoull(rest + (*rest == '-'), &rest, HEXADECIMAL);
    const char *const path = strchr(rest, '/');
    if (path == NULL)
        return;
    const bool is_likely = library_is_named_in(path, strlen(path));
    target->names_library |= is_likely;
    if (strncmp(rest, " rw", strlen(" rw")) == 0 && rest[strlen(" rw-")] == 'p')
        ARRAY_PUSH(&target->areas, (struct area){start, end - start, is_likely});
}

static void read_mappings(struct process *process)
{
    FILE *const maps = fopen(proc_path(process->thread, "maps").text, "re");
    if (maps == NULL)
        return;
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, maps) > 0;)
        add_mapping(&process->target, line);
    free(line);
    fclose(maps);
}

static pid_t living_thread(pid_t pid)
{
    const thread_list threads = proc_threads(pid);
    pid_t living = 0;
    for (size_t i = 0; i < threads.count && living == 0; i++)
        if (proc_status(threads.items[i]).is_alive)
            living = threads.items[i];
    free(threads.items);
    return living;
}

static bool refuse_absent(struct process *process, pid_t pid)
{
    struct target *const target = &process->target;
    if (process->pid != 0)
        return target_refuse(target, "%s has ended; if it left a core, give that with --core FILE",
                             target->name);
    if (access("/proc/self", F_OK) != 0)
        return target_refuse(target, "cannot read %s without /proc; mount it", target->name);
    /* /proc may hide other users' processes. */
    if (kill(pid, 0) == 0 || errno == EPERM)
        return process_refuse_permission(process, "read");
    return target_refuse(target,
                         "there is no %s; 'pgrep -a NAME' finds a pid, and --core FILE reads a "
                         "process that has crashed",
                         target->name);
}

bool process_open(struct process *process, pid_t pid, const char *name)
{
    *process = (struct process){
        .target = {.name = name, .read = read_memory},
        .pid = proc_status(pid).process,
        .thread = living_thread(pid),
        .memory = -1,
        .residency = {.pagemap = -1, .page_bytes = memory_page_size()},
    };
    if (process->thread == 0)
        return refuse_absent(process, pid);
    process->memory = open(proc_path(process->thread, "mem").text, O_RDONLY | O_CLOEXEC);
    if (process->memory < 0) {
        const int error = errno;
        if (!proc_status(process->thread).is_alive)
            return refuse_absent(process, pid);
        if (error == EACCES || error == EPERM)
            return process_refuse_permission(process, "read");
        return target_refuse(&process->target, "cannot read the memory of %s: %s", name,
                             error == ESRCH ? "it is ending, or is a part of the kernel"
                                            : strerror(error));
    }
    process->residency.pagemap =
        open(proc_path(process->thread, "pagemap").text, O_RDONLY | O_CLOEXEC);
    read_mappings(process);
    return true;
}

void process_close(struct process *process)
{
    if (process->memory >= 0)
        close(process->memory);
    if (process->residency.pagemap >= 0)
        close(process->residency.pagemap);
    free(process->residency.bits.items);
    target_free(&process->target);
}
