/* Calls mtrace(), makes so many allocations, and forks. Both processes then go on logging. */
#include <mcheck.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void churn(long count)
{
    for (long i = 0; i < count; i++)
        free(malloc(100 + (size_t)i));
}

int main(int argc, char **argv)
{
    mtrace();
    churn(argc > 1 ? strtol(argv[1], NULL, 10) : 1);
    if (fork() != 0)
        wait(NULL);
    churn(30);
    return 0;
}
