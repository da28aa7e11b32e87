/* The user who runs the program: their environment variables and their home. */
#ifndef TURNOUT_PLATFORM_USER_H
#define TURNOUT_PLATFORM_USER_H

#include <stdbool.h>
#include <stddef.h>

/* NULL if it is not set. Valid until the environment changes. */
const char *user_variable(const char *name);

/* The same, but NULL in a program that has more rights than its user. */
const char *user_trusted_variable(const char *name);

/* As the user database gives it, whatever $HOME says. False if it has no such user. */
bool user_home_folder(char *path, size_t capacity);

#endif
