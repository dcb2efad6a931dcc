/* Forking while other threads allocate, or hold libc's locks. A fault here shows as a hang. */
#include "scenario.h"

#include <sched.h>
#include <stdatomic.h>

#define FORKS 30
#define MOST_THREADS 4

typedef void work_function(void);

/* From libhandlers.so. */
void handlers_work(void) __attribute__((weak));

static atomic_bool stopping;
static atomic_size_t running;

static void allocate(void)
{
    void *blocks[300];
    for (size_t i = 0; i < COUNT(blocks); i++)
        blocks[i] = filled(i % 50 == 0 ? 40 * KIB : 64, (int)i);
    for (size_t i = 0; i < COUNT(blocks); i++) {
        CHECK(holds(blocks[i], 64, (int)i));
        free(blocks[i]);
    }
}

static void *allocate_once(void *unused)
{
    allocate();
    return unused;
}

static void start_a_short_thread(void)
{
    join_thread(start_thread(allocate_once, NULL));
}

/* The new thread takes over the stack, and the thread-local memory, of one that did not survive. */
static void live_as_a_child(void)
{
    allocate();
    start_a_short_thread();
    malloc_trim(0);
    in_child(allocate);
}

static void *repeat(void *work)
{
    running++;
    while (!stopping)
        ((work_function *)work)();
    return NULL;
}

static void fork_during(work_function *const works[MOST_THREADS], work_function *child)
{
    pthread_t threads[MOST_THREADS];
    size_t count = 0;
    for (; count < MOST_THREADS && works[count] != NULL; count++)
        threads[count] = start_thread(repeat, (void *)works[count]);
    while (running < count)
        sched_yield();
    for (int round = 0; round < FORKS; round++)
        in_child(child);
    stopping = true;
    while (count > 0)
        join_thread(threads[--count]);
}

SCENARIO(fork_from_a_busy_program)
{
    fork_during((work_function *[MOST_THREADS]){allocate, allocate, start_a_short_thread},
                live_as_a_child);
}

static void fork_once(void)
{
    in_child(allocate);
}

SCENARIO(fork_from_two_threads_at_once)
{
    fork_during((work_function *[MOST_THREADS]){allocate, fork_once}, allocate);
}

SCENARIO(fork_from_one_thread)
{
    allocate();
    in_child(live_as_a_child);
    live_as_a_child();
}

SCENARIO(fork_while_a_library_allocates_under_its_lock)
{
    CHECK(handlers_work != NULL);
    fork_during((work_function *[MOST_THREADS]){handlers_work}, handlers_work);
}

/* getline() allocates under its stream's lock. The line is too long for a cache to serve. */
static void read_a_line(void)
{
    static char text[64 * KIB];
    static FILE *stream;
    if (stream == NULL)
        stream = fmemopen(memset(text, 'a', sizeof text), sizeof text, "r");
    char *line = NULL;
    size_t capacity = 0;
    CHECK(stream != NULL && fseek(stream, 0, SEEK_SET) == 0);
    CHECK(getline(&line, &capacity, stream) == sizeof text);
    free(line);
}

/* Waits for each stream's lock while it holds the list's. */
static void flush_all(void)
{
    CHECK(fflush(NULL) == 0);
}

static void run_commands(void)
{
    FILE *const pipes[] = {popen("echo y", "re"), popen("echo y", "re")};
    for (size_t i = 0; i < COUNT(pipes); i++)
        CHECK(pipes[i] != NULL && fgetc(pipes[i]) == 'y' && pclose(pipes[i]) == 0);
}

static void *open_a_stream(void *unused)
{
    FILE *const stream = fopen("/dev/null", "r");
    CHECK(stream != NULL && fclose(stream) == 0);
    return unused;
}

/* Another thread would hang if the child had been left holding the list's lock. */
static void use_stdio(void)
{
    open_a_stream(NULL);
    join_thread(start_thread(open_a_stream, NULL));
}

SCENARIO(fork_leaves_stdio_unlocked)
{
    in_child(use_stdio);
    use_stdio();
    in_child(use_stdio);
    use_stdio();
}

SCENARIO(fork_during_getline_and_fflush)
{
    fork_during((work_function *[MOST_THREADS]){read_a_line, flush_all}, use_stdio);
}

SCENARIO(fork_during_getline_fflush_and_popen)
{
    fork_during((work_function *[MOST_THREADS]){read_a_line, flush_all, run_commands}, allocate);
}
