/* What no single key decides: values with a syntax of their own, and keys that bear on others. */
#ifndef TURNOUT_CONFIG_RULES_H
#define TURNOUT_CONFIG_RULES_H

#include "config/choices.h"
#include "config/fields.h"

/* Of two keys that cannot both be on, keeps that of the stronger source; a tie is refused. */
bool rules_settle_rivals(struct choices *choices, struct report *report);

/* Both complete a `config` whose fields already hold the plain values of `choices`. */
bool rules_read_lists(struct config *config, const struct choices *choices, struct report *report);
bool rules_combine_keys(struct config *config, const struct choices *choices,
                        struct report *report);

#endif
