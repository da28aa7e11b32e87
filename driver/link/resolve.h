/* Names to addresses through the system resolver, within a deadline. */
#ifndef TURNOUT_LINK_RESOLVE_H
#define TURNOUT_LINK_RESOLVE_H

#include "link/waiter.h"
#include "platform/dns.h"

enum {
    RESOLVE_MAX_ADDRESSES = 16,
    RESOLVE_MAX_SERVICES = 64,
};

struct link_addresses {
    size_t count;
    struct address items[RESOLVE_MAX_ADDRESSES];
};

/* `host` is a name, a numeric address without brackets, or a Unix socket's absolute path. */
bool resolve_host(const char *host, uint16_t port, struct waiter *waiter,
                  struct link_addresses *addresses, struct error *error);

struct link_services {
    size_t count;
    struct dns_service items[RESOLVE_MAX_SERVICES];
};

/* The SRV records of `name`, in the resolver's order; finding none is an error. */
bool resolve_services(const char *name, struct waiter *waiter, struct link_services *services,
                      struct error *error);

/* Takes one out, by RFC 2782: the lowest priority, and among equals in proportion to weight. */
struct dns_service resolve_draw_service(struct link_services *services);

#endif
