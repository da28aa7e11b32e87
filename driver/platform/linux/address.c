#include "platform/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

_Static_assert(sizeof(struct sockaddr_storage) <= sizeof((struct address){0}.room),
               "room for any address");

_Static_assert(sizeof((struct sockaddr_un){0}.sun_path) > ADDRESS_PATH_MAX, "room for a path");

static bool fill(struct address *address, const void *system_form, size_t size)
{
    *address = (struct address){.size = size};
    memcpy(address->room, system_form, size);
    return true;
}

bool address_of_path(struct address *address, const char *path)
{
    struct sockaddr_un local = {.sun_family = AF_UNIX};
    size_t size = strlen(path);
    if (size > ADDRESS_PATH_MAX)
        return false;
    memcpy(local.sun_path, path, size + 1);
    return fill(address, &local, sizeof local);
}

bool address_parse(struct address *address, const char *text)
{
    struct sockaddr_in four = {.sin_family = AF_INET};
    if (inet_pton(AF_INET, text, &four.sin_addr) == 1)
        return fill(address, &four, sizeof four);
    struct sockaddr_in6 six = {.sin6_family = AF_INET6};
    return inet_pton(AF_INET6, text, &six.sin6_addr) == 1 && fill(address, &six, sizeof six);
}

void address_set_port(struct address *address, uint16_t port)
{
    /* Both families keep the port at the same offset. */
    uint16_t network_port = htons(port);
    memcpy((char *)address->room + offsetof(struct sockaddr_in, sin_port), &network_port,
           sizeof network_port);
}

bool address_is_unix_socket(const struct address *address)
{
    sa_family_t family;
    memcpy(&family, address->room, sizeof family);
    return family == AF_UNIX;
}

bool address_to_text(const struct address *address, char *text, size_t capacity)
{
    return !address_is_unix_socket(address) &&
           getnameinfo((const struct sockaddr *)address->room, (socklen_t)address->size, text,
                       (socklen_t)capacity, NULL, 0, NI_NUMERICHOST) == 0;
}
