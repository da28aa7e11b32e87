/* Waiting on a condition, with a limit generous enough for a heavily loaded machine. */
#ifndef SUPPORT_WAIT_H
#define SUPPORT_WAIT_H

#include <stdint.h>

#define WAIT_LIMIT_SECONDS 90

/* Evaluates `condition` until it holds; fails the test after WAIT_LIMIT_SECONDS. */
#define wait_until(condition)                                                                      \
    for (int64_t wait_began = monotonic_us(); !(condition);)                                       \
    wait_pause(wait_began, #condition, __FILE__, __LINE__)

int64_t monotonic_us(void);
void sleep_ms(int milliseconds);
void wait_pause(int64_t began, const char *condition, const char *file, int line);

#endif
