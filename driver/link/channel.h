/*
 * Packets over a stream: headers, sequence numbers, packets past 16 MiB, and compression. Packets
 * are built in the outbox, and read in place from the inbox.
 */
#ifndef TURNOUT_LINK_CHANNEL_H
#define TURNOUT_LINK_CHANNEL_H

#include "link/compression.h"
#include "link/stream.h"
#include "wire/packet.h"

/* The next numbers in one exchange. A command starts from zero. */
struct sequence {
    uint8_t packet;
    uint8_t frame;
};

/* Received bytes; those before `start` have been consumed. */
struct inbox {
    struct buffer bytes;
    size_t start;
    bool was_filled; /* by the last read, so a larger buffer would save system calls */
};

struct channel {
    struct inbox inbox;
    struct sequence sequence; /* of the exchange being read */
    struct compression *compression;
    struct inbox frames; /* not yet inflated */
    struct buffer outbox;
    struct buffer packing; /* a packet on its way into frames */
    struct stream stream;
};

/* Closes the stream too. */
void channel_close(struct channel *channel);

/* Starts a packet, whose payload the caller appends to the outbox. Returns its place. */
size_t channel_begin(struct channel *channel);

/* Ends the packet at `place`. False when memory ran out: the packet is then dropped. */
bool channel_end(struct channel *channel, size_t place, struct sequence *sequence);

void channel_drop(struct channel *channel, size_t place);

/* Empties the outbox onto the stream, taking in any replies that stand in its way. */
bool channel_send(struct channel *channel);

/* Ends the packet at `place` as the next in the exchange being read, and sends it. */
bool channel_answer(struct channel *channel, size_t place);

/* The next packet, if at most `limit` bytes. It is valid until the channel next reads or sends. */
bool channel_read(struct channel *channel, size_t limit, struct span *packet);

/* The next packet, left unconsumed, if it is all here, in order, and neither empty nor split. */
static inline bool channel_peek(const struct channel *channel, struct span *packet)
{
    size_t held = channel->inbox.bytes.size - channel->inbox.start;
    if (held <= WIRE_HEADER_SIZE)
        return false;
    const char *header = channel->inbox.bytes.data + channel->inbox.start;
    size_t size = wire_payload_size(header);
    *packet = (struct span){header + WIRE_HEADER_SIZE, size};
    return size - 1 < held - WIRE_HEADER_SIZE && size != WIRE_MAX_PAYLOAD &&
           ((uint8_t)header[3] == channel->sequence.packet || channel->compression);
}

static inline void channel_consume(struct channel *channel, struct span peeked)
{
    channel->inbox.start += WIRE_HEADER_SIZE + peeked.size;
    channel->sequence.packet++;
}

/* Gives back the memory of a large reply, of which `last` is the end and may move. */
void channel_shrink(struct channel *channel, struct span *last);

bool channel_has_input(const struct channel *channel);

/* Without blocking: whether the server has kept silent. If not, the stream fails. */
bool channel_is_quiet(struct channel *channel);

#endif
