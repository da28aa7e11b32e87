/* One relayed link: moves its bytes, counts them, and finds the point where a fault strikes. */
#ifndef SUPPORT_RELAY_LINK_H
#define SUPPORT_RELAY_LINK_H

#include "support/relay_talk.h"

#include <poll.h>

enum {
    RELAY_MAX_FAULTS = 8,
    RELAY_BUFFER = 65536
};

/* What all the links of a relay share. */
struct relay_plan {
    struct relay_fault faults[RELAY_MAX_FAULTS]; /* `skip` and `bytes` of the first count down */
    unsigned waiting;
    unsigned serial; /* names the first fault, so that a link cannot strike with a forgotten one */
    bool claimed;    /* a link has met the first fault's request */
    struct relay_counts counts;
};

/* The bytes going one way: [sent, passed) may go on, and [passed, filled) are yet to be judged. */
struct relay_flow {
    size_t sent, passed, filled;
    size_t packet_left;
    bool ended;
    uint8_t bytes[RELAY_BUFFER];
};

enum relay_link_state {
    RELAY_LINK_LIVE,
    RELAY_LINK_SILENT,
    RELAY_LINK_CUT
};

struct relay_link {
    int sockets[2];             /* the client's, and the server's or -1 */
    struct relay_flow flows[2]; /* from each */
    enum relay_link_state state;
    struct talk talk;
    bool client_spoke_last;
    unsigned claim;        /* the serial of the fault whose request it met */
    unsigned countdown_of; /* the serial of the fault that strikes after `countdown` more bytes */
    int countdown_side;
    size_t countdown;
};

struct relay_link *relay_link_create(int client, int server);
void relay_link_destroy(struct relay_link *link, struct relay_plan *plan);

void relay_link_watch(const struct relay_link *link, struct pollfd watched[2]);

/* Does what can be done without waiting. True if the plan's first fault strikes here and now. */
bool relay_link_pump(struct relay_link *link, struct relay_plan *plan);

/* Bytes that have already passed are still delivered. */
void relay_link_break(struct relay_link *link, enum relay_link_state state);

bool relay_link_is_over(const struct relay_link *link);

#endif
