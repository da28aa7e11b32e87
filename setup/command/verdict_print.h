/* A verdict as a table for people, as JSON, and as the changes since an earlier one. */
#ifndef TURNOUT_COMMAND_VERDICT_PRINT_H
#define TURNOUT_COMMAND_VERDICT_PRINT_H

#include "command/verdict.h"

void verdict_print(const struct verdict *verdict);
void verdict_print_json(const struct verdict *verdict);

/* Adds a line for each change that matters: not latency, nor lag as such. */
void verdict_compare(const struct verdict *before, const struct verdict *after,
                     struct findings *changes);

void finding_print(const char *prefix, const struct finding *finding);

#endif
