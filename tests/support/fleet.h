/* A group of real servers: a source with GTID replicas, or a Galera cluster. */
#ifndef SUPPORT_FLEET_H
#define SUPPORT_FLEET_H

#include "support/server.h"

enum {
    FLEET_MAX_SERVERS = 8
};

struct fleet {
    struct server *servers[FLEET_MAX_SERVERS];
    int count;
    int source;                         /* its index: 0 until a promotion */
    char hosts[FLEET_MAX_SERVERS * 64]; /* all of them in order, as in SERVER */
    int follows[FLEET_MAX_SERVERS];     /* the source that each was last pointed at */
};

struct fleet_options {
    int replicas;
    bool semi_sync; /* a commit waits until one replica has it; see installation()->has_semi_sync */
    bool same_port; /* one port, on 127.0.0.1, 127.0.0.2 and so on, for a name that moves */
    /* These are as in server_options. */
    const char *const *options;
    bool stock_tls;
};

/* The replicas are read_only, and are replicating on return. */
struct fleet *fleet_start(struct fleet_options options);
void fleet_destroy(struct fleet *fleet);

struct server *fleet_source(const struct fleet *fleet);

/* Waits until every replica that is up has applied all that the source has committed. */
void fleet_wait_replicated(struct fleet *fleet);

/*
 * Makes a replica the writable source, and points the others that are up at it. An old source that
 * is up is demoted first, keeps its connections, and loses nothing. If it is down or frozen, the
 * new source first catches up with whichever replica received most, and the old one comes back
 * from a restart read-only.
 */
void fleet_promote(struct fleet *fleet, int index);

/* Thaws or restarts one server, if it needs that, and points it at the current source. */
void fleet_revive(struct fleet *fleet, int index);

/*
 * Between cases: every server up, the first the writable source, and the rest read-only,
 * replicating without delay and caught up. Data stays.
 */
void fleet_restore(struct fleet *fleet);

/* For tests of lag. A delay of 0 ends the delay. */
void fleet_stop_replication(struct fleet *fleet, int index);
void fleet_start_replication(struct fleet *fleet, int index, int delay_seconds);
/* In seconds, as the replica reports it; -1 if it does not know. */
long long fleet_lag(struct fleet *fleet, int index);

/* Appends a server to `servers` and `hosts`. */
void fleet_add(struct fleet *fleet, struct server *server);

#endif
