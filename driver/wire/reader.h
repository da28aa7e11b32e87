/*
 * Takes the protocol's integers and strings off a packet. Reading past the end sticks in `failed`
 * and gives zeros and empty spans, so a parser reads a whole packet and checks once.
 */
#ifndef TURNOUT_WIRE_READER_H
#define TURNOUT_WIRE_READER_H

#include "base/span.h"

/* First bytes of a length-encoded integer. */
enum {
    WIRE_LENGTH_NULL = 0xFB,
    WIRE_LENGTH_2_BYTES = 0xFC,
    WIRE_LENGTH_3_BYTES = 0xFD,
    WIRE_LENGTH_8_BYTES = 0xFE,
};

struct reader {
    struct span rest;
    bool failed;
};

static inline struct reader reader_of(struct span packet)
{
    return (struct reader){packet, false};
}

struct span reader_bytes(struct reader *reader, uint64_t size);

/* A little-endian integer of `width` bytes, at most 8. */
uint64_t reader_integer(struct reader *reader, size_t width);

static inline uint8_t reader_byte(struct reader *reader)
{
    return (uint8_t)reader_integer(reader, 1);
}

/* A length-encoded integer. */
uint64_t reader_length(struct reader *reader);

/* A length-encoded string. */
struct span reader_string(struct reader *reader);

/* Up to a NUL, which is skipped, or up to the end if there is none. */
struct span reader_until_nul(struct reader *reader);

#endif
