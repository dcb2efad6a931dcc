#include "explain/family.h"

#include "dump/title.h"
#include "explain/folder.h"

#include <unistd.h>

/* Below this, a difference in RSS says more about libc than about the program. */
#define NOISE_BYTES (4 * MIB)
#define GROWTH_DIVISOR 8

struct moment {
    char *path; /* NULL if there is no such dump */
    char *command;
    size_t own_bytes;
    size_t peak_own_bytes;
    size_t peak_rss;
    size_t live_bytes;
    bool is_corrupt;
};

static struct moment read_moment(const char *folder, pid_t pid, bool is_peak)
{
    char *const path = folder_dump_path(folder, pid, is_peak);
    struct dump dump;
    if (access(path, F_OK) != 0 || !dump_open(&dump, path)) {
        free(path);
        return (struct moment){0};
    }
    const uint64_t *const value = dump.facts.value;
    const struct moment moment = {
        .path = path,
        .command = dump_command_text(&dump),
        .own_bytes = excess(value[FACT_RSS_BYTES], value[FACT_RSS_FILE_BYTES]),
        .peak_own_bytes = excess(value[FACT_PEAK_RSS_BYTES], value[FACT_RSS_FILE_BYTES]),
        .peak_rss = value[FACT_PEAK_RSS_BYTES],
        .live_bytes = dump.totals.used_bytes,
        .is_corrupt = dump.fault.kind != FAULT_NONE,
    };
    dump_close(&dump);
    return moment;
}

/* A process may go on growing after its heap has: by filling its blocks, or by mmap(). */
static bool end_says_more(const struct moment *peak, const struct moment *end)
{
    return peak->path == NULL || end->is_corrupt ||
           end->own_bytes > peak->own_bytes + larger(peak->own_bytes / GROWTH_DIVISOR, MIB);
}

static struct member read_member(const char *folder, pid_t pid)
{
    const struct moment peak = read_moment(folder, pid, true);
    const struct moment end = read_moment(folder, pid, false);
    const bool takes_end = end_says_more(&peak, &end);
    const struct moment *const taken = takes_end ? &end : &peak;
    struct member member = {
        .pid = pid,
        .path = taken->path != NULL ? must_copy(taken->path) : NULL,
        .end_path = end.path,
        .command = taken->command,
        .peak_rss = larger(peak.peak_rss, end.peak_rss),
        .live_bytes = taken->live_bytes,
        .own_bytes = larger(peak.peak_own_bytes, end.peak_own_bytes),
        .has_peak = peak.path != NULL,
    };
    /* It may have filled its newest blocks since, and been killed for that. */
    if (end.path == NULL)
        member.own_bytes = larger(member.own_bytes, member.live_bytes);
    free(peak.path);
    free(takes_end ? peak.command : end.command);
    return member;
}

static int descending(size_t one, size_t other)
{
    return (one < other) - (one > other);
}

static int by_size(const void *left, const void *right)
{
    const struct member *const one = left;
    const struct member *const other = right;
    int order = descending(one->own_bytes / NOISE_BYTES, other->own_bytes / NOISE_BYTES);
    if (order == 0)
        order = descending(one->has_peak, other->has_peak);
    if (order == 0)
        order = descending(one->live_bytes, other->live_bytes);
    return order != 0 ? order : one->pid - other->pid;
}

family family_read(const char *folder)
{
    const pid_list pids = folder_processes(folder);
    family members = {0};
    for (size_t i = 0; i < pids.count; i++) {
        const struct member member = read_member(folder, pids.items[i]);
        if (member.path != NULL)
            ARRAY_PUSH(&members, member);
    }
    free(pids.items);
    if (members.count > 1)
        qsort(members.items, members.count, sizeof *members.items, by_size);
    return members;
}

void family_free(family *members)
{
    for (size_t i = 0; i < members->count; i++) {
        free(members->items[i].path);
        free(members->items[i].end_path);
        free(members->items[i].command);
    }
    free(members->items);
}
