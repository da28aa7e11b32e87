#include "platform/clock.h"

int64_t clock_deadline(int64_t duration)
{
    if (duration == 0)
        return NO_DEADLINE;
    int64_t now = clock_now();
    return duration < NO_DEADLINE - now ? now + duration : NO_DEADLINE;
}
