/* One connection's copy of its group's list, with SRV names looked up and roles settled. */
#ifndef TURNOUT_HOSTS_MEMBER_LIST_H
#define TURNOUT_HOSTS_MEMBER_LIST_H

#include "hosts/group.h"
#include "hosts/pick.h"
#include "link/waiter.h"

struct member {
    struct host *host;
    bool is_replica; /* only ever in replication mode */
    uint16_t priority;
    size_t affinity;
};

struct roster {
    struct member *members;
    size_t count;
    unsigned version; /* the group's, when this was made; 0 before that */
};

/* On failure the roster is as it was. `waiter` is needed only under dnsSrv. */
bool roster_load(struct roster *roster, struct group *group, const struct config *config,
                 struct waiter *waiter, struct error *error);
void roster_free(struct roster *roster);

/* PICK_NONE when `host` is not a member. */
size_t roster_index(const struct roster *roster, const struct host *host);

bool roster_has_replicas(const struct roster *roster);

#endif
