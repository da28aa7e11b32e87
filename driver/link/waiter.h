/* What bounds a wait. Nothing in this layer blocks without one. */
#ifndef TURNOUT_LINK_WAITER_H
#define TURNOUT_LINK_WAITER_H

#include "base/error.h"
#include "platform/clock.h"

#include <stdatomic.h>

#define WAITER_TICK (25 * MILLISECOND)

struct waiter {
    /* Past this moment a wait fails with HYT00. Read again after every call of keep_waiting. */
    int64_t deadline;
    /*
     * Optional. Called about every WAITER_TICK for as long as one operation lasts, whether the
     * peer is silent or sends without end; `silent_since` is when a byte last moved either way.
     * Returning false, with `why` set, fails the operation. It may block, and use other links.
     */
    bool (*keep_waiting)(struct waiter *waiter, int64_t silent_since, struct error *why);
    /* Optional. Once any thread sets it, the wait fails with HY008 at its next tick. */
    const atomic_bool *cancelled;
};

#endif
