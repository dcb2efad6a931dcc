/* One misuse a scenario: `misuse NAME SIZE CALLS` first allocates and frees SIZE bytes CALLS times,
 * to warm the cache. None should return. Each prints the pointer that the message must name. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "scenario.h"

#include <signal.h>
#include <sys/mman.h>

#define TAG_BYTES 8
#define CROWD 3000

static size_t size;
/* Three neighbours, in address order, with live blocks on both sides. */
static char *below, *victim, *above;

static char *announced(void *pointer)
{
    char line[32];
    const int length = snprintf(line, sizeof line, "%p\n", pointer);
    CHECK(write(STDOUT_FILENO, line, (size_t)length) == length);
    return opaque(pointer);
}

static void set_up(void)
{
    size = number_argument(0);
    for (size_t call = number_argument(1); call > 0; call--)
        free(filled(size, 'w'));
    char *last = filled(size, 'a');
    const ptrdiff_t stride = (ptrdiff_t)malloc_usable_size(last) + TAG_BYTES;
    ptrdiff_t step = 0;
    for (int in_a_row = 0, tries = 0; in_a_row < 4; tries++) {
        CHECK(tries < CROWD);
        char *const block = filled(size, 'a');
        const ptrdiff_t distance = block - last;
        in_a_row = labs(distance) != stride ? 0 : distance == step ? in_a_row + 1 : 1;
        step = distance;
        last = block;
    }
    victim = last - 2 * step;
    below = victim - stride;
    above = victim + stride;
}

static void *free_in_thread(void *block)
{
    for (size_t call = number_argument(1); call > 0; call--)
        free(filled(size, 'w'));
    free(block);
    return NULL;
}

/* Asks for blocks until the victim's place is handed out again. */
static void reuse_victim(void)
{
    for (int call = 0; malloc(size) != victim; call++)
        CHECK(call < CROWD);
}

SCENARIO(double_free)
{
    set_up();
    free(announced(victim));
    free(victim);
}

SCENARIO(double_free_after_another)
{
    set_up();
    free(announced(victim));
    free(above);
    free(victim);
}

SCENARIO(double_free_after_merging)
{
    set_up();
    free(below);
    free(above);
    free(announced(victim));
    free(victim);
}

/* So many frees follow that the block has long left this thread's cache. */
SCENARIO(double_free_much_later)
{
    static void *crowd[100 * CROWD];
    set_up();
    const size_t count = size < KIB ? COUNT(crowd) : CROWD;
    for (size_t i = 0; i < count; i++)
        crowd[i] = malloc(size);
    free(announced(victim));
    for (size_t i = 0; i < count; i++)
        free(crowd[i]);
    free(victim);
}

SCENARIO(double_free_after_trim)
{
    set_up();
    free(below);
    free(announced(victim));
    free(above);
    malloc_trim(0);
    free(victim);
}

static pthread_barrier_t turn;

static void *free_in_turn(void *block)
{
    free_in_thread(NULL);
    pthread_barrier_wait(&turn);
    pthread_barrier_wait(&turn);
    free(block);
    return NULL;
}

/* The thread is started and warmed first, or it might be given the freed block. */
SCENARIO(double_free_from_another_thread)
{
    set_up();
    CHECK(pthread_barrier_init(&turn, NULL, 2) == 0);
    const pthread_t thread = start_thread(free_in_turn, announced(victim));
    pthread_barrier_wait(&turn);
    free(victim);
    pthread_barrier_wait(&turn);
    join_thread(thread);
}

SCENARIO(double_free_after_a_thread_has_ended)
{
    set_up();
    join_thread(start_thread(free_in_thread, announced(victim)));
    free(victim);
}

SCENARIO(realloc_of_a_freed_block)
{
    set_up();
    free(announced(victim));
    CHECK(realloc(victim, size) != NULL);
}

SCENARIO(free_after_realloc_has_moved)
{
    set_up();
    CHECK(realloc(announced(victim), 8 * size) != victim);
    free(victim);
}

SCENARIO(free_of_the_stack)
{
    _Alignas(16) char local[64] = "";
    set_up();
    free(announced(local + 16));
}

SCENARIO(free_of_a_global)
{
    static _Alignas(16) char global[64];
    set_up();
    free(announced(global + 16));
}

/* Reading a tag in front of this pointer would fault. */
SCENARIO(free_of_a_mapping)
{
    set_up();
    char *const pages = mmap(NULL, 2 * page_size(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    free(announced(pages + page_size()));
}

SCENARIO(free_of_an_interior_pointer)
{
    set_up();
    free(announced(victim + 16));
}

/* A true tag is worthless at another address. */
SCENARIO(free_behind_a_copied_tag)
{
    set_up();
    memcpy(victim + 16 - TAG_BYTES, victim - TAG_BYTES, TAG_BYTES);
    free(announced(victim + 16));
}

SCENARIO(free_of_a_misaligned_pointer)
{
    set_up();
    free(announced(victim + 1));
}

SCENARIO(free_of_a_half_aligned_pointer)
{
    set_up();
    free(announced(victim + 8));
}

SCENARIO(realloc_of_an_interior_pointer)
{
    set_up();
    CHECK(realloc(announced(victim + 16), size) != NULL);
}

SCENARIO(overrun_into_a_tag)
{
    set_up();
    memset(below, 'x', malloc_usable_size(below) + TAG_BYTES);
    free(announced(victim));
}

SCENARIO(overrun_by_one_byte)
{
    set_up();
    below[malloc_usable_size(below)] ^= 1;
    free(announced(victim));
}

SCENARIO(underrun_into_a_tag)
{
    set_up();
    memset(victim - TAG_BYTES, 0, TAG_BYTES);
    free(announced(victim));
}

SCENARIO(underrun_by_one_byte)
{
    set_up();
    victim[-1] = 'x';
    free(announced(victim));
}

static void overrun_freed_victim(int byte)
{
    set_up();
    free(announced(victim));
    memset(below, byte, malloc_usable_size(below) + TAG_BYTES);
    reuse_victim();
    free(victim);
}

SCENARIO(overrun_of_text_into_a_freed_tag)
{
    overrun_freed_victim('x');
}

/* The hole now looks too small for any request, and must not just be passed over. */
SCENARIO(overrun_of_zeros_into_a_freed_tag)
{
    overrun_freed_victim(0);
}

SCENARIO(links_overwritten_with_text)
{
    set_up();
    free(announced(victim));
    memset(victim, 'x', 2 * sizeof(void *));
    reuse_victim();
}

SCENARIO(links_overwritten_with_zeros)
{
    set_up();
    free(announced(victim));
    memset(victim, 0, 2 * sizeof(void *));
    reuse_victim();
}

SCENARIO(links_pointed_at_a_live_block)
{
    set_up();
    free(announced(victim));
    ((void **)victim)[0] = ((void **)victim)[1] = above - TAG_BYTES;
    reuse_victim();
}

/* Crash reporters do this. It must not hang, nor bring a second message. */
static void allocate_and_return(int signal)
{
    (void)signal;
    for (int call = 0; call < CROWD; call++)
        CHECK(malloc(size) != NULL);
}

SCENARIO(double_free_with_a_handler_that_allocates)
{
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = allocate_and_return}, NULL);
    double_free();
}

SCENARIO(links_overwritten_with_a_handler_that_allocates)
{
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = allocate_and_return}, NULL);
    links_overwritten_with_text();
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
