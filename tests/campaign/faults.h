/* The faults. Each begins on healthy servers, and heals them before it returns. */
#ifndef CAMPAIGN_FAULTS_H
#define CAMPAIGN_FAULTS_H

#include "client.h"

enum fault_kind {
    FAULT_CUT,
    FAULT_CUT_TWICE,
    FAULT_KILL_AND_PROMOTE, /* the first of those that strike a whole host */
    FAULT_FREEZE,
    FAULT_SWITCHOVER,
    FAULT_KILL,
    FAULT_FREEZE_AND_PROMOTE,
    FAULT_DEMOTE,
    FAULT_ISOLATE,
    FAULT_BLACKOUT,
    FAULT_KIND_COUNT
};

struct saboteur {
    struct stage *stage;
    enum fault_kind (*choose)(struct saboteur *saboteur);
    unsigned seed;
    struct client *clients;
    size_t client_count;
    unsigned cuts_in_a_row;
    enum fault_kind last_toured; /* each kind is tried once, in order, before chance takes over */
};

const char *fault_name(enum fault_kind kind);

/* Ways to choose: a run of cuts and then a fault on a host, by turns; or cuts alone. */
enum fault_kind fault_choose_any(struct saboteur *saboteur);
enum fault_kind fault_choose_cut(struct saboteur *saboteur);

/* False for a cut that found no traffic to strike. Returns when its effects on clients are over. */
bool fault_strike(struct saboteur *saboteur, enum fault_kind kind);

/* Waits until every client has had one more write acknowledged. */
void clients_await_writes(const struct saboteur *saboteur);

#endif
