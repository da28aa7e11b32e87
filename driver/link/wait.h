/* Keeps a waiter's time: when its next tick is due, and when a byte last moved. */
#ifndef TURNOUT_LINK_WAIT_H
#define TURNOUT_LINK_WAIT_H

#include "link/waiter.h"
#include "platform/await.h"

struct wait {
    struct waiter *waiter;
    int64_t now; /* when the clock was last read */
    int64_t last_moved;
    int64_t next_tick;
};

void wait_begin(struct wait *wait);

/* To be called after every system call that could have blocked. False when the wait must end. */
bool wait_continue(struct wait *wait, bool moved, struct error *error);

/* Whether blocking for a whole tick would overrun the deadline. */
static inline bool wait_is_short(const struct wait *wait)
{
    return wait->waiter->deadline < wait->now + WAITER_TICK;
}

/* Returns once `awaited` is ready, or has failed. */
bool wait_for(struct wait *wait, struct awaited awaited, struct error *error);

#endif
