/* The lanes that one connection owns: taking one into use, losing it, and keeping spares. */
#ifndef TURNOUT_ROUTING_ROUTING_H
#define TURNOUT_ROUTING_ROUTING_H

#include "cluster/state.h"

/* Whether the server's session has to be read-only on `host`, in this role. */
bool seat_needs_read_only(const struct cluster *cluster, const struct host *host, bool as_replica);

/* The same for the lane in use. */
bool seat_is_read_only(const struct cluster *cluster);

/* Before leaving a lane that still works: asks it for what only the server knows. */
void seat_prepare_to_leave(struct cluster *cluster);

/* Makes `lane`, which may already be, the one in use. The old one is kept if it may serve again. */
void seat_take(struct cluster *cluster, struct lane *lane, bool as_replica, const char *why);

/* Closes the lane in use, and with it whatever lived there. */
void seat_lose(struct cluster *cluster);

/* Tells the process that `host` has failed, and closes this connection's spare link to it. */
void seat_blame(struct cluster *cluster, struct host *host);

/* Removes this connection's spare link to `host` from the spares; NULL if it has none. */
struct lane *seat_take_spare(struct cluster *cluster, const struct host *host);
void seat_keep_spare(struct cluster *cluster, struct lane *lane);

/* As roster_load. Closes the spares whose hosts have left, and notes if the lane in use must go. */
bool seat_load_roster(struct cluster *cluster, struct waiter *waiter, struct error *error);

/* The same, if the group has changed; a list that cannot be loaded waits for the next time. */
void seat_follow_group(struct cluster *cluster);

/* The same, after a look at the hosts file. */
void seat_refresh_roster(struct cluster *cluster);

/* Gives up every lane, and returns those that could be reset for a new session, as a list. */
struct lane *seat_vacate(struct cluster *cluster, bool for_reuse);

#endif
