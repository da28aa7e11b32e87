#include "canned_server.h"

#include "fuzz.h"
#include "wire/builder.h"
#include "wire/reader.h"

#include <sys/socket.h>
#include <unistd.h>

static void append_packets(struct buffer *bytes, struct span input)
{
    struct reader reader = reader_of(input);
    for (uint8_t sequence = 0; reader.rest.size > 0;) {
        size_t size = reader_byte(&reader);
        if (size == UINT8_MAX) {
            sequence = reader_byte(&reader);
            continue;
        }
        struct span payload =
            reader_bytes(&reader, size < reader.rest.size ? size : reader.rest.size);
        builder_integer(bytes, payload.size, 3);
        buffer_append_byte(bytes, sequence++);
        buffer_append_span(bytes, payload);
    }
}

void canned_server_start(struct canned_server *server, struct span input, bool is_raw)
{
    struct buffer bytes = {0};
    if (is_raw)
        buffer_append_span(&bytes, input);
    else
        append_packets(&bytes, input);
    int ends[2];
    fuzz_require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    fuzz_require(write(ends[1], buffer_span(&bytes).data, bytes.size) == (ssize_t)bytes.size);
    shutdown(ends[1], SHUT_WR);
    buffer_free(&bytes);

    struct link *link = calloc(1, sizeof *link);
    if (!link)
        abort();
    *server = (struct canned_server){link, ends[1], {.deadline = clock_deadline(30 * SECOND)}};
    link->transport.stream.socket = (struct socket){.handle = ends[0], .is_open = true};
    link->transport.stream.sqlstate = "08S01";
    link_set_waiter(link, &server->waiter);
    link_set_packet_limit(link, SIZE_MAX);
    wait_begin(&link->transport.stream.wait);
}

void canned_server_stop(struct canned_server *server)
{
    link_close(server->link);
    close(server->descriptor);
}

void canned_server_check_error(const struct canned_server *server)
{
    const struct error *error = link_error(server->link);
    fuzz_require(strlen(error->sqlstate) == 5);
    fuzz_require(error->from_server || (error->message[0] && !error_is(error, "HYT00")));
}
