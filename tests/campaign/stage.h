/* The servers of a campaign, each behind a relay, and the tables that its clients work on. */
#ifndef CAMPAIGN_STAGE_H
#define CAMPAIGN_STAGE_H

#include "support/fleet.h"
#include "support/relay.h"

enum {
    STAGE_HOSTS = 3,
    ACCOUNTS = 40,
    OPENING_BALANCE = 1000000,
};

enum topology {
    TOPOLOGY_REPLICATION, /* semi-synchronous */
    TOPOLOGY_GALERA,
    TOPOLOGY_COUNT
};

struct stage {
    enum topology topology;
    struct fleet *fleet;
    struct relay *relays[STAGE_HOSTS];
    char *tls_keys; /* NULL without TLS */
};

const char *topology_name(enum topology topology);

/* Why it cannot be run on this server; NULL if it can. */
const char *topology_obstacle(enum topology topology);

/* With `tls` the servers refuse a client that comes without it, and the clients verify them. */
struct stage *stage_start(enum topology topology, bool tls);
void stage_destroy(struct stage *stage);

/* The keys that lead a client to the relays. The caller frees them. */
char *stage_keys(const struct stage *stage, bool has_roles);

/* Opening balances and no entries, on every server. */
void stage_reset_data(struct stage *stage);

/* Brings back a server that is down or frozen, and waits until all of them have caught up. */
void stage_heal(struct stage *stage);

/* Once the clients have gone: waits until the data can change no more. */
void stage_quiesce(struct stage *stage);

#endif
