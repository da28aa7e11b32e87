#include "platform/clock.h"

#include <time.h>

int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

void clock_sleep(int64_t duration)
{
    struct timespec pause = {duration / SECOND, duration % SECOND * 1000};
    nanosleep(&pause, NULL);
}
