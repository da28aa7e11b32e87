/* How a setting is refused. Any text may be a misplaced password, so few may be quoted. */
#ifndef TURNOUT_CONFIG_BAD_SETTING_H
#define TURNOUT_CONFIG_BAD_SETTING_H

#include "base/report.h"
#include "base/span.h"

/* The SQLSTATE of settings that cannot be used. */
#define BAD_SETTING "HY000"

/* Whether a message may quote `text`: short, printable, and unlike any form of a password. */
bool value_is_showable(struct span text);

/* Reports that `text` is not among what the key `name` accepts, and returns false. */
bool value_refuse(const char *name, const char *text, bool is_hidden, const char *accepts,
                  struct report *report);

#endif
