#include "platform/socket.h"

#include "platform/clock.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

static const struct {
    int level;
    int name;
    int value;
} tcp_options[] = {
    {IPPROTO_TCP, TCP_NODELAY, 1},
    {SOL_SOCKET, SO_KEEPALIVE, 1},
    /* Seconds. The default of two hours is longer than load balancers remember an idle flow. */
    {IPPROTO_TCP, TCP_KEEPIDLE, 120},
};

static int descriptor_open(const struct address *address)
{
    sa_family_t family;
    memcpy(&family, address->room, sizeof family);
    return socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
}

int socket_open(struct socket *socket, const struct address *address, int64_t tick)
{
    int descriptor = descriptor_open(address);
    *socket = (struct socket){.handle = descriptor, .is_open = descriptor >= 0};
    if (!socket->is_open)
        return errno;

    /* With these timeouts a plain recv or connect is a bounded wait, and needs no poll. */
    struct timeval limit = {tick / SECOND, tick % SECOND};
    if (setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit) != 0 ||
        setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit) != 0)
        return errno;
    if (address_is_unix_socket(address))
        return 0;
    for (size_t i = 0; i < sizeof tcp_options / sizeof *tcp_options; i++)
        (void)setsockopt(descriptor, tcp_options[i].level, tcp_options[i].name,
                         &tcp_options[i].value, sizeof(int));
    return 0;
}

bool socket_connect(struct socket *socket, const struct address *address, int *cause)
{
    *cause = 0;
    const struct sockaddr *peer = (const struct sockaddr *)address->room;
    if (connect((int)socket->handle, peer, (socklen_t)address->size) == 0 || errno == EISCONN)
        return true;
    bool backlog_is_full = errno == EAGAIN && address_is_unix_socket(address);
    if (errno != EINPROGRESS && errno != EALREADY && errno != EINTR && !backlog_is_full)
        *cause = errno;
    return false;
}

static size_t bytes_moved(struct socket *socket, ssize_t result, uint64_t *total)
{
    if (result > 0) {
        *total += (uint64_t)result;
        return (size_t)result;
    }
    if (result == 0 || (errno != EAGAIN && errno != EINTR)) {
        socket->ended = true;
        socket->cause = result == 0 ? 0 : errno;
    }
    return 0;
}

size_t socket_send(struct socket *socket, const char *data, size_t size)
{
    ssize_t result = send((int)socket->handle, data, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    return bytes_moved(socket, result, &socket->sent);
}

size_t socket_receive(struct socket *socket, char *data, size_t size)
{
    ssize_t result = recv((int)socket->handle, data, size, socket->may_block ? 0 : MSG_DONTWAIT);
    return bytes_moved(socket, result, &socket->received);
}

struct awaited socket_awaited(const struct socket *socket, enum socket_need need)
{
    int events = (need & SOCKET_INPUT ? POLLIN : 0) | (need & SOCKET_ROOM ? POLLOUT : 0);
    return (struct awaited){socket->handle, events};
}

void socket_hang_up(struct socket *socket)
{
    if (socket->is_open)
        shutdown((int)socket->handle, SHUT_RDWR);
}

void socket_close(struct socket *socket)
{
    if (socket->is_open)
        close((int)socket->handle);
    socket->is_open = false;
}
