#include "support/launch.h"

#include "format/lineage.h"
#include "support/allocate.h"
#include "support/executable.h"
#include "support/library.h"
#include "support/message.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

void launch_set(const char *variable, const char *value)
{
    if (setenv(variable, value, 1) != 0)
        die("cannot set %s: %s", variable, strerror(errno));
}

static bool starts_with_entry(const char *list, const char *entry)
{
    const size_t length = strcspn(list, PRELOAD_SEPARATORS);
    return length == strlen(entry) && memcmp(list, entry, length) == 0;
}

void launch_preload(const char *library)
{
    const char *const others = getenv("LD_PRELOAD");
    if (others == NULL || others[0] == '\0') {
        launch_set("LD_PRELOAD", library);
    } else if (!starts_with_entry(others, library)) {
        char *const list = must_format("%s:%s", library, others);
        launch_set("LD_PRELOAD", list);
        free(list);
    }
}

bool launch_prepare(char *const *program)
{
    char *const library = library_for_preload();
    if (library == NULL)
        return false;
    launch_preload(library);
    free(library);
    executable_warn(program[0]);
    return true;
}

void launch_set_output(const char *variable, const char *path)
{
    const char *const older = getenv(LINEAGE_VARIABLE);
    char *const found = path[0] == '/' ? NULL : getcwd(NULL, 0);
    const char *const directory = found != NULL ? found : "";
    char *const records = must_format(LINEAGE_RECORD "%s", lineage_key(variable, path), getpid(),
                                      strlen(directory), directory, older != NULL ? older : "");
    launch_set(variable, path);
    launch_set(LINEAGE_VARIABLE, records);
    free(records);
    free(found);
}

char *launch_pattern(const char *folder, const char *name)
{
    char *const pattern = must_allocate(2 * strlen(folder) + strlen(name) + sizeof "/", 1);
    char *end = pattern;
    for (const char *next = folder; *next != '\0'; next++) {
        if (*next == '%')
            *end++ = '%';
        *end++ = *next;
    }
    stpcpy(stpcpy(end, "/"), name);
    return pattern;
}

int launch_complain(const char *name, int error)
{
    complain("cannot run %s: %s", name, strerror(error));
    return error == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN;
}

void launch_exec(char *const *program)
{
    execvp(program[0], program);
    _exit(launch_complain(program[0], errno));
}
