/* What turnout watch reports: how one verdict differs from the one before it. */
#ifndef TURNOUT_COMMAND_VERDICT_CHANGES_H
#define TURNOUT_COMMAND_VERDICT_CHANGES_H

#include "command/verdict.h"

/* Adds a line for each change that matters: not latency, nor lag as such. */
void verdict_compare(const struct verdict *before, const struct verdict *after,
                     struct findings *changes);

#endif
