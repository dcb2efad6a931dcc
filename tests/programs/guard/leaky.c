/* Loses blocks, or keeps them in each place that a scan must look. Lost blocks are of 100 bytes
 * unless a case says otherwise. The tests find lines by the comments at their ends. */
#include "cases.h"

#include <dlfcn.h>
#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

/* NOLINTBEGIN(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI) */
#define LOST 100
#define STACK_BYTES ((size_t)256 << 10)

struct link {
    struct link *next;
    char *text;
};

static void *volatile global[4];
static __thread void *volatile local;

static NOINLINE void lose(void)
{
    memset(malloc(LOST), 1, LOST); /* the lost block */
}

static void lose_and_exit(void)
{
    lose();
    exit((int)case_number);
}

static void lose_and_exit_at_once(void)
{
    lose();
    _exit(0);
}

static void lose_and_close_stderr(void)
{
    lose();
    fclose(stderr);
}

static void lose_many(void)
{
    for (size_t i = 0; i < case_number; i++)
        lose();
}

static void lose_by_each_call(void)
{
    global[0] = calloc(10, 10);
    global[0] = realloc(malloc(1), LOST);
    global[0] = memalign(4096, LOST);
    global[0] = malloc(0);
    global[0] = malloc((size_t)1 << 20);
    global[0] = NULL;
}

/* Fills the stack below its caller, where exit() will put its frames. */
static NOINLINE void lose_all_over_the_stack(void)
{
    void *volatile copies[2048];
    copies[0] = malloc(LOST);
    for (size_t i = 1; i < sizeof copies / sizeof *copies; i++)
        copies[i] = copies[0];
}

static void lose_from_recycled_block(void)
{
    void **const holder = malloc(case_number);
    holder[case_number / sizeof *holder - 1] = malloc(LOST);
    global[1] = malloc(1);
    free(holder);
    global[0] = malloc(case_number);
}

static void lose_under_grown_block(void)
{
    global[0] = malloc(16);
    void **const holder = malloc(200);
    holder[10] = malloc(LOST);
    free(holder);
    global[0] = realloc(global[0], 200);
}

/* Once the caches have begun, such a block keeps its size. */
static void lose_from_shrunk_block(void)
{
    for (int call = 0; call < 1000; call++)
        free(global[0] = malloc(40));
    void **const holder = calloc(8000, sizeof *holder);
    holder[7000] = malloc(LOST);
    global[0] = realloc(holder, 5000 * sizeof *holder);
}

static void lose_but_for_its_end(void)
{
    char *const block = malloc(LOST);
    global[0] = block + LOST;
}

/* The block lies over many that have been freed, and is live at the peak. */
static void lose_over_old_blocks(void)
{
    static void *volatile old[200];
    for (size_t i = 0; i < sizeof old / sizeof *old; i++)
        old[i] = malloc(1000);
    for (size_t i = sizeof old / sizeof *old; i-- > 0; old[i] = NULL)
        free(old[i]);
    global[0] = malloc(case_number);
    free(malloc(1));
    global[0] = NULL;
}

static NOINLINE char *make_text(void)
{
    return memset(malloc(LOST), 0, LOST);
}

static NOINLINE struct link *make_list(size_t length)
{
    struct link *head = NULL;
    for (size_t i = 0; i < length; i++) {
        struct link *const link = malloc(sizeof *link);
        *link = (struct link){head, NULL};
        head = link;
    }
    return head;
}

static void lose_list_with_text(void)
{
    make_list(3)->text = make_text();
}

static void lose_cycle(void)
{
    struct link *const head = make_list(2);
    head->next->next = head;
}

static void lose_list_and_block(void)
{
    lose_list_with_text();
    lose();
}

static void fork_and_print_status(void (*in_child)(void))
{
    if (fork() == 0) {
        in_child();
        exit(0);
    }
    int status;
    REQUIRE(wait(&status) > 0);
    printf("child %d\n", WEXITSTATUS(status));
}

static void keep_in_globals(void)
{
    global[0] = make_list(case_number);
    char *const block = malloc(LOST);
    global[1] = block + LOST - 1;
    global[2] = malloc(0);
    local = malloc(LOST);
    REQUIRE(putenv(strdup("KEPT=yes")) == 0);
}

static void lose_before_fork(void)
{
    lose();
    fork_and_print_status(keep_in_globals);
}

static void lose_in_child(void)
{
    fork_and_print_status(lose);
}

static void keep_on_stack(void)
{
    void *volatile kept = malloc(LOST);
    exit(kept == NULL);
}

static void keep_in_register(void)
{
    void (*volatile leave)(int) = exit;
    void *kept = malloc(LOST);
    leave(0);
    free(kept);
}

static void keep_in_slack(void)
{
    void **const holder = global[0] = malloc(9);
    holder[malloc_usable_size(holder) / sizeof *holder - 1] = malloc(LOST);
}

static void **map(size_t size, int flags, int file)
{
    void **const memory = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, file, 0);
    REQUIRE(memory != MAP_FAILED);
    return memory;
}

static void keep_in_mappings(void)
{
    const size_t page = (size_t)getpagesize(), vast = (size_t)16 << 30;
    map(page, MAP_SHARED | MAP_ANONYMOUS, -1)[0] = malloc(LOST);
    map(vast, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1)[vast / 16] = malloc(LOST);
    *(void **)sbrk((intptr_t)page) = malloc(LOST);
    void **const sealed = map(page, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    sealed[0] = malloc(LOST);
    REQUIRE(mprotect(sealed, page, PROT_READ) == 0);
    /* Reading past the end of the file would raise SIGBUS. */
    const int file = memfd_create("short", 0);
    REQUIRE(ftruncate(file, (off_t)page) == 0);
    map(4 * page, MAP_SHARED, file)[0] = malloc(LOST);
    map(4 * page, MAP_PRIVATE, file)[1] = malloc(LOST);
}

static void keep_in_protected_block(void)
{
    const size_t page = (size_t)getpagesize();
    void **const block = global[0] = memalign(page, 3 * page);
    block[page / sizeof *block] = malloc(LOST);
    block[2 * page / sizeof *block] = malloc(LOST);
    REQUIRE(mprotect((char *)block + page, page, PROT_NONE) == 0);
}

static void keep_on_coroutine(void)
{
    static ucontext_t caller, coroutine;
    void *volatile kept = malloc(LOST);
    REQUIRE(getcontext(&coroutine) == 0);
    coroutine.uc_stack = (stack_t){.ss_sp = malloc(STACK_BYTES), .ss_size = STACK_BYTES};
    makecontext(&coroutine, keep_on_stack, 0);
    swapcontext(&caller, &coroutine);
    free(kept);
}

static void keep_in_plugin(void)
{
    void *const plugin = dlopen(getenv("PLUGIN"), RTLD_NOW);
    REQUIRE(plugin != NULL);
    ((void (*)(void))dlsym(plugin, "plugin_keep"))();
}

static void free_global(void)
{
    free((void *)~(uintptr_t)global[0]);
}

static void free_in_exit_handler(void)
{
    global[0] = (void *)~(uintptr_t)malloc(LOST);
    atexit(free_global);
}

static void lose_after_damage(void)
{
    ((volatile char *)malloc(LOST))[-1] = 0;
}
/* NOLINTEND(clang-analyzer-unix.Malloc,clang-analyzer-optin.portability.UnixAPI) */

static const struct test_case cases[] = {
    CASE(lose),
    CASE(lose_and_exit),
    CASE(lose_and_exit_at_once),
    CASE(lose_and_close_stderr),
    CASE(lose_many),
    CASE(lose_by_each_call),
    CASE(lose_all_over_the_stack),
    CASE(lose_from_recycled_block),
    CASE(lose_under_grown_block),
    CASE(lose_from_shrunk_block),
    CASE(lose_but_for_its_end),
    CASE(lose_over_old_blocks),
    CASE(lose_list_with_text),
    CASE(lose_cycle),
    CASE(lose_list_and_block),
    CASE(lose_before_fork),
    CASE(lose_in_child),
    CASE(lose_after_damage),
    CASE(keep_in_globals),
    CASE(keep_on_stack),
    CASE(keep_in_register),
    CASE(keep_in_slack),
    CASE(keep_in_mappings),
    CASE(keep_in_protected_block),
    CASE(keep_on_coroutine),
    CASE(keep_in_plugin),
    CASE(free_in_exit_handler),
};

int main(int argc, char **argv)
{
    return RUN_CASE(cases, argc, argv);
}
