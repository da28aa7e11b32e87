/* Asks every host about itself at once, each on a thread and a connection of its own. */
#ifndef TURNOUT_COMMAND_PROBE_H
#define TURNOUT_COMMAND_PROBE_H

#include "command/session.h"
#include "command/target.h"

enum replication {
    REPLICATION_NONE,
    REPLICATION_RUNNING,
    REPLICATION_STOPPED,
    REPLICATION_UNKNOWN, /* the user may not see it */
};

struct host_state {
    struct host_spec host;
    char label[HOST_LABEL_SIZE];
    bool up;
    struct error error; /* why it is not */
    char version[SESSION_TEXT_SIZE];
    char tls[SESSION_TEXT_SIZE];    /* the protocol; "" for none */
    char galera[SESSION_TEXT_SIZE]; /* such as Synced; "" outside Galera */
    unsigned galera_state;
    bool galera_ready; /* a node that is not refuses nearly every statement */
    bool writable;
    int64_t latency;
    enum replication replication;
    int64_t lag_seconds; /* while it is running */
};

struct probes;

/* Each host is asked once, or again after every `interval` if that is not 0. */
struct probes *probes_start(const struct target *target, const struct host_list *hosts,
                            int64_t interval);

/* Waits until every host has been asked, and there is an answer that has not been collected. */
void probes_collect(struct probes *probes, struct host_state *states);

void probes_stop(struct probes *probes);

#endif
