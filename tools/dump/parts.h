/* The steps of dump_load(), in order. Each is false after setting dump->problem. */
#ifndef FITALLOC_TOOLS_DUMP_PARTS_H
#define FITALLOC_TOOLS_DUMP_PARTS_H

#include "dump/model.h"
#include "os/text.h"

/* Checks the marks, the version and the checksum, and finds the sections. */
bool dump_read_frame(struct dump *dump);

bool dump_read_facts(struct dump *dump);

/* The command, options, sites and modules. */
bool dump_read_tables(struct dump *dump);
void dump_free_tables(struct dump *dump);

/* Checks every page and block, adds them up, and looks for faults. */
bool dump_read_layout(struct dump *dump);

/* Sets dump->problem, and returns false. */
bool dump_refuse(struct dump *dump, const char *format, ...) PRINTF_LIKE(2, 3);

static inline void dump_stream_of(const struct dump *dump, enum dump_section section,
                                  struct dump_stream *stream)
{
    stream_start(stream, dump->descriptor, dump->sections[section]);
}

#endif
