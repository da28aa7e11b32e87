#include "dice.h"

#include "support/test.h"

#include <string.h>

unsigned dice_below(struct dice *dice, size_t limit)
{
    return (unsigned)(random_next(&dice->state) % limit);
}

bool dice_percent(struct dice *dice, unsigned percent)
{
    return dice_below(dice, 100) < percent;
}

char *dice_choose(struct dice *dice, const char *choices)
{
    size_t count = 1;
    for (const char *at = choices; *at; at++)
        count += *at == '|';
    for (unsigned skipped = dice_below(dice, count); skipped > 0; skipped--)
        choices += strcspn(choices, "|") + 1;
    return must_format("%.*s", (int)strcspn(choices, "|"), choices);
}
