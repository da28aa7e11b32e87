/* Monotonic time. Every moment and duration in the driver is in microseconds. */
#ifndef TURNOUT_PLATFORM_CLOCK_H
#define TURNOUT_PLATFORM_CLOCK_H

#include <stdint.h>

#define MILLISECOND INT64_C(1000)
#define SECOND INT64_C(1000000)
#define NO_DEADLINE INT64_MAX

int64_t clock_now(void);

/* The moment `duration` from now; NO_DEADLINE for a duration of 0. */
int64_t clock_deadline(int64_t duration);

static inline int64_t clock_earlier(int64_t left, int64_t right)
{
    return left < right ? left : right;
}

/* A signal may end it early. */
void clock_sleep(int64_t duration);

#endif
