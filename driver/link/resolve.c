#include "link/resolve.h"

#include "base/process.h"
#include "base/span.h"
#include "link/wait.h"
#include "platform/event.h"
#include "platform/thread.h"

#include <stdatomic.h>
#include <stdlib.h>

/*
 * The system resolver cannot be interrupted, so it runs on a thread that the caller may abandon.
 * Whichever of the two finishes last frees the lookup.
 */
struct lookup {
    atomic_int holders;
    struct event finished;
    bool (*ask)(struct lookup *lookup);
    char name[DNS_NAME_SIZE];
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
    event_close(&lookup->finished);
    free(lookup);
}

static void *lookup_main(void *argument)
{
    struct lookup *lookup = argument;
    lookup->found = lookup->ask(lookup);
    event_set(&lookup->finished);
    lookup_release(lookup);
    return NULL;
}

/* Returns 0 or a cause. */
static int lookup_start(struct lookup *lookup, struct thread *thread)
{
    int cause = event_open(&lookup->finished);
    if (cause)
        return cause;
    lookup->holders++;
    cause = thread_start(thread, lookup_main, lookup);
    if (cause)
        lookup->holders--;
    return cause;
}

static bool lookup_finish(struct lookup *lookup, struct waiter *waiter, struct error *error)
{
    struct thread thread = {0};
    int cause = lookup_start(lookup, &thread);
    if (cause)
        return error_set_shortage_or(error, "08001", "Cannot start a name lookup", cause);

    struct wait wait = {.waiter = waiter};
    wait_begin(&wait);
    if (!wait_for(&wait, event_awaited(&lookup->finished), error)) {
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
    if (size >= DNS_NAME_SIZE)
        return error_set(error, "08001", "A host's name is at most %d bytes long",
                         DNS_NAME_SIZE - 1);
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

static bool ask_for_addresses(struct lookup *lookup)
{
    struct link_addresses *addresses = &lookup->answer.addresses;
    struct dns_failure failure;
    addresses->count =
        dns_find_addresses(lookup->name, addresses->items, COUNT_OF(addresses->items), &failure);
    if (failure.lacks_memory)
        return error_set_no_memory(&lookup->error);
    if (failure.cause)
        return error_set_shortage_or(&lookup->error, "08001", "Cannot look up a name",
                                     failure.cause);
    if (failure.reason)
        return error_set(&lookup->error, "08001", "Cannot resolve %s: %s", lookup->name,
                         failure.reason);
    return addresses->count > 0 ||
           error_set(&lookup->error, "08001", "%s has no IP address", lookup->name);
}

bool resolve_host(const char *host, uint16_t port, struct waiter *waiter,
                  struct link_addresses *addresses, struct error *error)
{
    if (host[0] == '/') {
        addresses->count = address_of_path(&addresses->items[0], host);
        return addresses->count > 0 ||
               error_set(error, "08001", "A socket's path is at most %d bytes long",
                         ADDRESS_PATH_MAX);
    }
    addresses->count = address_parse(&addresses->items[0], host);
    if (addresses->count == 0 &&
        !lookup_run(ask_for_addresses, host, waiter, addresses, sizeof *addresses, error))
        return false;
    for (size_t i = 0; i < addresses->count; i++)
        address_set_port(&addresses->items[i], port);
    return true;
}

static bool ask_for_services(struct lookup *lookup)
{
    struct link_services *services = &lookup->answer.services;
    int cause;
    services->count =
        dns_find_services(lookup->name, services->items, COUNT_OF(services->items), &cause);
    if (cause)
        return error_set_shortage_or(&lookup->error, "08001", "Cannot start the resolver", cause);
    return services->count > 0 ||
           error_set(&lookup->error, "08001", "Found no SRV record for %s", lookup->name);
}

bool resolve_services(const char *name, struct waiter *waiter, struct link_services *services,
                      struct error *error)
{
    return lookup_run(ask_for_services, name, waiter, services, sizeof *services, error);
}

struct dns_service resolve_draw_service(struct link_services *services)
{
    size_t drawn = 0;
    uint64_t total = 0;
    for (size_t i = 0; i < services->count; i++) {
        const struct dns_service *service = &services->items[i];
        if (service->priority > services->items[drawn].priority)
            continue;
        if (service->priority < services->items[drawn].priority)
            total = 0;
        uint64_t tickets = (uint64_t)service->weight * 1000 + 1; /* weight 0 has a small chance */
        total += tickets;
        if (process_random() % total < tickets)
            drawn = i;
    }
    struct dns_service service = services->items[drawn];
    services->items[drawn] = services->items[--services->count];
    return service;
}
