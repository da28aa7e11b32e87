/* A link that has failed: what was in flight, whose fault it was, and whether to go on elsewhere.
 */
#ifndef TURNOUT_RECOVERY_FAILURE_H
#define TURNOUT_RECOVERY_FAILURE_H

#include "execution/execution.h"
#include "recovery/verdict.h"

enum {
    /* Beyond one for each host. A statement that brings servers down must stop somewhere. */
    FAILURE_EXTRA_ATTEMPTS = 3
};

/* As things stand, with the backend still in place. */
struct in_flight failure_in_flight(const struct session *session, const struct backend *backend,
                                   const struct run *run);

/* Whether loadBalanceSQLStateFailover makes the backend's error a failure of its host. */
bool failure_is_listed(const struct backend *backend);

/* Closes the backend in use, which has failed, and records the cause. */
void failure_close_backend(struct routing *routing, int64_t request_started_at);

/* For OUTCOME_BROKEN. Returns OUTCOME_AGAIN or OUTCOME_STOPPED. */
enum outcome failure_handle(struct execution *execution, struct call *call);

/* While no backend is in use: finds one, or reports what is lost and stops. */
enum outcome failure_find_host(struct execution *execution, struct call *call);

/* The call fails whatever happens, but the next one should find the connection ready, or dead. */
enum outcome failure_stop_on_new_host(struct execution *execution, struct call *call);

#endif
