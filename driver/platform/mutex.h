/*
 * How threads keep out of each other's way: a mutex, a condition to wait for under it, and work
 * that is done once. The structs are room for the system's own, and must not be copied.
 */
#ifndef TURNOUT_PLATFORM_MUTEX_H
#define TURNOUT_PLATFORM_MUTEX_H

#include <stdint.h>

/* Not recursive. A static one needs no mutex_init. */
struct mutex {
    uint64_t room[6];
};

void mutex_init(struct mutex *mutex);
void mutex_destroy(struct mutex *mutex);
void mutex_lock(struct mutex *mutex);
void mutex_unlock(struct mutex *mutex);

struct condition {
    uint64_t room[6];
};

/* Even a static one needs this, and needs it again in a forked child. */
void condition_init(struct condition *condition);
/* Releases `held` until a wake or `deadline`, a moment of clock_now. It may return early. */
void condition_wait(struct condition *condition, struct mutex *held, int64_t deadline);
void condition_wake_all(struct condition *condition);

/* Must be static. */
struct once {
    uint64_t room;
};

/* The first caller runs `work`; the others wait until it has returned. */
void once_run(struct once *once, void (*work)(void));

#endif
