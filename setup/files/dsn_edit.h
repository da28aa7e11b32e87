/* Adds, changes and removes a DSN in odbc.ini, and leaves every other line as it was. */
#ifndef TURNOUT_SETUP_DSN_EDIT_H
#define TURNOUT_SETUP_DSN_EDIT_H

#include "base/report.h"
#include "config/odbc_ini.h"

enum dsn_action {
    DSN_ADD,
    DSN_REPLACE, /* adds, in place of any DSN of that name */
    DSN_SET,
    DSN_REMOVE,
};

struct dsn_request {
    enum dsn_action action;
    enum odbc_ini_scope scope;
    const char *name;
    const char *driver;   /* for a new DSN whose keys name none */
    struct settings keys; /* the first of a key counts; an empty value removes it */
};

/* Whether the section is one of unixODBC's own. */
bool dsn_name_is_reserved(struct span name);

bool dsn_name_check(const char *name, struct error *error);

/* unixODBC reads the Driver line itself, and unquotes nothing. */
bool dsn_driver_is_quoted(const char *driver);

/* Writes nothing unless the driver would accept the result. Warnings may come with success. */
bool dsn_edit(const struct dsn_request *request, struct report *report);

#endif
