/* Tells a forked child from the process that opened a link, without a system call. */
#ifndef TURNOUT_LINK_FORK_H
#define TURNOUT_LINK_FORK_H

#include <stdbool.h>

/* Starts counting forks, if it has not already; false when memory runs out. */
bool fork_watch(void);

/* Higher in a child than it was in the parent. */
unsigned fork_generation(void);

#endif
