/* A connected socket that never raises SIGPIPE and never blocks for more than a tick. */
#ifndef TURNOUT_LINK_SOCKET_H
#define TURNOUT_LINK_SOCKET_H

#include "link/resolve.h"
#include "link/wait.h"

struct socket {
    int descriptor;
    bool may_block; /* whether socket_receive waits a tick for bytes */
    bool ended;     /* the peer closed it, or a call failed */
    int cause;      /* then an errno value, or 0 for an orderly close */
    uint64_t sent;
    uint64_t received;
};

/* Whatever the result, `socket` is then for socket_close. */
bool socket_connect(struct socket *socket, const struct address *address, struct wait *wait,
                    struct error *error);

/* Both return the count of bytes moved. After 0, try again later unless `ended` is set. */
size_t socket_send(struct socket *socket, const char *data, size_t size);
size_t socket_receive(struct socket *socket, char *data, size_t size);

bool socket_has_input(const struct socket *socket);

/* Ends the connection even if a forked child still holds the descriptor. */
void socket_hang_up(struct socket *socket);

void socket_close(struct socket *socket);

#endif
