/*
 * A stream socket that never raises SIGPIPE, and never blocks for longer than the tick that it was
 * opened with. No program that the application starts inherits it, but a forked child does.
 */
#ifndef TURNOUT_PLATFORM_SOCKET_H
#define TURNOUT_PLATFORM_SOCKET_H

#include "platform/address.h"
#include "platform/await.h"

/* All zeros is a closed socket. */
struct socket {
    intptr_t handle;
    bool is_open;
    bool may_block; /* whether socket_receive waits a tick for bytes */
    bool ended;     /* the peer closed it, or a call failed */
    int cause;      /* then why, or 0 for an orderly close */
    uint64_t sent;
    uint64_t received;
};

/* Returns 0 or a cause. Whatever the result, `socket` is then for socket_close. */
int socket_open(struct socket *socket, const struct address *address, int64_t tick);

/* Tries for a tick. False with a `*cause` of 0 means that another call goes on with the attempt. */
bool socket_connect(struct socket *socket, const struct address *address, int *cause);

/* Both return the count of bytes moved. After 0, try again later unless `ended` is set. */
size_t socket_send(struct socket *socket, const char *data, size_t size);
size_t socket_receive(struct socket *socket, char *data, size_t size);

enum socket_need {
    SOCKET_NOTHING = 0,
    SOCKET_INPUT = 1, /* bytes to receive, or the end of the stream */
    SOCKET_ROOM = 2,  /* to send */
    SOCKET_INPUT_OR_ROOM = SOCKET_INPUT | SOCKET_ROOM,
};

struct awaited socket_awaited(const struct socket *socket, enum socket_need need);

/* Ends the connection even if a forked child still holds the socket. */
void socket_hang_up(struct socket *socket);

void socket_close(struct socket *socket);

#endif
