/* Leaves a heap whose figures the tests know, and has it described. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "scenario.h"

#define TAG_BYTES 8

/* Blocks of 1, 3, 2 and 1 MiB, of which the first and third become holes. */
static void leave_two_holes(void)
{
    void *const first = filled(MIB - TAG_BYTES, 'a');
    filled(3 * MIB - TAG_BYTES, 'b');
    void *const third = filled(2 * MIB - TAG_BYTES, 'c');
    filled(MIB - TAG_BYTES, 'd');
    free(first);
    free(third);
}

SCENARIO(at_exit)
{
    leave_two_holes();
}

SCENARIO(by_malloc_stats)
{
    leave_two_holes();
    malloc_stats();
}

SCENARIO(by_malloc_info)
{
    leave_two_holes();
    CHECK(malloc_info(0, stderr) == 0);
}

SCENARIO(by_exit_now)
{
    leave_two_holes();
    _exit(EXIT_SUCCESS);
}

SCENARIO(by_quick_exit)
{
    leave_two_holes();
    quick_exit(EXIT_SUCCESS);
}

static void write_data_on_descriptor_2(void)
{
    CHECK(open("data", O_WRONLY | O_CREAT, 0600) == STDERR_FILENO);
    CHECK(write(STDERR_FILENO, "data\n", 5) == 5);
}

SCENARIO(with_descriptor_2_reused)
{
    leave_two_holes();
    close(STDERR_FILENO);
    write_data_on_descriptor_2();
}

/* As a daemon does. Whichever descriptor the library has kept is now the program's file. */
SCENARIO(with_every_descriptor_reused)
{
    const int most = (int)sysconf(_SC_OPEN_MAX);
    leave_two_holes();
    close(STDERR_FILENO);
    write_data_on_descriptor_2();
    for (int descriptor = STDERR_FILENO + 1; descriptor < most; descriptor++)
        CHECK(dup2(STDERR_FILENO, descriptor) == descriptor);
}

SCENARIO(after_a_vfork_child_has_ended)
{
    /* NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.vfork) */
    if (vfork() == 0)
        _exit(EXIT_SUCCESS);
    CHECK(wait(NULL) > 0);
    leave_two_holes();
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */
