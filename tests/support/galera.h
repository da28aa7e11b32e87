/*
 * A real three-node Galera cluster on 127.0.0.1, as a fleet in which every server takes writes.
 * Of fleet.h only the struct and fleet_destroy apply to it; all of server.h does. A restarted node
 * rejoins by rsync, which takes seconds. When a node dies or freezes, writes on the others wait
 * about three seconds, until they agree that it has gone.
 */
#ifndef SUPPORT_GALERA_H
#define SUPPORT_GALERA_H

#include "support/fleet.h"

/* Why Galera cannot run on this server, for a test to print as it skips; NULL if it can. */
const char *galera_obstacle(void);

/* Returns when all three are synced. `options` are as in server_options. */
struct fleet *galera_start(const char *const *options);

/* A cluster of one, which starts sooner. Of this header nothing else applies to it. */
struct server *galera_start_alone(void);

/* Waits until the node has applied all that the cluster has committed. */
void galera_catch_up(struct server *node);

/* Cuts a node off from the others: it stays up, and answers 1047 (not ready). */
void galera_isolate(struct server *node);

/* Thaws, restarts or reconnects a node, until it is synced. Needs a primary component. */
void galera_revive(struct server *node);

/* Between cases: all three up, synced and caught up. At least one must not have been killed. */
void galera_restore(struct fleet *fleet);

#endif
