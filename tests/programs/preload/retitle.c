/* Writes a title over its arguments, as nginx does, and forks a worker. */
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    const size_t room = (size_t)(strchr(argv[argc - 1], '\0') - argv[0]);
    strncpy(argv[0], "server: worker process", room);
    argv[1] = NULL;
    if (fork() != 0)
        wait(NULL);
    free(malloc(1));
    return 0;
}
