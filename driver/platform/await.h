/* Waiting, for a bounded time, until a socket, a file or an event is ready. */
#ifndef TURNOUT_PLATFORM_AWAIT_H
#define TURNOUT_PLATFORM_AWAIT_H

#include <stdint.h>

/* Made by socket_awaited, file_awaited or event_awaited. Its fields are the system's. */
struct awaited {
    intptr_t handle;
    int what;
};

enum await_result {
    AWAIT_READY, /* or it has failed, as its next use will tell */
    AWAIT_NOT_YET,
    AWAIT_NO_MEMORY,
    AWAIT_FAILED,
};

/* `duration` is rounded up to a millisecond, and 0 only looks. A signal may end the wait early. */
enum await_result await_ready(struct awaited awaited, int64_t duration);

#endif
