/* Prints a script and its disagreement for a person to read. */
#ifndef DIFFERENTIAL_TRACE_H
#define DIFFERENTIAL_TRACE_H

#include "play.h"

void trace_print(const struct script *script, const struct disagreement *disagreement);

#endif
