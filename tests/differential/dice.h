/* Seeded choices. Roll once in an expression: C leaves the order of two rolls to the compiler. */
#ifndef DIFFERENTIAL_DICE_H
#define DIFFERENTIAL_DICE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct dice {
    uint64_t state;
};

unsigned dice_below(struct dice *dice, size_t limit);
bool dice_percent(struct dice *dice, unsigned percent);

/* One of the choices in "a|b|c". The caller frees it. */
char *dice_choose(struct dice *dice, const char *choices);

#endif
