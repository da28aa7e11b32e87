/* An attempt to get back to the primary. It runs on a thread, so that a slow one delays no call. */
#ifndef TURNOUT_ROUTING_FALL_BACK_H
#define TURNOUT_ROUTING_FALL_BACK_H

#include "backend/connect.h"

#define FALLBACK_WAIT (250 * MILLISECOND)

struct fallback;

/* Copies `session`, and takes its database in place of the plan's. NULL when it cannot start. */
struct fallback *fallback_start(const struct dial_plan *plan, const struct session *session);

/* Whether it has ended by `deadline`. If so it is freed, and `*lane` is what it opened, or NULL. */
bool fallback_finish(struct fallback *fallback, int64_t deadline, struct lane **lane);

/* Does not wait. Takes NULL. */
void fallback_abandon(struct fallback *fallback);

#endif
