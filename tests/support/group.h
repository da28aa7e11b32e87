/*
 * A real Group Replication group of three on 127.0.0.1, as a fleet. Of fleet.h only the struct and
 * fleet_destroy apply to it; all of server.h does. Every table needs a primary key.
 */
#ifndef SUPPORT_GROUP_H
#define SUPPORT_GROUP_H

#include "support/fleet.h"

struct group_options {
    bool multi_primary;         /* else the first server begins as the only primary */
    const char *const *options; /* as in server_options */
};

/* Why a group cannot run on this server, for a test to print as it skips; NULL if it can. */
const char *replication_group_obstacle(void);

/* Returns when all three are online. */
struct fleet *replication_group_start(struct group_options options);

/* Waits until every online member has applied all that any of them has committed. */
void replication_group_catch_up(struct fleet *group);

/* Takes a member out of the group. It stays up, and is read-only. */
void replication_group_leave(struct server *member);

/* Thaws or restarts a member if it needs that, and has it join. The group needs its majority. */
void replication_group_rejoin(struct server *member);

#endif
