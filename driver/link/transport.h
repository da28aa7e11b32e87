/*
 * Packets over a stream: headers, sequence numbers, packets past 16 MiB, and compression. Packets
 * are built in the outbox, and read in place from the inbox.
 */
#ifndef TURNOUT_LINK_TRANSPORT_H
#define TURNOUT_LINK_TRANSPORT_H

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

struct transport {
    struct inbox inbox;
    struct sequence sequence; /* of the exchange being read */
    struct compression *compression;
    struct inbox frames; /* not yet inflated */
    struct buffer outbox;
    struct buffer packing; /* a packet on its way into frames */
    struct stream stream;
};

/* Closes the stream too. */
void transport_close(struct transport *transport);

/* Starts a packet, whose payload the caller appends to the outbox. Returns its place. */
size_t transport_begin(struct transport *transport);

/* Ends the packet at `place`. False when memory ran out: the packet is then dropped. */
bool transport_end(struct transport *transport, size_t place, struct sequence *sequence);

void transport_drop(struct transport *transport, size_t place);

/* Empties the outbox onto the stream, taking in any replies that stand in its way. */
bool transport_send(struct transport *transport);

/* Ends the packet at `place` as the next in the exchange being read, and sends it. */
bool transport_answer(struct transport *transport, size_t place);

/* The next packet, if at most `limit` bytes. Valid until the transport next reads or sends. */
bool transport_read(struct transport *transport, size_t limit, struct span *packet);

/* The next packet, left unconsumed, if it is all here, in order, and neither empty nor split. */
static inline bool transport_peek(const struct transport *transport, struct span *packet)
{
    size_t held = transport->inbox.bytes.size - transport->inbox.start;
    if (held <= WIRE_HEADER_SIZE)
        return false;
    const char *header = transport->inbox.bytes.data + transport->inbox.start;
    size_t size = wire_payload_size(header);
    *packet = (struct span){header + WIRE_HEADER_SIZE, size};
    return size - 1 < held - WIRE_HEADER_SIZE && size != WIRE_MAX_PAYLOAD &&
           ((uint8_t)header[3] == transport->sequence.packet || transport->compression);
}

static inline void transport_consume(struct transport *transport, struct span peeked)
{
    transport->inbox.start += WIRE_HEADER_SIZE + peeked.size;
    transport->sequence.packet++;
}

/* Gives back the memory of a large reply, of which `last` is the end and may move. */
void transport_shrink(struct transport *transport, struct span *last);

/*
 * Adds to the inbox whatever comes within a tick, which may move the bytes that are there. False if
 * no more will come. The end of the stream is left for the read that reaches it.
 */
bool transport_take_in(struct transport *transport);

/* Without blocking: whether the server has kept silent. If not, the stream fails. */
bool transport_check_quiet(struct transport *transport);

#endif
