/* Meets failed requests well or badly. It makes no requests but those that show here. The tests
 * find lines by the comments at their ends. */
#include "cases.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#define THREADS 4
#define THREAD_REQUESTS 2000

static void say(const char *text)
{
    REQUIRE(write(STDOUT_FILENO, text, strlen(text)) >= 0);
}

static void mark(void *block)
{
    REQUIRE(block != NULL || errno == ENOMEM);
    say(block != NULL ? "+" : "-");
    errno = 0;
}

/* Prints + or - for each of six requests. */
static void each_call(void)
{
    char *const first = malloc(10);
    mark(first);
    mark(calloc(1, 10));
    if (first != NULL)
        first[0] = 'k';
    char *const grown = realloc(first, 5000);
    mark(grown);
    REQUIRE(first == NULL || (grown != NULL ? grown : first)[0] == 'k');
    free(grown != NULL ? grown : first);
    mark(memalign(64, 10));
    void *aligned = NULL;
    errno = posix_memalign(&aligned, 64, 10);
    mark(aligned);
    mark(strdup("text"));
}

static NOINLINE void checked(void)
{
    void *const block = malloc(10);
    if (block == NULL)
        exit(1);
    free(block);
}

static NOINLINE void unchecked(void)
{
    volatile char *const block = malloc(20); /* the crash */
    block[0] = 1;
    free((void *)block);
}

static NOINLINE void stuck(void)
{
    void *const block = malloc(30); /* the hang */
    while (block == NULL)
        pause();
    free(block);
}

static void careful(void)
{
    for (int i = 0; i < 5; i++)
        checked();
}

static void careless(void)
{
    checked();
    for (size_t i = 0; i < case_number; i++)
        unchecked();
    checked();
}

static void hanging(void)
{
    unchecked();
    stuck();
}

static void leaking(void)
{
    void *const first = malloc(10);
    void *const second = malloc(40); /* the leak */
    if (second == NULL)
        return;
    free(first);
    free(second);
}

static void careless_after_input(void)
{
    char byte;
    checked();
    if (read(STDIN_FILENO, &byte, 1) == 1)
        unchecked();
}

static void broken(void)
{
    checked();
    abort();
}

static void *count_failures(void *argument)
{
    for (int i = 0; i < THREAD_REQUESTS; i++) {
        void *const block = malloc(10);
        if (block == NULL)
            say("-");
        free(block);
    }
    return argument;
}

static void threaded(void)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&threads[i], NULL, count_failures, NULL) == 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

/* Passes on its child's death as a shell would. */
static void careless_child(void)
{
    if (fork() == 0) {
        unchecked();
        _exit(0);
    }
    int status;
    wait(&status);
    checked();
    exit(WIFSIGNALED(status) ? 128 + WTERMSIG(status) : 0);
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

static void leaking_with_status(void)
{
    static void *volatile first, *volatile second;
    if ((first = malloc(10)) == NULL)
        exit((int)case_number);
    if ((second = malloc(20)) == NULL) {
        first = NULL;
        exit((int)case_number);
    }
}

static void leaving_at_once(void)
{
    static void *volatile kept;
    if ((kept = malloc(10)) == NULL)
        _exit(1);
}

static const struct test_case cases[] = {
    CASE(leaking_with_status),
    CASE(leaving_at_once),
    CASE(each_call),
    CASE(careful),
    CASE(careless),
    CASE(hanging),
    CASE(leaking),
    CASE(careless_after_input),
    CASE(broken),
    CASE(threaded),
    CASE(careless_child),
};

int main(int argc, char **argv)
{
    return RUN_CASE(cases, argc, argv);
}
