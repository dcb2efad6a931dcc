/* The file that a trace goes to, a chunk at a time. Its user provides the locking.
 *
 * Where it is safe, the open chunk is a shared mapping of the file, so a record is kept from the
 * moment it is committed, whatever becomes of the process. Elsewhere small chunks are written as
 * they fill. Functions that return false leave the cause in errno. */
#ifndef FITALLOC_OBSERVE_TRACE_FILE_H
#define FITALLOC_OBSERVE_TRACE_FILE_H

#include "format/trace.h"
#include "os/file.h"

#include <limits.h>

#define TRACE_FIRST_CHUNK ((size_t)4096)

struct trace_file {
    uint8_t *at;      /* where the next record goes */
    uint8_t *last;    /* a record may start here at the latest */
    uint8_t *records; /* of the open chunk, after its head */

    bool open;
    bool regular;
    bool mapping;
    int descriptor;
    struct file_identity identity;
    size_t sealed;      /* the bytes before the open chunk */
    size_t reserved;    /* the file's size, while mapping */
    size_t chunk_bytes; /* of the next mapped chunk, with its head */
    uint8_t *window;
    size_t window_bytes;
    char name[PATH_MAX];
    uint8_t buffer[TRACE_FIRST_CHUNK];
};

/* Creates file->name, and opens a chunk of TRACE_FIRST_CHUNK bytes. */
bool trace_file_create(struct trace_file *file);

/* Seals the open chunk and opens another. */
bool trace_file_advance(struct trace_file *file);

/* Seals the open chunk and closes the file. */
bool trace_file_finish(struct trace_file *file);

/* Lets go of the file and changes nothing in it: after a failure, or in a forked child. */
void trace_file_drop(struct trace_file *file);

/* Counts the bytes up to `end` as records. */
static inline void trace_file_commit(struct trace_file *file, uint8_t *end)
{
    file->at = end;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    struct trace_chunk_head *const head = (struct trace_chunk_head *)file->records - 1;
    head->lengths = trace_chunk_lengths((size_t)(end - file->records));
}

#endif
