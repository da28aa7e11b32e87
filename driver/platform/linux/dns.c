#include "platform/dns.h"

#include <errno.h>
#include <netdb.h>
#include <resolv.h>
#include <string.h>

enum {
    SERVICE_FIXED_SIZE = 6 /* priority, weight and port */
};

static bool is_among(const struct addrinfo *found, const struct address *items, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (items[i].size == found->ai_addrlen &&
            memcmp(items[i].room, found->ai_addr, found->ai_addrlen) == 0)
            return true;
    }
    return false;
}

size_t dns_find_addresses(const char *name, struct address *items, size_t capacity,
                          struct dns_failure *failure)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    struct addrinfo *list = NULL;
    int result = getaddrinfo(name, NULL, &hints, &list);
    *failure = (struct dns_failure){0};
    if (result == EAI_MEMORY)
        failure->lacks_memory = true;
    /* EAGAIN could come from a name server's socket, and then is no shortage. */
    else if (result == EAI_SYSTEM && errno != EAGAIN && errno != 0)
        failure->cause = errno;
    else if (result != 0)
        failure->reason = gai_strerror(result);
    if (result != 0)
        return 0;

    size_t count = 0;
    for (const struct addrinfo *found = list; found && count < capacity; found = found->ai_next) {
        bool is_ip = found->ai_family == AF_INET || found->ai_family == AF_INET6;
        if (!is_ip || is_among(found, items, count))
            continue;
        items[count] = (struct address){.size = found->ai_addrlen};
        memcpy(items[count++].room, found->ai_addr, found->ai_addrlen);
    }
    freeaddrinfo(list);
    return count;
}

static size_t parse_services(const unsigned char *reply, int size, struct dns_service *items,
                             size_t capacity)
{
    ns_msg message;
    if (ns_initparse(reply, size, &message) != 0)
        return 0;
    size_t count = 0;
    ns_rr record;
    for (int i = 0; count < capacity && ns_parserr(&message, ns_s_an, i, &record) == 0; i++) {
        if (ns_rr_type(record) != ns_t_srv || ns_rr_rdlen(record) <= SERVICE_FIXED_SIZE)
            continue;
        const unsigned char *data = ns_rr_rdata(record);
        struct dns_service *service = &items[count];
        service->priority = (uint16_t)ns_get16(data);
        service->weight = (uint16_t)ns_get16(data + 2);
        service->port = (uint16_t)ns_get16(data + 4);
        /* The root as target, which expands to nothing, means that there is no such service. */
        if (dn_expand(reply, reply + size, data + SERVICE_FIXED_SIZE, service->host,
                      sizeof service->host) > 0 &&
            service->host[0] != '\0' && service->host[0] != '/')
            count++;
    }
    return count;
}

size_t dns_find_services(const char *name, struct dns_service *items, size_t capacity, int *cause)
{
    *cause = 0;
    struct __res_state resolver = {0};
    if (res_ninit(&resolver) != 0) {
        *cause = errno;
        return 0;
    }
    unsigned char reply[NS_MAXMSG];
    int size = res_nsearch(&resolver, name, ns_c_in, ns_t_srv, reply, sizeof reply);
    res_nclose(&resolver);
    return size > 0 ? parse_services(reply, size < NS_MAXMSG ? size : NS_MAXMSG, items, capacity)
                    : 0;
}
