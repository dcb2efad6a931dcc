/* `early WHAT COUNT` does something COUNT times before any constructor has run, and so decides
 * inside which libc call the first request comes, and what the library's own calls of libc find. */
#include "glibc.h"

#include <elf.h>
#include <sys/auxv.h>

static bool started;

/* As bash does. */
char *getenv(const char *name)
{
    CHECK(strncmp(name, "FITALLOC_", strlen("FITALLOC_")) != 0);
    return NULL;
}

static void allocate(void)
{
    free(filled(100 * KIB, 'a'));
}

static void *warm_and_end(void *unused)
{
    warm(100);
    return unused;
}

/* Only root can make the kernel set the flag. */
static void pretend_to_be_secure(char **environment)
{
    while (*environment != NULL)
        environment++;
    for (Elf64_auxv_t *entry = (void *)(environment + 1); entry->a_type != AT_NULL; entry++)
        if (entry->a_type == AT_SECURE)
            entry->a_un.a_val = 1;
}

static void act(const char *what, char **environment)
{
    pthread_key_t key;
    if (strcmp(what, "malloc") == 0) {
        CHECK(environ == NULL);
        allocate();
    } else if (strcmp(what, "atexit") == 0) {
        CHECK(atexit(allocate) == 0);
    } else if (strcmp(what, "at_quick_exit") == 0) {
        CHECK(at_quick_exit(allocate) == 0);
    } else if (strcmp(what, "atfork") == 0) {
        CHECK(pthread_atfork(allocate, allocate, allocate) == 0);
    } else if (strcmp(what, "key") == 0) {
        CHECK(pthread_key_create(&key, NULL) == 0);
    } else if (strcmp(what, "setspecific") == 0) {
        CHECK(pthread_key_create(&key, NULL) == 0 && pthread_setspecific(key, &started) == 0);
    } else {
        CHECK(strcmp(what, "secure") == 0);
        pretend_to_be_secure(environment);
    }
}

static void before_constructors(int count, char **arguments, char **environment)
{
    CHECK(count == 3);
    for (long left = strtol(arguments[2], NULL, 10); left > 0; left--)
        act(arguments[1], environment);
    started = true;
}

static void (*const preinit)(int, char **, char **)
    __attribute__((used, section(".preinit_array"))) = before_constructors;

int main(void)
{
    CHECK(started);
    warm_and_end(NULL);
    join_thread(start_thread(warm_and_end, NULL));
    in_child(allocate);
    CHECK(glibc_heap_bytes() == 0);
    printf("AT_SECURE=%lu\n", getauxval(AT_SECURE));
    return EXIT_SUCCESS;
}
