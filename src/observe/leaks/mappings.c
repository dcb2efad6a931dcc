#include "observe/leaks/mappings.h"

#include "os/file.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

/* Enough for the fields and the start of the path. */
#define LINE_BYTES 128
/* Permissions, offset, device and inode. */
#define FIELDS_BEFORE_PATH 4
#define HEXADECIMAL 16

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static enum mapping_kind kind_of(const char *path)
{
    if (starts_with(path, "[stack]"))
        return MAPPING_FIRST_STACK;
    if (*path == '\0' || starts_with(path, "[heap]") || starts_with(path, "[anon"))
        return MAPPING_ANONYMOUS;
    if (starts_with(path, "/dev/zero") || starts_with(path, "/dev/shm/"))
        return MAPPING_FILE;
    return *path != '/' || starts_with(path, "/dev/") ? MAPPING_DEVICE : MAPPING_FILE;
}

bool mapping_parse(const char *line, struct mapping *mapping)
{
    char *rest;
    mapping->start = strtoul(line, &rest, HEXADECIMAL);
    if (*rest != '-')
        return false;
    mapping->end = strtoul(rest + 1, &rest, HEXADECIMAL);
    if (strlen(rest) < strlen(" rwxp"))
        return false;
    rest++;
    mapping->readable = rest[0] == 'r';
    mapping->writable = rest[1] == 'w';
    mapping->shared = rest[3] == 's';
    for (int field = 0; field < FIELDS_BEFORE_PATH; field++) {
        rest += strcspn(rest, " ");
        rest += strspn(rest, " ");
    }
    mapping->kind = kind_of(rest);
    return true;
}

bool mappings_visit(void (*visit)(const struct mapping *mapping, void *argument), void *argument)
{
    /* Under /proc/self the list is empty once the first thread has ended. */
    const int file = file_open("/proc/thread-self/maps", O_RDONLY, 0);
    if (file < 0)
        return false;
    char buffer[1024];
    char line[LINE_BYTES];
    size_t length = 0;
    ssize_t count;
    while ((count = file_read(file, buffer, sizeof buffer)) > 0) {
        for (ssize_t i = 0; i < count; i++) {
            if (buffer[i] == '\n') {
                struct mapping mapping;
                line[length] = '\0';
                length = 0;
                if (mapping_parse(line, &mapping))
                    visit(&mapping, argument);
            } else if (length < sizeof line - 1) {
                line[length++] = buffer[i];
            }
        }
    }
    file_close(file);
    return count == 0;
}
