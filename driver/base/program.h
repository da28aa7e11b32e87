/* What the driver can learn of the program that has loaded it. */
#ifndef TURNOUT_BASE_PROGRAM_H
#define TURNOUT_BASE_PROGRAM_H

#include <stdbool.h>

/* Whether a library is loaded whose file name is `name`, then a dot and any suffixes. */
bool program_has_module(const char *name);

#endif
