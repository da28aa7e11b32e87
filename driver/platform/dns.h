/* The system resolver. Its calls block for as long as it likes, and cannot be interrupted. */
#ifndef TURNOUT_PLATFORM_DNS_H
#define TURNOUT_PLATFORM_DNS_H

#include "platform/address.h"

enum {
    DNS_NAME_SIZE = 256
};

/* At most one is set. */
struct dns_failure {
    bool lacks_memory;
    int cause;          /* the fault is this process's */
    const char *reason; /* it is the name's, or its servers'; static text */
};

/* The distinct IP addresses of `name`, with no port, in the resolver's order. Returns the count. */
size_t dns_find_addresses(const char *name, struct address *items, size_t capacity,
                          struct dns_failure *failure);

struct dns_service {
    char host[DNS_NAME_SIZE];
    uint16_t port;
    uint16_t priority;
    uint16_t weight;
};

/* Likewise its SRV records. `*cause` is 0 unless the resolver could not be started. */
size_t dns_find_services(const char *name, struct dns_service *items, size_t capacity, int *cause);

#endif
