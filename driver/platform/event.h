/* A flag that one thread sets, once, and another awaits as it would a socket. */
#ifndef TURNOUT_PLATFORM_EVENT_H
#define TURNOUT_PLATFORM_EVENT_H

#include "platform/await.h"

#include <stdbool.h>

/* All zeros is a closed event. */
struct event {
    bool is_open;
    intptr_t handle;
};

/* Returns 0 or a cause. */
int event_open(struct event *event);
void event_set(struct event *event);
struct awaited event_awaited(const struct event *event);
/* Takes a closed event too. */
void event_close(struct event *event);

#endif
