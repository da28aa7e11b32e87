#include "support/relay.h"

#include "support/fail.h"
#include "support/port.h"
#include "support/relay_link.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    MAX_LINKS = 1024
};

struct relay {
    int port;
    char host[32];
    int listener, wake;
    pthread_t thread;
    pthread_mutex_t lock; /* over all that follows */
    bool stopping;
    char target_address[48];
    int target_port;
    enum relay_door door;
    struct relay_plan plan;
    struct relay_link *links[MAX_LINKS]; /* only the relay's thread adds and removes them */
    size_t link_count;
};

static void door_set(struct relay *relay, enum relay_door door)
{
    /* No caller's packets have so high a TTL. A socket filter would need root on some kernels. */
    int least_ttl = door == RELAY_NO_ANSWER ? 255 : 0;
    if (setsockopt(relay->listener, IPPROTO_IP, IP_MINTTL, &least_ttl, sizeof least_ttl) != 0)
        support_fail("cannot make a relay drop packets");
    /* A second shutdown would stick to the socket, and to each connection accepted later. */
    if (door != RELAY_REFUSE)
        listen(relay->listener, SOMAXCONN);
    else if (relay->door != RELAY_REFUSE)
        shutdown(relay->listener, SHUT_RDWR);
    relay->door = door;
}

/* With no `link`, on all of them. */
static void effect_apply(struct relay *relay, enum relay_effect effect, struct relay_link *link)
{
    bool cut = effect == RELAY_CUT_LINK || effect == RELAY_CUT_HOST;
    if (effect == RELAY_CUT_HOST || effect == RELAY_SILENCE_HOST) {
        door_set(relay, cut ? RELAY_REFUSE : RELAY_NO_ANSWER);
        link = NULL;
    }
    for (size_t i = 0; i < relay->link_count; i++)
        if (!link || link == relay->links[i])
            relay_link_break(relay->links[i], cut ? RELAY_LINK_CUT : RELAY_LINK_SILENT);
}

static void fault_strike(struct relay *relay, struct relay_link *link)
{
    struct relay_plan *plan = &relay->plan;
    effect_apply(relay, plan->faults[0].effect, link);
    plan->waiting--;
    memmove(plan->faults, plan->faults + 1, plan->waiting * sizeof *plan->faults);
    plan->serial++;
    plan->claimed = false;
    plan->counts.faults++;
}

static void clients_accept(struct relay *relay)
{
    for (int client; (client = accept4(relay->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0;) {
        relay->plan.counts.connections++;
        setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        int server = relay->door == RELAY_OPEN
                         ? port_connect(relay->target_address, relay->target_port)
                         : -1;
        if (server < 0 && relay->door != RELAY_NO_GREETING && relay->door != RELAY_NO_ANSWER)
            close(client);
        else if (relay->link_count == MAX_LINKS)
            support_fail("a relay carries at most %d links", MAX_LINKS);
        else
            relay->links[relay->link_count++] = relay_link_create(client, server);
    }
}

static void links_sweep(struct relay *relay)
{
    size_t kept = 0;
    for (size_t i = 0; i < relay->link_count; i++) {
        if (relay->stopping || relay_link_is_over(relay->links[i]))
            relay_link_destroy(relay->links[i], &relay->plan);
        else
            relay->links[kept++] = relay->links[i];
    }
    relay->link_count = kept;
}

static void relay_turn(struct relay *relay)
{
    struct pollfd watched[2 * MAX_LINKS + 2];
    size_t count = relay->link_count;
    for (size_t i = 0; i < count; i++)
        relay_link_watch(relay->links[i], &watched[2 * i]);
    struct pollfd *own = &watched[2 * count];
    own[0] = (struct pollfd){.fd = relay->wake, .events = POLLIN};
    own[1] =
        (struct pollfd){.fd = relay->door == RELAY_REFUSE ? -1 : relay->listener, .events = POLLIN};
    pthread_mutex_unlock(&relay->lock);
    poll(watched, 2 * count + 2, -1);
    pthread_mutex_lock(&relay->lock);

    if (own[0].revents)
        eventfd_read(relay->wake, &(eventfd_t){0});
    for (size_t i = 0; i < count; i++)
        if ((watched[2 * i].revents || watched[2 * i + 1].revents) &&
            relay_link_pump(relay->links[i], &relay->plan))
            fault_strike(relay, relay->links[i]);
    links_sweep(relay);
    if (own[1].revents)
        clients_accept(relay);
}

static void *relay_run(void *argument)
{
    struct relay *relay = argument;
    pthread_mutex_lock(&relay->lock);
    while (!relay->stopping)
        relay_turn(relay);
    links_sweep(relay);
    pthread_mutex_unlock(&relay->lock);
    return NULL;
}

static void relay_unlock_and_wake(struct relay *relay)
{
    pthread_mutex_unlock(&relay->lock);
    eventfd_write(relay->wake, 1);
}

struct relay *relay_start(const char *address, int port)
{
    struct relay *relay = must_allocate(sizeof *relay);
    pthread_mutex_init(&relay->lock, NULL);
    relay->port = port_reserve();
    must_print(relay->host, sizeof relay->host, "127.0.0.1:%d", relay->port);
    relay->listener = port_listen("127.0.0.1", relay->port);
    relay->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    relay->plan.serial = 1;
    relay_retarget(relay, address, port);
    if (relay->wake < 0 || pthread_create(&relay->thread, NULL, relay_run, relay) != 0)
        support_fail("cannot start a relay");
    return relay;
}

void relay_destroy(struct relay *relay)
{
    if (!relay)
        return;
    pthread_mutex_lock(&relay->lock);
    relay->stopping = true;
    relay_unlock_and_wake(relay);
    pthread_join(relay->thread, NULL);
    close(relay->listener);
    close(relay->wake);
    pthread_mutex_destroy(&relay->lock);
    free(relay);
}

int relay_port(const struct relay *relay)
{
    return relay->port;
}

const char *relay_host(const struct relay *relay)
{
    return relay->host;
}

void relay_arm(struct relay *relay, struct relay_fault fault)
{
    pthread_mutex_lock(&relay->lock);
    bool room = relay->plan.waiting < RELAY_MAX_FAULTS;
    if (room)
        relay->plan.faults[relay->plan.waiting++] = fault;
    pthread_mutex_unlock(&relay->lock);
    if (!room)
        support_fail("a relay holds at most %d faults", RELAY_MAX_FAULTS);
}

void relay_strike(struct relay *relay, enum relay_effect effect)
{
    pthread_mutex_lock(&relay->lock);
    effect_apply(relay, effect, NULL);
    relay_unlock_and_wake(relay);
}

void relay_set_door(struct relay *relay, enum relay_door door)
{
    pthread_mutex_lock(&relay->lock);
    door_set(relay, door);
    relay_unlock_and_wake(relay);
}

void relay_retarget(struct relay *relay, const char *address, int port)
{
    pthread_mutex_lock(&relay->lock);
    must_print(relay->target_address, sizeof relay->target_address, "%s", address);
    relay->target_port = port;
    pthread_mutex_unlock(&relay->lock);
}

struct relay_counts relay_counts(struct relay *relay)
{
    pthread_mutex_lock(&relay->lock);
    struct relay_counts counts = relay->plan.counts;
    for (size_t i = 0; i < relay->link_count; i++)
        counts.open_links += relay->links[i]->state != RELAY_LINK_CUT;
    pthread_mutex_unlock(&relay->lock);
    return counts;
}

void relay_reset(struct relay *relay)
{
    pthread_mutex_lock(&relay->lock);
    relay->plan = (struct relay_plan){.serial = relay->plan.serial + 1};
    for (size_t i = 0; i < relay->link_count; i++)
        if (relay->links[i]->state == RELAY_LINK_SILENT)
            relay_link_break(relay->links[i], RELAY_LINK_CUT);
    door_set(relay, RELAY_OPEN);
    relay_unlock_and_wake(relay);
}
