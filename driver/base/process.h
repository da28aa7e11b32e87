/* The one lock over what connections share, and how that state lives through a fork. */
#ifndef TURNOUT_BASE_PROCESS_H
#define TURNOUT_BASE_PROCESS_H

#include <stdint.h>

/* Never held across network I/O or a call into the application. */
void process_lock(void);
void process_unlock(void);

/* With the lock held: releases it until process_wake or `deadline`. It may return early. */
void process_wait(int64_t deadline);
void process_wake(void);

/* Not for secrets. */
uint64_t process_random(void);

#endif
