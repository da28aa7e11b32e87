/*
 * The properties with which a JDBC URL sets up its session. They are not keys: other ODBC drivers
 * ignore an `autocommit` in a DSN, and to obey it would lose a program's writes.
 */
#ifndef TURNOUT_CONFIG_URL_SESSION_H
#define TURNOUT_CONFIG_URL_SESSION_H

#include "config/fields.h"
#include "config/settings.h"

/* What to set in the place of the property `name`; NULL if it is not one of these. */
const char *url_session_advice(const char *name);

/* Applies them, or warns that they are ignored, as `config` says. `url` may be NULL. */
bool url_session_read(struct config *config, const struct settings *url, struct report *report);

#endif
