#include "link/transport.h"

#include "wire/builder.h"
#include "wire/ok.h"

#include <stdlib.h>

enum {
    FIRST_READ_SIZE = 8 * 1024,
    LARGEST_READ_SIZE = 256 * 1024,
    /* Buffers that grew past these are given back once their packets are done with. */
    IDLE_INBOX_SIZE = 64 * 1024,
    IDLE_OUTBOX_SIZE = 1024 * 1024,
    /* Replies that may pile up while the commands behind them are still being sent. */
    MAX_BACKLOG = 128 * 1024 * 1024,
    MAX_LAST_READS = 16,
};

void transport_close(struct transport *transport)
{
    stream_close(&transport->stream);
    compression_free(transport->compression);
    buffer_free(&transport->inbox.bytes);
    buffer_free(&transport->frames.bytes);
    buffer_free(&transport->outbox);
    buffer_free(&transport->packing);
}

static size_t inbox_held(const struct inbox *inbox)
{
    return inbox->bytes.size - inbox->start;
}

static char *inbox_next(const struct inbox *inbox)
{
    return inbox->bytes.data + inbox->start;
}

static void inbox_compact(struct inbox *inbox)
{
    size_t held = inbox_held(inbox);
    if (held > 0 && inbox->start > 0)
        memmove(inbox->bytes.data, inbox_next(inbox), held);
    inbox->bytes.size = held;
    inbox->start = 0;
}

/* One read into `inbox`, after making room for `wanted` more bytes. */
static size_t inbox_fill(struct inbox *inbox, struct stream *stream, size_t wanted, bool wait)
{
    struct buffer *bytes = &inbox->bytes;
    inbox_compact(inbox);
    size_t room = bytes->capacity - bytes->size;
    if (bytes->capacity == 0 && wanted < FIRST_READ_SIZE)
        wanted = FIRST_READ_SIZE;
    else if (inbox->was_filled && bytes->capacity < LARGEST_READ_SIZE && wanted <= room)
        wanted = room + 1;
    if (!buffer_reserve(bytes, wanted))
        return stream_fail_no_memory(stream);

    room = bytes->capacity - bytes->size;
    char *place = bytes->data + bytes->size;
    size_t taken =
        wait ? stream_receive(stream, place, room) : stream_try_receive(stream, place, room);
    bytes->size += taken;
    inbox->was_filled = taken == room;
    return taken;
}

static bool inbox_await(struct inbox *inbox, struct stream *stream, size_t size)
{
    while (inbox_held(inbox) < size) {
        if (inbox_fill(inbox, stream, size - inbox_held(inbox), true) == 0)
            return false;
    }
    return true;
}

/* Where the stream's bytes go. */
static struct inbox *arrivals(struct transport *transport)
{
    return transport->compression ? &transport->frames : &transport->inbox;
}

static bool frame_is_whole(const struct inbox *frames)
{
    return inbox_held(frames) >= FRAME_HEADER_SIZE &&
           inbox_held(frames) - FRAME_HEADER_SIZE >= wire_payload_size(inbox_next(frames));
}

static bool frame_unpack(struct transport *transport)
{
    struct inbox *frames = &transport->frames;
    struct span frame = {inbox_next(frames),
                         FRAME_HEADER_SIZE + wire_payload_size(inbox_next(frames))};
    frames->start += frame.size;
    transport->sequence.frame = (uint8_t)(frame.data[FRAME_SEQUENCE_OFFSET] + 1);
    inbox_compact(&transport->inbox);
    return compression_unpack(transport->compression, frame, &transport->inbox.bytes);
}

static bool frame_read(struct transport *transport)
{
    struct inbox *frames = &transport->frames;
    struct stream *stream = &transport->stream;
    if (!inbox_await(frames, stream, FRAME_HEADER_SIZE) ||
        !inbox_await(frames, stream, FRAME_HEADER_SIZE + wire_payload_size(inbox_next(frames))))
        return false;
    /* One read can hold frames that take seconds to inflate, so each counts as a read. */
    if (frame_unpack(transport))
        return stream_pause(stream, true, SOCKET_NOTHING);
    return transport->inbox.bytes.failed
               ? stream_fail_no_memory(stream)
               : stream_fail(stream,
                             "The server sent compressed data that does not match its header");
}

/* Waits until the inbox holds `size` bytes. */
static bool transport_await(struct transport *transport, size_t size)
{
    if (!transport->compression)
        return inbox_await(&transport->inbox, &transport->stream, size);
    while (inbox_held(&transport->inbox) < size) {
        if (!frame_read(transport))
            return false;
    }
    return true;
}

/* A server that gives up on a connection says why, whatever it was asked. */
static bool fail_out_of_order(struct transport *transport, size_t offset, size_t size)
{
    struct stream *stream = &transport->stream;
    if (offset == 0 && size > 0 && size < ERROR_MESSAGE_SIZE &&
        transport_await(transport, WIRE_HEADER_SIZE + size)) {
        struct span packet = {inbox_next(&transport->inbox) + WIRE_HEADER_SIZE, size};
        stream->failed = wire_error_parse(packet, stream->sqlstate, &stream->error);
    }
    return !stream->failed && stream_fail(stream, "The server sent a packet out of order");
}

bool transport_read(struct transport *transport, size_t limit, struct span *packet)
{
    struct inbox *inbox = &transport->inbox;
    size_t joined = 0;   /* the payload so far, which stands after the first header */
    size_t consumed = 0; /* the same with its headers */
    size_t size = 0;
    if (transport->stream.failed)
        return false;
    do {
        if (!transport_await(transport, consumed + WIRE_HEADER_SIZE))
            return false;
        const char *header = inbox_next(inbox) + consumed;
        size = wire_payload_size(header);
        /* Under compression the servers themselves lose count. */
        if ((uint8_t)header[3] != transport->sequence.packet++ && !transport->compression)
            return fail_out_of_order(transport, consumed, size);
        if (size > limit - joined)
            return stream_fail(&transport->stream, "The server sent a packet of over %zu bytes",
                               limit);
        if (!transport_await(transport, consumed + WIRE_HEADER_SIZE + size))
            return false;
        char *payload = inbox_next(inbox) + WIRE_HEADER_SIZE;
        if (consumed > 0)
            memmove(payload + joined, payload + consumed, size);
        joined += size;
        consumed += WIRE_HEADER_SIZE + size;
    } while (size == WIRE_MAX_PAYLOAD);

    *packet = (struct span){inbox_next(inbox) + WIRE_HEADER_SIZE, joined};
    inbox->start += consumed;
    return true;
}

static void inbox_shrink(struct inbox *inbox, struct span *kept)
{
    struct buffer *bytes = &inbox->bytes;
    if (bytes->capacity <= IDLE_INBOX_SIZE || inbox_held(inbox) > 0 || kept->size > IDLE_INBOX_SIZE)
        return;
    memmove(bytes->data, kept->data, kept->size);
    char *smaller = realloc(bytes->data, IDLE_INBOX_SIZE);
    if (smaller) {
        bytes->data = smaller;
        bytes->capacity = IDLE_INBOX_SIZE;
    }
    inbox->start = bytes->size = kept->size;
    inbox->was_filled = false;
    kept->data = bytes->data;
}

void transport_shrink(struct transport *transport, struct span *last)
{
    inbox_shrink(&transport->inbox, last);
    inbox_shrink(&transport->frames, &(struct span){"", 0});
}

/*
 * On a stream that has just failed: if the last thing that the server sent is an ERR, that is the
 * better account. The inbox must start at a packet.
 */
static bool find_last_words(struct transport *transport, struct error *words)
{
    struct inbox *inbox = &transport->inbox;
    for (int i = 0; i < MAX_LAST_READS; i++) {
        if (inbox_fill(arrivals(transport), &transport->stream, 1, false) == 0)
            break;
    }
    while (frame_is_whole(&transport->frames) && inbox_held(inbox) < LARGEST_READ_SIZE) {
        if (!frame_unpack(transport))
            return false;
    }
    struct span packet = {0};
    while (inbox_held(inbox) >= WIRE_HEADER_SIZE &&
           inbox_held(inbox) - WIRE_HEADER_SIZE >= wire_payload_size(inbox_next(inbox))) {
        packet = (struct span){inbox_next(inbox) + WIRE_HEADER_SIZE,
                               wire_payload_size(inbox_next(inbox))};
        inbox->start += WIRE_HEADER_SIZE + packet.size;
    }
    return wire_error_parse(packet, transport->stream.sqlstate, words);
}

bool transport_check_quiet(struct transport *transport)
{
    struct stream *stream = &transport->stream;
    if (!stream_check_usable(stream))
        return false;
    if (inbox_held(&transport->inbox) == 0 && inbox_held(&transport->frames) == 0 &&
        inbox_fill(arrivals(transport), stream, 1, false) == 0)
        return !stream->failed;
    stream_fail(stream, "The server sent something that was not asked for");
    find_last_words(transport, &stream->error);
    return false;
}

size_t transport_begin(struct transport *transport)
{
    size_t place = transport->outbox.size;
    buffer_extend(&transport->outbox, WIRE_HEADER_SIZE);
    return place;
}

void transport_drop(struct transport *transport, size_t place)
{
    transport->outbox.size = place;
    transport->outbox.failed = false;
    if (place == 0 && transport->outbox.capacity > IDLE_OUTBOX_SIZE)
        buffer_free(&transport->outbox);
}

/* Opens gaps for further headers from the back, so that no byte moves twice. */
static void write_headers(struct buffer *outbox, size_t place, uint8_t *sequence)
{
    size_t total = outbox->size - place - WIRE_HEADER_SIZE;
    size_t last = total / WIRE_MAX_PAYLOAD;
    if (!buffer_extend(outbox, last * WIRE_HEADER_SIZE))
        return;
    char *first = outbox->data + place;
    for (size_t part = last + 1; part-- > 0;) {
        size_t size = part == last ? total % WIRE_MAX_PAYLOAD : WIRE_MAX_PAYLOAD;
        char *header = first + part * (WIRE_HEADER_SIZE + WIRE_MAX_PAYLOAD);
        if (part > 0)
            memmove(header + WIRE_HEADER_SIZE, first + WIRE_HEADER_SIZE + part * WIRE_MAX_PAYLOAD,
                    size);
        builder_store(header, size, 3);
        header[3] = (char)(*sequence + part);
    }
    *sequence = (uint8_t)(*sequence + last + 1);
}

static void replace_with_frames(struct transport *transport, size_t place, uint8_t *sequence)
{
    struct buffer *outbox = &transport->outbox;
    struct buffer *packing = &transport->packing;
    buffer_clear(packing);
    compression_pack(transport->compression,
                     (struct span){outbox->data + place, outbox->size - place}, sequence, packing);
    outbox->size = place;
    outbox->failed = packing->failed;
    buffer_append_span(outbox, buffer_span(packing));
    if (packing->capacity > IDLE_OUTBOX_SIZE)
        buffer_free(packing);
}

bool transport_end(struct transport *transport, size_t place, struct sequence *sequence)
{
    if (!transport->outbox.failed)
        write_headers(&transport->outbox, place, &sequence->packet);
    if (!transport->outbox.failed && transport->compression)
        replace_with_frames(transport, place, &sequence->frame);
    if (!transport->outbox.failed)
        return true;
    transport_drop(transport, place);
    return error_set_no_memory(&transport->stream.error);
}

/* A server that cannot write its replies stops reading, so a blocked sender has to read them. */
static bool make_way(struct transport *transport)
{
    struct stream *stream = &transport->stream;
    if (inbox_held(arrivals(transport)) > MAX_BACKLOG)
        return stream_fail(stream, "The server sent over %d bytes without reading", MAX_BACKLOG);
    bool moved = inbox_fill(arrivals(transport), stream, 1, false) > 0;
    return stream_pause(stream, moved, SOCKET_INPUT_OR_ROOM);
}

/* An ordinary error, in reply to an earlier command, is not why the connection ended. */
static bool is_parting_error(const struct error *error)
{
    enum {
        CONNECTION_KILLED = 1927,
        IDLE_TOO_LONG = 4031
    };
    return error_is(error, "08") || error->native == CONNECTION_KILLED ||
           error->native == IDLE_TOO_LONG;
}

bool transport_send(struct transport *transport)
{
    struct stream *stream = &transport->stream;
    struct span left = buffer_span(&transport->outbox);
    if (!stream_check_usable(stream))
        return false;
    while (left.size > 0 && !stream->failed) {
        uint64_t before = stream->socket.sent;
        size_t sent = stream_try_send(stream, left);
        left = (struct span){left.data + sent, left.size - sent};
        if (left.size > 0 && stream->socket.sent != before)
            stream_pause(stream, true, SOCKET_NOTHING);
        else if (left.size > 0 && !stream->failed)
            make_way(transport);
    }
    transport_drop(transport, 0);

    struct error words;
    if (stream->failed && stream->socket.ended && find_last_words(transport, &words) &&
        is_parting_error(&words))
        stream->error = words;
    return !stream->failed;
}

bool transport_answer(struct transport *transport, size_t place)
{
    if (!transport_end(transport, place, &transport->sequence))
        return stream_fail_no_memory(&transport->stream);
    return transport_send(transport);
}

bool transport_take_in(struct transport *transport)
{
    struct stream *stream = &transport->stream;
    if (!stream_check_usable(stream) || stream->socket.ended)
        return false;
    if (frame_is_whole(&transport->frames))
        return frame_read(transport);
    if (inbox_fill(arrivals(transport), stream, FIRST_READ_SIZE, false) > 0)
        return true;
    if (stream->failed) {
        stream->failed = !stream->socket.ended;
        return false;
    }
    enum await_result result =
        await_ready(socket_awaited(&stream->socket, SOCKET_INPUT), WAITER_TICK);
    return result == AWAIT_READY || result == AWAIT_NOT_YET;
}
