/* What the driver can learn of the program that has loaded it. */
#ifndef TURNOUT_PLATFORM_PROGRAM_H
#define TURNOUT_PLATFORM_PROGRAM_H

#include <stdbool.h>

/* Whether a library is loaded whose file name is `name`, then a dot and any suffixes. */
bool program_has_module(const char *name);

/*
 * Whether the program or library that holds `address` has `text` among its constants. Never true
 * of the one that holds `text` itself.
 */
bool program_module_has_text(const void *address, const char *text);

/* The file that this code was loaded from, without its folder; NULL if that is not known. */
const char *program_own_module_name(void);

int program_process_id(void);

#endif
