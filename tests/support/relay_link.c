#include "support/relay_link.h"

#include "support/fail.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    CLIENT,
    SERVER
};

struct relay_link *relay_link_create(int client, int server)
{
    struct relay_link *link = must_allocate(sizeof *link);
    link->sockets[CLIENT] = client;
    link->sockets[SERVER] = server;
    link->flows[SERVER].ended = server < 0;
    link->state = server < 0 ? RELAY_LINK_SILENT : RELAY_LINK_LIVE;
    return link;
}

void relay_link_destroy(struct relay_link *link, struct relay_plan *plan)
{
    if (link->claim == plan->serial)
        plan->claimed = false;
    close(link->sockets[CLIENT]);
    if (link->sockets[SERVER] >= 0)
        close(link->sockets[SERVER]);
    talk_free(&link->talk);
    free(link);
}

void relay_link_watch(const struct relay_link *link, struct pollfd watched[2])
{
    for (int side = CLIENT; side <= SERVER; side++) {
        const struct relay_flow *from = &link->flows[side];
        const struct relay_flow *to = &link->flows[!side];
        short events = (short)((!from->ended && from->sent == from->passed ? POLLIN : 0) |
                               (to->sent < to->passed ? POLLOUT : 0));
        watched[side] = (struct pollfd){.fd = events ? link->sockets[side] : -1, .events = events};
    }
}

static void flow_receive(struct relay_flow *flow, int socket)
{
    if (flow->ended || flow->sent < flow->passed)
        return;
    memmove(flow->bytes, flow->bytes + flow->passed, flow->filled - flow->passed);
    flow->filled -= flow->passed;
    flow->sent = flow->passed = 0;
    ssize_t got =
        recv(socket, flow->bytes + flow->filled, RELAY_BUFFER - flow->filled, MSG_DONTWAIT);
    if (got > 0)
        flow->filled += (size_t)got;
    else if (got == 0 || (errno != EAGAIN && errno != EINTR))
        flow->ended = true;
}

static void flow_send(struct relay_flow *flow, int socket)
{
    if (flow->sent == flow->passed)
        return;
    ssize_t put = send(socket, flow->bytes + flow->sent, flow->passed - flow->sent,
                       MSG_DONTWAIT | MSG_NOSIGNAL);
    if (put >= 0)
        flow->sent += (size_t)put;
    else if (errno != EAGAIN && errno != EINTR)
        flow->sent = flow->passed;
}

/* The first fault, if it may still strike at one of these points on bytes from `side`. */
static struct relay_fault *fault_at(struct relay_plan *plan, enum relay_point first,
                                    enum relay_point last, int side)
{
    struct relay_fault *fault = &plan->faults[0];
    if (!plan->waiting || plan->claimed || fault->point < first || fault->point > last)
        return NULL;
    enum relay_direction other_way = side == CLIENT ? RELAY_TO_CLIENT : RELAY_TO_SERVER;
    return fault->point >= RELAY_BEFORE_PACKET && fault->direction == other_way ? NULL : fault;
}

static bool fault_claim(struct relay_link *link, struct relay_plan *plan)
{
    if (plan->faults[0].skip > 0) {
        plan->faults[0].skip--;
        return false;
    }
    plan->claimed = true;
    link->claim = plan->serial;
    return true;
}

static void countdown_start(struct relay_link *link, int side, size_t bytes)
{
    link->countdown_of = link->claim;
    link->countdown_side = side;
    link->countdown = bytes;
}

static void request_judge(struct relay_link *link, struct relay_plan *plan,
                          const struct glimpse *packet)
{
    unsigned mark = 0;
    if (talk_is_request(&link->talk, packet)) {
        struct relay_fault *fault = fault_at(plan, RELAY_BEFORE_REQUEST, RELAY_IN_REPLY, CLIENT);
        if (fault && talk_matches(&link->talk, packet, fault) && fault_claim(link, plan)) {
            if (fault->point == RELAY_BEFORE_REQUEST) {
                countdown_start(link, CLIENT, 0);
                return;
            }
            mark = plan->serial;
        }
        plan->counts.requests++;
        plan->counts.commands[packet->payload[0]]++;
    }
    talk_hear_client(&link->talk, packet, mark);
}

static void packet_judge(struct relay_link *link, struct relay_plan *plan, int side,
                         const struct glimpse *packet)
{
    struct relay_fault *fault = fault_at(plan, RELAY_BEFORE_PACKET, RELAY_AFTER_PACKET, side);
    if (fault && fault_claim(link, plan)) {
        countdown_start(link, side,
                        fault->point == RELAY_AFTER_PACKET ? TALK_HEADER + packet->length : 0);
        if (fault->point == RELAY_BEFORE_PACKET)
            return;
    }
    plan->counts.packets++;
    if (side == CLIENT)
        request_judge(link, plan, packet);
    else if (talk_hear_server(&link->talk, packet) == plan->serial)
        countdown_start(link, SERVER,
                        plan->faults[0].point == RELAY_IN_REPLY ? plan->faults[0].bytes : 0);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static void flow_pass(struct relay_link *link, struct relay_counts *counts, int side, size_t size)
{
    if (size == 0)
        return;
    link->flows[side].passed += size;
    link->flows[side].packet_left -= size;
    *(side == CLIENT ? &counts->bytes_to_server : &counts->bytes_to_client) += size;
    counts->round_trips += side == SERVER && link->client_spoke_last;
    link->client_spoke_last = side == CLIENT;
}

/* Passes bytes up to the point where the first fault strikes. True if that point was reached. */
static bool flow_judge(struct relay_link *link, struct relay_plan *plan, int side)
{
    struct relay_flow *flow = &link->flows[side];
    while (flow->passed < flow->filled) {
        size_t size = flow->filled - flow->passed;
        struct glimpse packet;
        if (flow->packet_left == 0) {
            flow->packet_left = size;
            if (!link->talk.opaque && glimpse_take(&packet, flow->bytes + flow->passed, size)) {
                flow->packet_left = TALK_HEADER + packet.length;
                packet_judge(link, plan, side, &packet);
            } else if (!link->talk.opaque && !flow->ended) {
                flow->packet_left = 0;
                return false;
            }
        }
        size = smaller(size, flow->packet_left);
        struct relay_fault *by_bytes = fault_at(plan, RELAY_AT_BYTE, RELAY_AT_BYTE, side);
        bool counting = link->countdown_of == plan->serial && link->countdown_side == side;
        size_t unlimited = SIZE_MAX;
        size_t *allowed = by_bytes ? &by_bytes->bytes : counting ? &link->countdown : &unlimited;
        size_t passing = smaller(size, *allowed);
        *allowed -= passing;
        flow_pass(link, &plan->counts, side, passing);
        if (passing < size || (counting && *allowed == 0))
            return true;
    }
    return false;
}

static void link_flush(struct relay_link *link)
{
    for (int side = CLIENT; side <= SERVER; side++) {
        struct relay_flow *flow = &link->flows[side];
        flow_send(flow, link->sockets[!side]);
        bool closing =
            link->state == RELAY_LINK_CUT || (link->state == RELAY_LINK_LIVE && flow->ended);
        if (closing && flow->sent == flow->passed && link->sockets[!side] >= 0)
            shutdown(link->sockets[!side], SHUT_WR);
    }
    /* Left open, the server would go on with a result that no one reads. */
    const struct relay_flow *requests = &link->flows[CLIENT];
    if (link->state == RELAY_LINK_CUT && requests->sent == requests->passed &&
        link->sockets[SERVER] >= 0) {
        close(link->sockets[SERVER]);
        link->sockets[SERVER] = -1;
        link->flows[SERVER].ended = true;
    }
}

bool relay_link_pump(struct relay_link *link, struct relay_plan *plan)
{
    for (int side = CLIENT; side <= SERVER; side++) {
        struct relay_flow *flow = &link->flows[side];
        flow_receive(flow, link->sockets[side]);
        if (link->state != RELAY_LINK_LIVE)
            flow->filled = flow->passed;
        else if (flow_judge(link, plan, side))
            return true;
    }
    link_flush(link);
    return false;
}

void relay_link_break(struct relay_link *link, enum relay_link_state state)
{
    if (link->state < state)
        link->state = state;
    link_flush(link);
}

bool relay_link_is_over(const struct relay_link *link)
{
    const struct relay_flow *requests = &link->flows[CLIENT];
    return requests->ended && requests->sent == requests->passed;
}
