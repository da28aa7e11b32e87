/* Asking a server whether it is fit for a role. A refused question is an unknown answer. */
#ifndef TURNOUT_BACKEND_HEALTH_H
#define TURNOUT_BACKEND_HEALTH_H

#include "backend/backend.h"

/* LINK_REFUSED, with the state in the backend's error, when galeraAllowedState rules it out. */
enum link_status health_check_galera(struct backend *backend);

/* Sets the host's lag. */
enum link_status health_ask_lag(struct backend *backend);

/* LINK_REFUSED likewise when maxReplicaLag rules it out. A recent measurement is trusted. */
enum link_status health_check_lag(struct backend *backend);

/* Whether a recent measurement already rules `host` out; if so, `why` says how. */
bool health_is_known_to_lag(const struct host *host, const struct config *config,
                            struct error *why);

/* Waits up to readConsistencyTimeout. LINK_REFUSED when the replica is not known to have it. */
enum link_status health_await_position(struct backend *backend,
                                       const struct gtid_position *position);

#endif
