#include "measure/feed.h"

#include "os/file.h"
#include "support/command.h"
#include "support/input_file.h"
#include "support/message.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define PUMP_BYTES 65536

/* Saves each piece before it passes it on, so the file has whatever the program has seen. */
static _Noreturn void pump(int file, int pipe)
{
    static char bytes[PUMP_BYTES];
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (;;) {
        poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, -1);
        const ssize_t count = file_read(STDIN_FILENO, bytes, sizeof bytes);
        if (count < 0 && errno == EAGAIN)
            continue;
        if (count <= 0)
            _exit(STATUS_OK);
        if (!file_write_all(file, bytes, (size_t)count)) {
            complain("cannot save standard input in %s: %s", temporary_folder(), strerror(errno));
            _exit(STATUS_FAILED);
        }
        if (!file_write_all(pipe, bytes, (size_t)count))
            _exit(STATUS_OK);
    }
}

static struct feed feed_from_pipe(const struct supervisor *supervisor)
{
    struct feed feed = {.file = temporary_file()};
    int ends[2];
    if (feed.file < 0 || pipe2(ends, O_CLOEXEC) != 0 ||
        (feed.pump = supervisor_fork(supervisor)) < 0)
        die("cannot save standard input in %s: %s", temporary_folder(), strerror(errno));
    if (feed.pump == 0)
        pump(feed.file, ends[1]);
    close(ends[1]);
    feed.pipe = ends[0];
    return feed;
}

struct feed feed_open(const struct supervisor *supervisor)
{
    struct stat status = {0};
    fstat(STDIN_FILENO, &status);
    if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))
        return feed_from_pipe(supervisor);
    if (S_ISREG(status.st_mode))
        return (struct feed){STDIN_FILENO, lseek(STDIN_FILENO, 0, SEEK_CUR), .pipe = -1};
    return (struct feed){open("/dev/null", O_RDONLY), .pipe = -1};
}

int feed_begin_run(const struct feed *feed)
{
    if (feed->pipe >= 0)
        return feed->pipe;
    lseek(feed->file, feed->start, SEEK_SET);
    return feed->file;
}

void feed_end_run(struct feed *feed)
{
    if (feed->pipe < 0)
        return;
    int status = 0;
    kill(feed->pump, SIGKILL);
    waitpid(feed->pump, &status, 0);
    close(feed->pipe);
    feed->pipe = -1;
    if (WIFEXITED(status) && WEXITSTATUS(status) != STATUS_OK)
        leave(STATUS_FAILED);
}
