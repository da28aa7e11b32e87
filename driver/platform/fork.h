/*
 * Living through the application's fork. A child shares its parent's sockets and has none of its
 * threads, so whatever owns one notes the generation in which it was made.
 */
#ifndef TURNOUT_PLATFORM_FORK_H
#define TURNOUT_PLATFORM_FORK_H

#include <stdbool.h>

/* Starts counting forks, if it has not already; false when memory runs out. */
bool fork_watch(void);

/* Higher in a child than it was in the parent. Makes no system call. */
unsigned fork_generation(void);

/* For good. With these a lock is held across each fork, so that no child finds it taken. */
void fork_add_hooks(void (*before)(void), void (*in_parent)(void), void (*in_child)(void));

#endif
