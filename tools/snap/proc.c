#include "snap/proc.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define DECIMAL 10
#define STATUS_BYTES 1024

struct proc_path proc_path(pid_t thread, const char *file)
{
    struct proc_path path;
    snprintf(path.text, sizeof path.text, "/proc/%d/%s", thread, file);
    return path;
}

thread_list proc_threads(pid_t pid)
{
    thread_list threads = {0};
    DIR *const folder = opendir(proc_path(pid, "task").text);
    if (folder == NULL)
        return threads;
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;)
        if (entry->d_name[0] != '.')
            ARRAY_PUSH(&threads, (pid_t)strtol(entry->d_name, NULL, DECIMAL));
    closedir(folder);
    return threads;
}

void proc_read(const char *path, char *text, size_t capacity)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t count = file < 0 ? 0 : read(file, text, capacity - 1);
    text[count > 0 ? count : 0] = '\0';
    if (file >= 0)
        close(file);
}

static const char *value_of(const char *status, const char *label)
{
    const char *const line = strstr(status, label);
    return line != NULL ? line + strlen(label) : "";
}

struct proc_status proc_status(pid_t thread)
{
    char status[STATUS_BYTES];
    proc_read(proc_path(thread, "status").text, status, sizeof status);
    const char state = *value_of(status, "\nState:\t");
    return (struct proc_status){
        .is_alive = state != '\0' && state != 'Z' && state != 'X',
        .is_running = state == 'R',
        .process = (pid_t)strtol(value_of(status, "\nTgid:"), NULL, DECIMAL),
        .tracer = (pid_t)strtol(value_of(status, "\nTracerPid:"), NULL, DECIMAL),
    };
}

bool proc_is_running(pid_t pid)
{
    const thread_list threads = proc_threads(pid);
    bool is_running = false;
    for (size_t i = 0; i < threads.count && !is_running; i++)
        is_running = proc_status(threads.items[i]).is_running;
    free(threads.items);
    return is_running;
}
