/* The entries of a folder. */
#ifndef TURNOUT_PLATFORM_FOLDER_H
#define TURNOUT_PLATFORM_FOLDER_H

#include <stdbool.h>

/* Returns 0 if it can be listed, or else a cause. */
int folder_check(const char *path);

/*
 * Calls `visit` with each entry's path and name, hidden ones too, in strcmp's order. False as soon
 * as a visit is. A folder that cannot be listed counts as empty.
 */
bool folder_visit(const char *path,
                  bool (*visit)(void *context, const char *path, const char *name), void *context);

#endif
