#include "snap/source.h"

#include "os/parse.h"
#include "support/input_file.h"
#include "support/message.h"
#include "support/output_file.h"

#include <elf.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define COPY_BYTES 65536

pid_t snap_pid(const char *word)
{
    uint64_t number = 0;
    return parse_count(word, &number) && number <= INT_MAX ? (pid_t)number : 0;
}

bool snap_open(struct snap *snap, pid_t pid, const char *core)
{
    if (core == NULL) {
        snap_take_process(snap, pid);
    } else {
        const int descriptor = input_open(core, ELFMAG);
        if (descriptor < 0)
            return false;
        snap_take_core(snap, descriptor, input_name(core));
    }
    if (snap->message != NULL)
        complain("%s", snap->message);
    free(snap->message);
    snap->message = NULL;
    if (snap->is_taken && snap->dump.facts.has[FACT_INTERRUPTED])
        complain("%s: a thread %s inside malloc, so the dump may show a change half made",
                 snap->dump.path, core != NULL ? "was" : "stays");
    return snap->is_taken;
}

bool snap_save(const struct dump *dump, const char *path, const char *input)
{
    struct output_file file;
    if (!output_open(&file, path, input))
        return false;
    char bytes[COPY_BYTES];
    ssize_t count;
    for (off_t at = 0; (count = pread(dump->descriptor, bytes, sizeof bytes, at)) > 0; at += count)
        fwrite(bytes, 1, (size_t)count, file.stream);
    if (count < 0)
        die("cannot read the dump back from its temporary file: %s", strerror(errno));
    return output_commit(&file);
}
