#include "support/port.h"

#include "support/fail.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

union endpoint {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static union endpoint endpoint_parse(const char *address, int port)
{
    union endpoint at = {.v6 = {.sin6_family = AF_INET6, .sin6_port = htons(port)}};
    if (inet_pton(AF_INET6, address, &at.v6.sin6_addr) == 1)
        return at;
    at.v4.sin_family = AF_INET;
    if (inet_pton(AF_INET, address, &at.v4.sin_addr) != 1)
        support_fail("%s is not a numeric address", address);
    return at;
}

static int socket_bind(const char *address, int port)
{
    union endpoint at = endpoint_parse(address, port);
    int fd = socket(at.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0)
        return -1;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (at.any.sa_family == AF_INET6)
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    if (bind(fd, &at.any, sizeof at) == 0)
        return fd;
    close(fd);
    return -1;
}

int port_reserve(void)
{
    int fd = socket_bind("::", 0);
    if (fd < 0)
        fd = socket_bind("0.0.0.0", 0);
    union endpoint at = {0};
    if (fd < 0 || getsockname(fd, &at.any, &(socklen_t){sizeof at}) != 0)
        support_fail("cannot reserve a port: %s", strerror(errno));
    return ntohs(at.v4.sin_port);
}

int port_listen(const char *address, int port)
{
    int fd = socket_bind(address, port);
    if (fd < 0 || listen(fd, SOMAXCONN) != 0)
        support_fail("cannot listen on %s port %d: %s", address, port, strerror(errno));
    return fd;
}

int port_connect(const char *address, int port)
{
    union endpoint at = endpoint_parse(address, port);
    int fd = socket(at.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(fd, &at.any, sizeof at) == 0)
        return fd;
    close(fd);
    return -1;
}
