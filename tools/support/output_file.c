#include "support/output_file.h"

#include "support/allocate.h"
#include "support/message.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *volatile unfinished;

static void remove_unfinished(void)
{
    if (unfinished != NULL)
        unlink(unfinished);
}

static void remove_and_die(int signal_number)
{
    remove_unfinished();
    raise(signal_number);
}

static void arrange_removal(void)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    static bool arranged;
    if (arranged)
        return;
    arranged = true;
    atexit(remove_unfinished);
    const struct sigaction action = {.sa_handler = remove_and_die, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction old;
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(signals[i], &action, NULL);
    }
}

static bool is_input(const struct stat *output, const char *input)
{
    struct stat status;
    if (input == NULL)
        return false;
    const int result =
        strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(input, &status);
    return result == 0 && status.st_dev == output->st_dev && status.st_ino == output->st_ino;
}

static mode_t new_file_mode(void)
{
    const mode_t mask = umask(0);
    umask(mask);
    return DEFFILEMODE & ~mask;
}

static FILE *open_temporary(struct output_file *file, mode_t mode)
{
    file->target = realpath(file->path, NULL);
    if (file->target == NULL)
        file->target = must_copy(file->path);
    const char *const slash = strrchr(file->target, '/');
    const int folder_length = slash == NULL ? 0 : (int)(slash + 1 - file->target);
    file->temporary = must_format("%.*s.fitalloc-XXXXXX", folder_length, file->target);
    arrange_removal();
    const int descriptor = mkostemp(file->temporary, O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    unfinished = file->temporary;
    fchmod(descriptor, mode);
    return fdopen(descriptor, "w");
}

static bool give_up(struct output_file *file)
{
    complain("cannot write %s: %s", file->path, strerror(errno));
    output_discard(file);
    return false;
}

bool output_open(struct output_file *file, const char *path, const char *input)
{
    *file = (struct output_file){.path = path};
    struct stat status;
    if (strcmp(path, "-") == 0) {
        file->stream = stdout;
    } else if (stat(path, &status) != 0) {
        file->stream = open_temporary(file, new_file_mode());
    } else if (!S_ISREG(status.st_mode)) {
        file->stream = fopen(path, "we");
    } else if (is_input(&status, input)) {
        complain("%s is the input; choose another name for the output", path);
        return false;
    } else {
        file->stream = open_temporary(file, status.st_mode & ACCESSPERMS);
    }
    return file->stream != NULL || give_up(file);
}

bool output_commit(struct output_file *file)
{
    FILE *const stream = file->stream;
    if (fflush(stream) != 0 || ferror(stream))
        return give_up(file);
    file->stream = NULL;
    if (stream != stdout && fclose(stream) != 0)
        return give_up(file);
    if (file->temporary != NULL && rename(file->temporary, file->target) != 0)
        return give_up(file);
    unfinished = NULL;
    output_discard(file);
    return true;
}

void output_discard(struct output_file *file)
{
    if (file->stream != NULL && file->stream != stdout)
        fclose(file->stream);
    remove_unfinished();
    unfinished = NULL;
    free(file->temporary);
    free(file->target);
    *file = (struct output_file){.path = file->path};
}
