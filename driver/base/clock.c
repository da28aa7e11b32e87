#include "base/clock.h"

#include <time.h>

int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

int64_t clock_deadline(int64_t duration)
{
    if (duration == 0)
        return NO_DEADLINE;
    int64_t now = clock_now();
    return duration < NO_DEADLINE - now ? now + duration : NO_DEADLINE;
}

void clock_sleep(int64_t duration)
{
    struct timespec pause = {duration / SECOND, duration % SECOND * 1000};
    nanosleep(&pause, NULL);
}
