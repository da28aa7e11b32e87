/* A link whose server has already said all that it will, over a socket pair. */
#ifndef FUZZ_CANNED_SERVER_H
#define FUZZ_CANNED_SERVER_H

#include "link/link.h"
#include "link/state.h"

struct canned_server {
    struct link *link; /* connected, but not logged in */
    int descriptor;
    struct waiter waiter;
};

/*
 * A fuzzer seldom gets headers right, so unless `is_raw` they are written for it: `input` is then
 * payloads, each after one byte of length. A length of 255 is followed by the next sequence number.
 */
void canned_server_start(struct canned_server *server, struct span input, bool is_raw);
void canned_server_stop(struct canned_server *server);

/* Whatever a server sends, an error has a SQLSTATE, and nothing waits for a closed connection. */
void canned_server_check_error(const struct canned_server *server);

#endif
