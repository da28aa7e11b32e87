#include "support/scripted_session.h"

#include "link/compression.h"
#include "wire/builder.h"
#include "wire/protocol.h"

#include <unistd.h>
#include <zlib.h>

static void receive_exactly(struct scripted_session *session, char *data, size_t size)
{
    while (size > 0 && !session->ended) {
        ssize_t taken = session->tls ? SSL_read(session->tls, data, (int)size)
                                     : read(session->descriptor, data, size);
        session->ended = taken <= 0;
        data += taken > 0 ? taken : 0;
        size -= taken > 0 ? (size_t)taken : 0;
    }
}

/* Reads a header, and appends what it announces to the request. */
static void receive_unit(struct scripted_session *session, char *header, size_t header_size)
{
    receive_exactly(session, header, header_size);
    size_t size = session->ended ? 0 : wire_payload_size(header);
    receive_exactly(session, buffer_extend(&session->request, size), size);
}

/* The clients used here put each small packet in one frame of its own. */
static struct span receive_frame(struct scripted_session *session)
{
    struct buffer *request = &session->request;
    char header[FRAME_HEADER_SIZE] = {0};
    receive_unit(session, header, sizeof header);
    session->frame_sequence = (uint8_t)(header[FRAME_SEQUENCE_OFFSET] + 1);
    size_t start = 0;
    uLongf size = wire_payload_size(header + FRAME_SEQUENCE_OFFSET + 1);
    if (size > 0 && !session->ended) {
        start = request->size;
        Bytef *inflated = buffer_extend(request, size);
        session->ended = uncompress(inflated, &size, (Bytef *)request->data, start) != Z_OK;
    }
    if (session->ended || request->size < start + WIRE_HEADER_SIZE)
        return (struct span){0};
    session->sequence = (uint8_t)(request->data[start + 3] + 1);
    start += WIRE_HEADER_SIZE;
    return (struct span){buffer_text(request) + start, request->size - start};
}

struct span scripted_receive(struct scripted_session *session)
{
    buffer_clear(&session->request);
    if (session->is_compressed)
        return receive_frame(session);
    char header[WIRE_HEADER_SIZE] = {0};
    receive_unit(session, header, sizeof header);
    session->sequence = (uint8_t)(header[3] + 1);
    if (session->ended)
        return (struct span){0};
    return (struct span){buffer_text(&session->request), session->request.size};
}

void scripted_send_raw(struct scripted_session *session, struct span bytes)
{
    while (bytes.size > 0 && !session->ended) {
        ssize_t sent = session->tls ? SSL_write(session->tls, bytes.data, (int)bytes.size)
                                    : write(session->descriptor, bytes.data, bytes.size);
        session->ended = sent <= 0;
        if (sent > 0)
            bytes = (struct span){bytes.data + sent, bytes.size - (size_t)sent};
    }
}

void scripted_send(struct scripted_session *session, struct span payload)
{
    struct buffer bytes = {0};
    if (session->is_compressed) {
        builder_integer(&bytes, WIRE_HEADER_SIZE + payload.size, 3);
        builder_integer(&bytes, session->frame_sequence++, 4); /* and 0, for stored */
    }
    builder_integer(&bytes, payload.size, 3);
    buffer_append_byte(&bytes, session->sequence++);
    buffer_append_span(&bytes, payload);
    scripted_send_raw(session, buffer_span(&bytes));
    buffer_free(&bytes);
}

static void send_built(struct scripted_session *session, struct buffer *packet)
{
    scripted_send(session, buffer_span(packet));
    buffer_free(packet);
}

static void send_status(struct scripted_session *session, enum wire_marker marker)
{
    char status = session->autocommit ? WIRE_STATUS_AUTOCOMMIT : 0;
    /* An EOF's two bytes of warnings stand where an OK has its two counts. */
    char packet[] = {(char)marker, 0, 0, status, 0, 0, 0};
    bool is_eof = marker == WIRE_MARKER_END && !(session->capabilities & WIRE_CAN_DEPRECATE_EOF);
    scripted_send(session, (struct span){packet, is_eof ? 5 : sizeof packet});
}

void scripted_send_ok(struct scripted_session *session)
{
    send_status(session, WIRE_MARKER_OK);
}

void scripted_send_end(struct scripted_session *session)
{
    send_status(session, WIRE_MARKER_END);
}

void scripted_send_error(struct scripted_session *session, unsigned number, const char *sqlstate,
                         const char *message)
{
    struct buffer packet = {0};
    buffer_append_byte(&packet, WIRE_MARKER_ERROR);
    builder_integer(&packet, number, 2);
    buffer_append_format(&packet, "%s%s%s", sqlstate ? "#" : "", sqlstate ? sqlstate : "", message);
    send_built(session, &packet);
}

void scripted_send_column(struct scripted_session *session, struct span name)
{
    struct buffer packet = {0};
    buffer_append_span(&packet, BYTES("\3def\0\0\0"));
    builder_string(&packet, name);
    buffer_append_span(&packet, BYTES("\0\x0C"));
    builder_integer(&packet, WIRE_COLLATION_UTF8MB4, 2);
    builder_integer(&packet, 1024, 4);
    builder_integer(&packet, WIRE_TYPE_VAR_STRING, 6);
    send_built(session, &packet);
}

void scripted_send_columns(struct scripted_session *session, const struct span *names, size_t count)
{
    struct buffer packet = {0};
    builder_length(&packet, count);
    send_built(session, &packet);
    for (size_t i = 0; i < count; i++)
        scripted_send_column(session, names[i]);
    if (!(session->capabilities & WIRE_CAN_DEPRECATE_EOF))
        scripted_send_end(session);
}

void scripted_send_row(struct scripted_session *session, const struct span *cells, size_t count)
{
    struct buffer packet = {0};
    for (size_t i = 0; i < count; i++)
        builder_string(&packet, cells[i]);
    send_built(session, &packet);
}

bool scripted_query_has(struct span request, const char *text)
{
    return request.size > 0 && request.data[0] == WIRE_COMMAND_QUERY &&
           memmem(request.data, request.size, text, strlen(text));
}
