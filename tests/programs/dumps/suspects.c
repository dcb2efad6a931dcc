/* Programs for `fitalloc explain` and `show`: suspects SCENE [ENDING]. */
#include "dumps/scene.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define NOINLINE __attribute__((noinline))
#define MIB ((size_t)1 << 20)
#define SURVIVORS 3000

static void *volatile kept;

static NOINLINE void hoard(size_t mebibytes)
{
    for (size_t i = 0; i < mebibytes * 16; i++)
        kept = memset(malloc(MIB / 16), 1, MIB / 16);
}

static NOINLINE void reserve(void)
{
    kept = malloc(1024 * MIB);
}

static NOINLINE void fidget(void)
{
    for (int i = 0; i < 20000; i++)
        free(kept = malloc(40));
}

static void data(void)
{
    reserve();
    hoard(24);
    fidget();
}

static NOINLINE void survive(void)
{
    kept = malloc(24);
}

/* The peak comes after the blocks between the survivors have gone. */
static void pinned(void)
{
    static void *between[SURVIVORS];
    for (int i = 0; i < SURVIVORS; i++) {
        between[i] = memset(malloc(3000), 1, 3000);
        survive();
    }
    for (int i = 0; i < SURVIVORS; i++)
        free(between[i]);
    reserve();
}

/* It grows after its heap has. */
static void mapped(void)
{
    hoard(1);
    free(kept);
    memset(mmap(NULL, 32 * MIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1,
           32 * MIB);
}

static void overrun(void)
{
    hoard(1);
    memset(kept, 'x', MIB / 16 + 16);
}

/* As much for `show` to say as can be: blocks and holes of every size, and a failed request. */
static void crowded(void)
{
    void *holes[9];
    for (size_t i = 0; i < 9; i++)
        kept = malloc((size_t)32 << 2 * i);
    for (size_t i = 0; i < 9; i++) {
        holes[i] = malloc((size_t)32 << 2 * i);
        survive();
    }
    for (size_t i = 0; i < 9; i++)
        free(holes[i]);
    memset(mmap(NULL, MIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1, MIB);
    reserve();
}

/* Prints the pid of the largest, which is the third of eight. */
static void children(void)
{
    for (size_t i = 0; i < 8; i++) {
        const pid_t child = fork();
        if (child == 0) {
            hoard(i == 2 ? 20 : i);
            _exit(0);
        }
        if (i == 2)
            printf("%d\n", child);
        waitpid(child, NULL, 0);
    }
}

static void end(const char *ending)
{
    if (strcmp(ending, "wait") == 0) {
        puts("ready");
        char byte;
        while (read(STDIN_FILENO, &byte, 1) > 0)
            continue;
    } else if (ending[0] == '-') {
        raise(atoi(ending + 1));
    }
    exit(atoi(ending));
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        {"data", data},
        {"pinned", pinned},
        {"mapped", mapped},
        {"overrun", overrun},
        {"children", children},
        {"crowded", crowded},
        {0},
    };
    setvbuf(stdout, NULL, _IONBF, 0);
    play(scenes, argc > 1 ? argv[1] : NULL);
    end(argc > 2 ? argv[2] : "0");
}
