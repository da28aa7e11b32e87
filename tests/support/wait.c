#include "support/wait.h"

#include "support/fail.h"

#include <errno.h>
#include <time.h>

int64_t monotonic_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

void sleep_ms(int milliseconds)
{
    struct timespec left = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}

void wait_pause(int64_t began, const char *condition, const char *file, int line)
{
    int64_t waited_ms = (monotonic_us() - began) / 1000;
    if (waited_ms > WAIT_LIMIT_SECONDS * 1000L)
        support_fail("%s:%d: waited %d s in vain for %s", file, line, WAIT_LIMIT_SECONDS,
                     condition);
    sleep_ms(waited_ms < 50 ? 1 : waited_ms < 1000 ? 5 : 20);
}
