/*
 * Getting back to the primary: when that is due, and the attempt, which runs on a thread so that a
 * slow one delays no call.
 */
#ifndef TURNOUT_ROUTING_FALL_BACK_H
#define TURNOUT_ROUTING_FALL_BACK_H

#include "backend/connect.h"

/* Zeroed, no attempt is under way. */
struct fall_back {
    int64_t since; /* on a secondary, or since the last attempt failed */
    unsigned executions;
    struct fall_back_attempt *attempt;
};

void fall_back_restart(struct fall_back *fall_back);

static inline void fall_back_count_execution(struct fall_back *fall_back)
{
    fall_back->executions++;
}

/* For a connection that is on a secondary. */
bool fall_back_is_due(const struct fall_back *fall_back, const struct config *config);

/* Starts an attempt, if it can. Copies `settings`, whose database takes the place of the plan's. */
void fall_back_start(struct fall_back *fall_back, const struct connect_plan *plan,
                     const struct session_settings *settings);

/* Whether an attempt has ended by `deadline`. If so, `*backend` is what it opened, or NULL. */
bool fall_back_finish(struct fall_back *fall_back, int64_t deadline, struct backend **backend);

/* Does not wait. */
void fall_back_abandon(struct fall_back *fall_back);

#endif
