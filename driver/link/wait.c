#include "link/wait.h"

#include "base/call.h"

void wait_begin(struct wait *wait)
{
    wait->now = wait->last_moved = clock_now();
    wait->next_tick = wait->now + WAITER_TICK;
}

bool wait_continue(struct wait *wait, bool moved, struct error *error)
{
    struct waiter *waiter = wait->waiter;
    wait->now = clock_now();
    if (moved)
        wait->last_moved = wait->now;
    /* An answer that has just come is taken even if it is late; an endless one meets a tick. */
    if (wait->now < wait->next_tick && (moved || wait->now < waiter->deadline))
        return true;

    /* A little early, since the kernel's timers may end a blocked tick just short of its time. */
    wait->next_tick = wait->now + WAITER_TICK * 3 / 4;
    if (waiter->cancelled && *waiter->cancelled)
        return call_explain_cancel(error);
    if (waiter->keep_waiting && !waiter->keep_waiting(waiter, wait->last_moved, error))
        return false;
    return wait->now < waiter->deadline ||
           error_set(error, "HYT00", "Timed out waiting for the server");
}

bool wait_for(struct wait *wait, struct awaited awaited, struct error *error)
{
    for (;;) {
        int64_t deadline = wait->waiter->deadline;
        int64_t left = deadline > wait->now ? clock_earlier(deadline - wait->now, WAITER_TICK) : 0;
        enum await_result result = await_ready(awaited, left);
        if (result == AWAIT_READY)
            return true;
        if (result == AWAIT_NO_MEMORY)
            return error_set_no_memory(error);
        if (!wait_continue(wait, false, error))
            return false;
    }
}
