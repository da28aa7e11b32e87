#include "link/resolve.h"

#include "base/span.h"
#include "link/wait.h"
#include "platform/thread.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <resolv.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    SERVICE_FIXED_SIZE = 6 /* priority, weight and port */
};

/*
 * The system resolver cannot be interrupted, so it runs on a thread that the caller may abandon.
 * Whichever of the two finishes last frees the lookup.
 */
struct lookup {
    atomic_int holders;
    int finished; /* an eventfd */
    bool (*ask)(struct lookup *lookup);
    char name[RESOLVE_NAME_SIZE];
    bool found;
    struct error error;
    union {
        struct link_addresses addresses;
        struct link_services services;
    } answer;
};

static void lookup_release(struct lookup *lookup)
{
    if (atomic_fetch_sub(&lookup->holders, 1) > 1)
        return;
    if (lookup->finished >= 0)
        close(lookup->finished);
    free(lookup);
}

static void *lookup_main(void *argument)
{
    struct lookup *lookup = argument;
    lookup->found = lookup->ask(lookup);
    eventfd_write(lookup->finished, 1);
    lookup_release(lookup);
    return NULL;
}

/* Returns an errno value. */
static int lookup_start(struct lookup *lookup, struct thread *thread)
{
    lookup->finished = eventfd(0, EFD_CLOEXEC);
    if (lookup->finished < 0)
        return errno;
    lookup->holders++;
    int failure = thread_start(thread, lookup_main, lookup);
    if (failure)
        lookup->holders--;
    return failure;
}

static bool lookup_finish(struct lookup *lookup, struct waiter *waiter, struct error *error)
{
    struct thread thread = {0};
    int failure = lookup_start(lookup, &thread);
    if (failure)
        return error_set_shortage_or(error, "08001", "Cannot start a name lookup", failure);

    struct wait wait = {.waiter = waiter};
    wait_begin(&wait);
    if (!wait_for(&wait, lookup->finished, POLLIN, error)) {
        thread_detach(thread);
        return false;
    }
    thread_join(thread);
    if (!lookup->found)
        *error = lookup->error;
    return lookup->found;
}

static bool lookup_run(bool (*ask)(struct lookup *), const char *name, struct waiter *waiter,
                       void *answer, size_t answer_size, struct error *error)
{
    size_t size = strlen(name);
    if (size >= RESOLVE_NAME_SIZE)
        return error_set(error, "08001", "A host's name is at most %d bytes long",
                         RESOLVE_NAME_SIZE - 1);
    struct lookup *lookup = calloc(1, sizeof *lookup);
    if (!lookup)
        return error_set_no_memory(error);
    atomic_init(&lookup->holders, 1);
    lookup->ask = ask;
    memcpy(lookup->name, name, size + 1);

    bool found = lookup_finish(lookup, waiter, error);
    if (found)
        memcpy(answer, &lookup->answer, answer_size);
    lookup_release(lookup);
    return found;
}

static void addresses_add(struct link_addresses *addresses, const void *address, size_t size)
{
    for (size_t i = 0; i < addresses->count; i++) {
        const struct address *known = &addresses->items[i];
        if (known->size == size && memcmp(known->room, address, size) == 0)
            return;
    }
    if (addresses->count == RESOLVE_MAX_ADDRESSES)
        return;
    struct address *item = &addresses->items[addresses->count++];
    *item = (struct address){.size = size};
    memcpy(item->room, address, size);
}

static bool ask_for_addresses(struct lookup *lookup)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    struct addrinfo *list = NULL;
    int failure = getaddrinfo(lookup->name, NULL, &hints, &list);
    if (failure == EAI_MEMORY)
        return error_set_no_memory(&lookup->error);
    /* EAGAIN could come from a name server's socket, and then is no shortage. */
    if (failure == EAI_SYSTEM && errno != EAGAIN)
        return error_set_shortage_or(&lookup->error, "08001", "Cannot look up a name", errno);
    if (failure)
        return error_set(&lookup->error, "08001", "Cannot resolve %s: %s", lookup->name,
                         gai_strerror(failure));

    for (const struct addrinfo *item = list; item; item = item->ai_next) {
        if (item->ai_family == AF_INET || item->ai_family == AF_INET6)
            addresses_add(&lookup->answer.addresses, item->ai_addr, item->ai_addrlen);
    }
    freeaddrinfo(list);
    return lookup->answer.addresses.count > 0 ||
           error_set(&lookup->error, "08001", "%s has no IP address", lookup->name);
}

static bool add_path(struct link_addresses *addresses, const char *path, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t size = strlen(path);
    if (size >= sizeof address.sun_path)
        return error_set(error, "08001", "A socket's path is at most %zu bytes long",
                         sizeof address.sun_path - 1);
    memcpy(address.sun_path, path, size + 1);
    addresses_add(addresses, &address, sizeof address);
    return true;
}

bool resolve_host(const char *host, uint16_t port, struct waiter *waiter,
                  struct link_addresses *addresses, struct error *error)
{
    addresses->count = 0;
    if (host[0] == '/')
        return add_path(addresses, host, error);

    struct sockaddr_in four = {.sin_family = AF_INET};
    struct sockaddr_in6 six = {.sin6_family = AF_INET6};
    if (inet_pton(AF_INET, host, &four.sin_addr) == 1)
        addresses_add(addresses, &four, sizeof four);
    else if (inet_pton(AF_INET6, host, &six.sin6_addr) == 1)
        addresses_add(addresses, &six, sizeof six);
    else if (!lookup_run(ask_for_addresses, host, waiter, addresses, sizeof *addresses, error))
        return false;

    /* Both families keep the port at the same offset. */
    uint16_t network_port = htons(port);
    for (size_t i = 0; i < addresses->count; i++)
        memcpy((char *)addresses->items[i].room + offsetof(struct sockaddr_in, sin_port),
               &network_port, sizeof network_port);
    return true;
}

static void services_parse(const unsigned char *reply, int size, struct link_services *services)
{
    ns_msg message;
    if (ns_initparse(reply, size, &message) != 0)
        return;
    ns_rr record;
    for (int i = 0;
         services->count < RESOLVE_MAX_SERVICES && ns_parserr(&message, ns_s_an, i, &record) == 0;
         i++) {
        if (ns_rr_type(record) != ns_t_srv || ns_rr_rdlen(record) <= SERVICE_FIXED_SIZE)
            continue;
        const unsigned char *data = ns_rr_rdata(record);
        struct link_service *service = &services->items[services->count];
        service->priority = (uint16_t)ns_get16(data);
        service->weight = (uint16_t)ns_get16(data + 2);
        service->port = (uint16_t)ns_get16(data + 4);
        /* The root as target, which expands to nothing, means that there is no such service. */
        if (dn_expand(reply, reply + size, data + SERVICE_FIXED_SIZE, service->host,
                      sizeof service->host) > 0 &&
            service->host[0] != '\0' && service->host[0] != '/')
            services->count++;
    }
}

static bool ask_for_services(struct lookup *lookup)
{
    struct __res_state resolver = {0};
    if (res_ninit(&resolver) != 0)
        return error_set_shortage_or(&lookup->error, "08001", "Cannot start the resolver", errno);
    unsigned char reply[NS_MAXMSG];
    int size = res_nsearch(&resolver, lookup->name, ns_c_in, ns_t_srv, reply, sizeof reply);
    res_nclose(&resolver);
    if (size > 0)
        services_parse(reply, size < NS_MAXMSG ? size : NS_MAXMSG, &lookup->answer.services);
    return lookup->answer.services.count > 0 ||
           error_set(&lookup->error, "08001", "Found no SRV record for %s", lookup->name);
}

bool resolve_services(const char *name, struct waiter *waiter, struct link_services *services,
                      struct error *error)
{
    return lookup_run(ask_for_services, name, waiter, services, sizeof *services, error);
}
