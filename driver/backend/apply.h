/* Applying the application's settings to a backend's session. */
#ifndef TURNOUT_BACKEND_APPLY_H
#define TURNOUT_BACKEND_APPLY_H

#include "backend/backend.h"

/* A session cannot leave its database without entering another. */
bool apply_is_possible(const struct backend *backend, const struct session_settings *wanted);

/*
 * Sends only what differs, and usually nothing. `read_only` stands in for the settings' own; a
 * server that lacks it is left writable, with the backend's `read_only_support` saying so.
 */
enum link_status apply_settings(struct backend *backend, const struct session_settings *wanted,
                                bool read_only);

enum link_status apply_database(struct backend *backend, const char *name);

#endif
