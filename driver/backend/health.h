/* Asking a server whether it is fit for a role. A refused question is an unknown answer. */
#ifndef TURNOUT_BACKEND_HEALTH_H
#define TURNOUT_BACKEND_HEALTH_H

#include "backend/backend.h"

/* LINK_REFUSED, with the state in the lane's error, when galeraAllowedState rules it out. */
enum link_status health_check_galera(struct lane *lane);

/* Sets the host's lag. */
enum link_status health_ask_lag(struct lane *lane);

/* LINK_REFUSED likewise when maxReplicaLag rules it out. A recent measurement is trusted. */
enum link_status health_check_lag(struct lane *lane);

/* Whether a recent measurement already rules `host` out; if so, `why` says how. */
bool health_is_known_to_lag(const struct host *host, const struct config *config,
                            struct error *why);

/* Waits up to readConsistencyTimeout. LINK_REFUSED when the replica is not known to have it. */
enum link_status health_await(struct lane *lane, const struct gtid_position *position);

#endif
