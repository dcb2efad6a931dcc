/* Running one program under one allocator. */
#include "runner.h"

#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static char build_folder[PATH_MAX];
unsigned patience;

/* In the child, which never frees it. */
static char *expanded(const char *word)
{
    char *path = (char *)word;
    if (word[0] == '@' && asprintf(&path, "%s/%s", build_folder, word + 1) < 0)
        _exit(127);
    return path;
}

void launch_prepare(const char *build, const bool chosen[ALLOCATOR_COUNT])
{
    if (realpath(build, build_folder) == NULL)
        err(1, "%s", build);
    /* The dynamic linker only warns of a library that it cannot preload, and glibc would be timed
     * under another's name. */
    for (enum allocator_id id = 0; id < ALLOCATOR_COUNT; id++) {
        static const char *const nothing[] = {"/bin/true", NULL};
        if (chosen[id] && launch(nothing, id).output[0] != '\0')
            errx(1, "cannot preload %s", allocators[id].name);
    }
}

static _Noreturn void become(const char *const *words, enum allocator_id id)
{
    char *arguments[MOST_WORDS] = {NULL};
    for (size_t i = 0; words[i] != NULL; i++)
        arguments[i] = expanded(words[i]);
    char *environment[MOST_WORDS] = {"PATH=/usr/bin:/bin", "PYTHONMALLOC=malloc",
                                     "PYTHONHASHSEED=1", "PERL_HASH_SEED=1"};
    size_t count = 4;
    const char *const *const libraries = allocators[id].libraries;
    if (libraries[0] != NULL &&
        asprintf(&environment[count++], "LD_PRELOAD=%s %s", expanded(libraries[0]),
                 libraries[1] != NULL ? libraries[1] : "") < 0)
        _exit(127);
    for (const char *const *setting = allocators[id].settings; *setting != NULL; setting++)
        environment[count++] = (char *)*setting;
    alarm(patience);
    environ = environment;
    if (arguments[0] != NULL)
        execvp(arguments[0], arguments);
    perror(words[0]);
    _exit(127);
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

struct run launch(const char *const *words, enum allocator_id allocator)
{
    int ends[2];
    if (pipe(ends) != 0)
        err(1, "pipe");
    const double began = seconds();
    const pid_t child = fork();
    if (child == 0) {
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        close(ends[0]);
        close(ends[1]);
        become(words, allocator);
    }
    close(ends[1]);

    /* The outputs are far smaller than a pipe. */
    int status = 0;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) != child)
        err(1, "%s", words[0]);
    struct run run = {.value = {seconds() - began, (double)usage.ru_maxrss / 1024}};
    run.gave_up = WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM;
    if (run.gave_up)
        status = 0;
    if (read(ends[0], run.output, sizeof run.output - 1) < 0 || status != 0)
        errx(1, "%s failed under %s: %s", words[0], allocators[allocator].name, run.output);
    close(ends[0]);
    return run;
}
