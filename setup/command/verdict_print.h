/* A verdict as a table for people, and as JSON. */
#ifndef TURNOUT_COMMAND_VERDICT_PRINT_H
#define TURNOUT_COMMAND_VERDICT_PRINT_H

#include "command/verdict.h"

void verdict_print(const struct verdict *verdict);
void verdict_print_json(const struct verdict *verdict);

void finding_print(const char *prefix, const struct finding *finding);

#endif
