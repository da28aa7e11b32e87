#include "link/link.h"

#include "link/login.h"
#include "link/state.h"
#include "wire/builder.h"

#include <stdlib.h>

enum {
    /* The most that max_allowed_packet can be. */
    LARGEST_PACKET = 1 << 30
};

static const uint8_t command_codes[] = {
    [LINK_QUERY] = WIRE_COMMAND_QUERY,
    [LINK_PREPARE] = WIRE_COMMAND_PREPARE,
    [LINK_EXECUTE] = WIRE_COMMAND_EXECUTE,
    [LINK_EXECUTE_BULK] = WIRE_COMMAND_EXECUTE_BULK,
    [LINK_CLOSE_STATEMENT] = WIRE_COMMAND_CLOSE_STATEMENT,
    [LINK_USE_DATABASE] = WIRE_COMMAND_USE_DATABASE,
    [LINK_PING] = WIRE_COMMAND_PING,
    [LINK_RESET_CONNECTION] = WIRE_COMMAND_RESET_CONNECTION,
};

enum link_attempt link_open(struct link **link, const char *host, const struct address *address,
                            const struct link_options *options, struct waiter *waiter,
                            struct error *error)
{
    *link = NULL;
    if (!tls_options_check(&options->tls, error))
        return LINK_GIVE_UP;
    struct link *made = calloc(1, sizeof *made);
    if (!made) {
        error_set_no_memory(error);
        return LINK_GIVE_UP;
    }
    made->options = *options;
    made->peer = *address;
    made->packet_limit = LARGEST_PACKET;

    struct stream *stream = &made->transport.stream;
    enum link_attempt attempt =
        stream_open(stream, address, waiter) ? link_log_in(made, host) : LINK_UNREACHABLE;
    if (attempt == LINK_OPENED) {
        stream->sqlstate = "08S01";
        *link = made;
        return LINK_OPENED;
    }
    *error = stream->error;
    stream->failed = true;
    link_close(made);
    return error_is(error, "HY001") ? LINK_GIVE_UP : attempt;
}

static void say_goodbye(struct transport *transport)
{
    transport_drop(transport, 0);
    size_t place = transport_begin(transport);
    buffer_append_byte(&transport->outbox, WIRE_COMMAND_QUIT);
    if (transport_end(transport, place, &(struct sequence){0}))
        stream_try_send(&transport->stream, buffer_span(&transport->outbox));
}

void link_close(struct link *link)
{
    if (!link)
        return;
    /* A server that is still replying would not read a goodbye, and is cut off instead. */
    if (link_next_pending(link))
        link->transport.stream.failed = true;
    if (stream_check_usable(&link->transport.stream))
        say_goodbye(&link->transport);
    transport_close(&link->transport);
    while (link_next_pending(link))
        link_finish_pending(link);
    buffer_free(&link->pending);
    buffer_free(&link->definitions);
    buffer_free(&link->passed_changes);
    free(link);
}

void link_set_waiter(struct link *link, struct waiter *waiter)
{
    link->transport.stream.wait.waiter = waiter;
}

const struct wire_server *link_server(const struct link *link)
{
    return &link->server;
}

const struct address *link_peer(const struct link *link)
{
    return &link->peer;
}

const char *link_tls_description(const struct link *link)
{
    return link->transport.stream.tls ? tls_description(link->transport.stream.tls) : NULL;
}

bool link_check_idle(struct link *link)
{
    return transport_check_quiet(&link->transport);
}

bool link_has_input(const struct link *link)
{
    return await_ready(socket_awaited(&link->transport.stream.socket, SOCKET_INPUT), 0) ==
           AWAIT_READY;
}

void link_set_packet_limit(struct link *link, size_t limit)
{
    link->packet_limit = limit;
}

static void command_append(struct buffer *packet, const struct link_command *command)
{
    enum link_command_type type = command->type;
    buffer_append_byte(packet, command_codes[type]);
    if (type == LINK_QUERY || type == LINK_PREPARE || type == LINK_USE_DATABASE)
        buffer_append_span(packet, command->text);
    if (type == LINK_EXECUTE || type == LINK_EXECUTE_BULK || type == LINK_CLOSE_STATEMENT)
        builder_integer(packet, command->statement_id, 4);
    if (type == LINK_EXECUTE)
        wire_params_append(packet, command->params, command->param_count);
    if (type == LINK_EXECUTE_BULK)
        wire_params_append_bulk(packet, command->params, command->param_count, command->row_count);
}

static bool command_pack(struct link *link, const struct link_command *command,
                         struct sequence *sequence)
{
    struct transport *transport = &link->transport;
    size_t place = transport_begin(transport);
    command_append(&transport->outbox, command);
    size_t size = transport->outbox.size - place - WIRE_HEADER_SIZE;
    if (transport->outbox.failed || size < link->packet_limit)
        return transport_end(transport, place, sequence);
    transport_drop(transport, place);
    return error_set(&transport->stream.error, "HY000",
                     "The statement and its parameters take %zu bytes, and must take less than "
                     "the server's max_allowed_packet of %zu",
                     size, link->packet_limit);
}

bool link_queue(struct link *link, const struct link_command *command)
{
    if (link_has_failed(link))
        return true; /* for link_flush to report */

    struct pending pending = {.type = command->type, .number = link->command_count + 1};
    bool names_file = command->local_file.size > 0 && link->options.allow_local_files;
    if (!buffer_reserve(&link->pending, sizeof pending) ||
        (names_file && !(pending.local_file = span_copy(command->local_file)))) {
        link->pending.failed = false;
        return error_set_no_memory(&link->transport.stream.error);
    }
    struct sequence sequence = {0};
    bool is_packed = command_pack(link, command, &sequence);
    link->command_count += is_packed;
    pending.sequence = sequence.packet;
    if (is_packed && command->type != LINK_CLOSE_STATEMENT)
        buffer_append(&link->pending, &pending, sizeof pending);
    else
        free(pending.local_file);
    return is_packed;
}

enum link_flush link_flush(struct link *link)
{
    struct stream *stream = &link->transport.stream;
    uint64_t before = stream->socket.sent;
    link->has_passed_over = false;
    wait_begin(&stream->wait);
    if (transport_send(&link->transport))
        return LINK_SENT;
    return stream->socket.sent == before ? LINK_NOT_SENT : LINK_PARTLY_SENT;
}

const struct wire_ok *link_ok(const struct link *link)
{
    return &link->ok;
}

const struct error *link_error(const struct link *link)
{
    return &link->transport.stream.error;
}

bool link_has_failed(const struct link *link)
{
    return link->transport.stream.failed;
}
