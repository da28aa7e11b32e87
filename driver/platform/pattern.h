/* POSIX extended regular expressions. Compiling one with nested repeats can take much memory. */
#ifndef TURNOUT_PLATFORM_PATTERN_H
#define TURNOUT_PLATFORM_PATTERN_H

#include <stdbool.h>
#include <stddef.h>

struct pattern;

enum pattern_check {
    PATTERN_VALID,
    PATTERN_INVALID,
    PATTERN_NO_MEMORY,
};

enum pattern_check pattern_check(const char *expression);

/* NULL if it is not valid, or memory runs out. */
struct pattern *pattern_compile(const char *expression);
/* Takes NULL too. */
void pattern_free(struct pattern *pattern);

/* Whether it matches all `size` bytes of `text`, which a NUL must follow. */
bool pattern_matches_whole(const struct pattern *pattern, const char *text, size_t size);

#endif
