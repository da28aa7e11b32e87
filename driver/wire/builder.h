/* Appends the protocol's integers and strings to a packet; the inverse of wire/reader.h. */
#ifndef TURNOUT_WIRE_BUILDER_H
#define TURNOUT_WIRE_BUILDER_H

#include "base/buffer.h"

/* Writes a little-endian integer of `width` bytes, at most 8, in place. */
static inline void builder_store(char *place, uint64_t value, size_t width)
{
    for (size_t i = 0; i < width; i++)
        place[i] = (char)(value >> (8 * i));
}

void builder_integer(struct buffer *packet, uint64_t value, size_t width);
void builder_zeros(struct buffer *packet, size_t count);

/* A length-encoded integer. */
void builder_length(struct buffer *packet, uint64_t value);

/* A length-encoded string. */
void builder_string(struct buffer *packet, struct span text);

/* With its NUL; NULL counts as empty. */
void builder_terminated(struct buffer *packet, const char *text);

#endif
