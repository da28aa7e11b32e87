#include "link/socket.h"

#include "base/span.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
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

static int descriptor_open(int family)
{
    int descriptor = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;

    /* With these timeouts a plain recv or connect is a bounded wait, and needs no poll. */
    struct timeval tick = {0, WAITER_TICK};
    if (setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &tick, sizeof tick) != 0 ||
        setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &tick, sizeof tick) != 0) {
        int cause = errno;
        close(descriptor);
        errno = cause;
        return -1;
    }
    for (size_t i = 0; family != AF_UNIX && i < COUNT_OF(tcp_options); i++)
        (void)setsockopt(descriptor, tcp_options[i].level, tcp_options[i].name,
                         &tcp_options[i].value, sizeof(int));
    return descriptor;
}

bool socket_connect(struct socket *socket, const struct address *address, struct wait *wait,
                    struct error *error)
{
    sa_family_t family;
    memcpy(&family, address->room, sizeof family);
    *socket = (struct socket){.descriptor = descriptor_open(family)};
    if (socket->descriptor < 0)
        return error_set_shortage_or(error, "08001", "Cannot open a socket", errno);

    /* Calling connect again goes on with the attempt that timed out. */
    while (connect(socket->descriptor, (const struct sockaddr *)address->room,
                   (socklen_t)address->size)) {
        int cause = errno;
        if (cause == EISCONN)
            break;
        bool backlog_is_full = family == AF_UNIX && cause == EAGAIN;
        if (cause != EINPROGRESS && cause != EALREADY && cause != EINTR && !backlog_is_full)
            return error_set_system(error, "08001", "Cannot connect", cause);
        if (!wait_continue(wait, false, error))
            return false;
    }
    return true;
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
    ssize_t result = send(socket->descriptor, data, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    return bytes_moved(socket, result, &socket->sent);
}

size_t socket_receive(struct socket *socket, char *data, size_t size)
{
    ssize_t result = recv(socket->descriptor, data, size, socket->may_block ? 0 : MSG_DONTWAIT);
    return bytes_moved(socket, result, &socket->received);
}

bool socket_has_input(const struct socket *socket)
{
    struct pollfd watch = {socket->descriptor, POLLIN, 0};
    return poll(&watch, 1, 0) > 0;
}

void socket_hang_up(struct socket *socket)
{
    if (socket->descriptor >= 0)
        shutdown(socket->descriptor, SHUT_RDWR);
}

void socket_close(struct socket *socket)
{
    if (socket->descriptor >= 0)
        close(socket->descriptor);
    socket->descriptor = -1;
}
