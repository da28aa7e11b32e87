/* The driver's own threads, which take none of the application's signals. */
#ifndef TURNOUT_PLATFORM_THREAD_H
#define TURNOUT_PLATFORM_THREAD_H

#include <stdint.h>

struct thread {
    uintptr_t handle;
};

/*
 * Returns 0 or a cause. A thread that has started must be joined or detached, but not by a forked
 * child. With `thread` NULL it runs detached.
 */
int thread_start(struct thread *thread, void *(*run)(void *), void *argument);

void thread_join(struct thread thread);
void thread_detach(struct thread thread);

#endif
