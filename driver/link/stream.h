/* The bytes of one connection, plain or under TLS, with every wait bounded. */
#ifndef TURNOUT_LINK_STREAM_H
#define TURNOUT_LINK_STREAM_H

#include "base/span.h"
#include "link/tls.h"

struct stream {
    struct socket socket;
    struct tls *tls;
    struct wait wait;
    unsigned generation;  /* see platform/fork.h */
    const char *sqlstate; /* of a failure of the network or the protocol */
    bool failed;
    struct error error; /* why; also the last refusal on a stream that has not failed */
};

/* Whatever the result, `stream` is then for stream_close. */
bool stream_open(struct stream *stream, const struct address *address, struct waiter *waiter);
void stream_close(struct stream *stream);

/* These mark the stream failed, and return false. */
bool stream_fail(struct stream *stream, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool stream_fail_no_memory(struct stream *stream);

/* False for a failed stream, and fails one that a forked child has inherited. */
bool stream_check_usable(struct stream *stream);

/* Without blocking. Both return the count of bytes moved; after 0 the stream may have failed. */
size_t stream_try_send(struct stream *stream, struct span bytes);
size_t stream_try_receive(struct stream *stream, char *data, size_t size);

/* Waits for at least one byte; 0 on failure. */
size_t stream_receive(struct stream *stream, char *data, size_t size);

/* Gives the waiter its turn, then waits for `need` unless bytes have `moved`. */
bool stream_pause(struct stream *stream, bool moved, enum socket_need need);

#endif
