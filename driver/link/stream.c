#include "link/stream.h"

#include "platform/fork.h"

static bool connect_socket(struct stream *stream, const struct address *address)
{
    int cause = socket_open(&stream->socket, address, WAITER_TICK);
    if (cause)
        return error_set_shortage_or(&stream->error, "08001", "Cannot open a socket", cause);
    while (!socket_connect(&stream->socket, address, &cause)) {
        if (cause)
            return error_set_system(&stream->error, "08001", "Cannot connect", cause);
        if (!wait_continue(&stream->wait, false, &stream->error))
            return false;
    }
    return true;
}

bool stream_open(struct stream *stream, const struct address *address, struct waiter *waiter)
{
    stream->sqlstate = "08001";
    stream->wait.waiter = waiter;
    if (!fork_watch())
        return stream_fail_no_memory(stream);
    stream->generation = fork_generation();
    wait_begin(&stream->wait);
    stream->failed = !connect_socket(stream, address);
    return !stream->failed;
}

void stream_close(struct stream *stream)
{
    if (stream->failed && stream->generation == fork_generation())
        socket_hang_up(&stream->socket);
    tls_free(stream->tls);
    socket_close(&stream->socket);
}

bool stream_fail(struct stream *stream, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&stream->error, stream->sqlstate, format, arguments);
    va_end(arguments);
    stream->failed = true;
    return false;
}

bool stream_fail_no_memory(struct stream *stream)
{
    stream->failed = true;
    return error_set_no_memory(&stream->error);
}

bool stream_check_usable(struct stream *stream)
{
    if (stream->failed)
        return false;
    return stream->generation == fork_generation() ||
           stream_fail(stream, "The connection belongs to the process that this one forked from");
}

static size_t check_end(struct stream *stream, size_t moved)
{
    if (moved > 0 || !stream->socket.ended || stream->failed)
        return moved;
    stream->failed = true;
    if (stream->tls && tls_fault(stream->tls))
        stream_fail(stream, "TLS failed: %s", tls_fault(stream->tls));
    else if (stream->socket.cause)
        error_set_system(&stream->error, stream->sqlstate, "Lost the connection to the server",
                         stream->socket.cause);
    else
        stream_fail(stream, "The server closed the connection");
    return 0;
}

size_t stream_try_send(struct stream *stream, struct span bytes)
{
    return check_end(stream, stream->tls ? tls_send(stream->tls, bytes.data, bytes.size)
                                         : socket_send(&stream->socket, bytes.data, bytes.size));
}

static size_t receive_once(struct stream *stream, char *data, size_t size, bool may_block)
{
    stream->socket.may_block = may_block;
    return check_end(stream, stream->tls ? tls_receive(stream->tls, data, size)
                                         : socket_receive(&stream->socket, data, size));
}

size_t stream_try_receive(struct stream *stream, char *data, size_t size)
{
    /* Under TLS a read may bring only part of a record. */
    for (int attempt = 0; attempt < 2; attempt++) {
        uint64_t before = stream->socket.received;
        size_t taken = receive_once(stream, data, size, false);
        if (taken > 0 || stream->socket.received == before)
            return taken;
    }
    return 0;
}

bool stream_pause(struct stream *stream, bool moved, enum socket_need need)
{
    struct wait *wait = &stream->wait;
    stream->failed = stream->failed || !wait_continue(wait, moved, &stream->error) ||
                     (!moved && need != SOCKET_NOTHING &&
                      !wait_for(wait, socket_awaited(&stream->socket, need), &stream->error));
    return !stream->failed;
}

size_t stream_receive(struct stream *stream, char *data, size_t size)
{
    while (stream_check_usable(stream)) {
        uint64_t before = stream->socket.received;
        bool may_block = !wait_is_short(&stream->wait);
        size_t taken = receive_once(stream, data, size, may_block);
        bool moved = taken > 0 || stream->socket.received != before;
        if (stream_pause(stream, moved, may_block ? SOCKET_NOTHING : SOCKET_INPUT) && taken > 0)
            return taken;
    }
    return 0;
}
