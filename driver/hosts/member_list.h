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

/* Zeroed but for `group`, it is empty. */
struct member_list {
    struct group *group;
    struct member *items;
    size_t count;
    unsigned version; /* the group's, when this was loaded */
};

/* On failure the list is as it was. `waiter` is needed only under dnsSrv. */
bool member_list_load(struct member_list *list, const struct config *config, struct waiter *waiter,
                      struct error *error);

void member_list_free(struct member_list *list);

/* As of the last group_refresh. */
static inline bool member_list_is_current(const struct member_list *list)
{
    return group_version(list->group) == list->version;
}

/* PICK_NONE when `host` is not a member. */
size_t member_list_index(const struct member_list *list, const struct host *host);

static inline bool member_list_has(const struct member_list *list, const struct host *host)
{
    return member_list_index(list, host) != PICK_NONE;
}

bool member_list_has_replicas(const struct member_list *list);

#endif
