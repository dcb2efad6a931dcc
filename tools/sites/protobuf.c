#include "sites/protobuf.h"

#include "core/numbers.h"
#include "format/checksum.h"

#define WIRE_BITS 3
#define WIRE_NUMBER 0
#define WIRE_BYTES 2

void protobuf_number(byte_array *message, unsigned field, uint64_t number)
{
    bytes_add_number(message, field << WIRE_BITS | WIRE_NUMBER);
    bytes_add_number(message, number);
}

void protobuf_bytes(byte_array *message, unsigned field, const void *bytes, size_t count)
{
    bytes_add_number(message, field << WIRE_BITS | WIRE_BYTES);
    bytes_add_number(message, count);
    bytes_add(message, bytes, count);
}

void protobuf_nest(byte_array *message, unsigned field, byte_array *inner)
{
    protobuf_bytes(message, field, inner->items, inner->count);
    free(inner->items);
    *inner = (byte_array){0};
}

void protobuf_write_gzip(FILE *out, const byte_array *message)
{
    /* The magic, deflate, no flags, no date, and Unix. */
    static const uint8_t header[] = {0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3};
    fwrite(header, sizeof header, 1, out);
    size_t done = 0;
    do {
        const uint16_t length = (uint16_t)smaller(message->count - done, UINT16_MAX);
        const bool is_last = done + length == message->count;
        fputc(is_last, out);
        fwrite((const uint16_t[]){length, (uint16_t)~length}, sizeof length, 2, out);
        fwrite(message->items + done, 1, length, out);
        done += length;
    } while (done < message->count);
    const uint32_t trailer[] = {checksum_add(0, message->items, done), (uint32_t)done};
    fwrite(trailer, sizeof trailer, 1, out);
}
