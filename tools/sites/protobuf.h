/* Writing protocol buffers, and the gzip file that pprof expects them in. */
#ifndef FITALLOC_TOOLS_SITES_PROTOBUF_H
#define FITALLOC_TOOLS_SITES_PROTOBUF_H

#include "sites/bytes.h"

#include <stdio.h>

void protobuf_number(byte_array *message, unsigned field, uint64_t number);
void protobuf_bytes(byte_array *message, unsigned field, const void *bytes, size_t count);

/* For an inner message, or packed numbers. It releases `inner`. */
void protobuf_nest(byte_array *message, unsigned field, byte_array *inner);

/* The bytes are stored, not compressed. */
void protobuf_write_gzip(FILE *out, const byte_array *message);

#endif
