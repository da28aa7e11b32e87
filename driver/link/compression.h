/* The compressed protocol's frames, on zlib or zstd. A frame need not end where a packet does. */
#ifndef TURNOUT_LINK_COMPRESSION_H
#define TURNOUT_LINK_COMPRESSION_H

#include "base/buffer.h"

enum {
    FRAME_HEADER_SIZE = 7,
    FRAME_SEQUENCE_OFFSET = 3,
};

enum compression_kind {
    COMPRESSION_ZLIB,
    COMPRESSION_ZSTD,
};

struct compression;

/* NULL when memory runs out. */
struct compression *compression_create(enum compression_kind kind);
void compression_free(struct compression *compression);

/* Appends `packets` to `frames`, numbering from `*sequence`. Failure shows in `frames->failed`. */
void compression_pack(struct compression *compression, struct span packets, uint8_t *sequence,
                      struct buffer *frames);

/*
 * Appends the contents of one whole frame to `packets`. False when memory runs out, which shows in
 * `packets->failed`, or when the frame does not inflate to exactly the size in its header.
 */
bool compression_unpack(struct compression *compression, struct span frame, struct buffer *packets);

#endif
