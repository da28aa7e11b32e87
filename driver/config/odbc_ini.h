/*
 * DSNs in odbc.ini, and drivers in odbcinst.ini. The files are those that the driver manager uses,
 * but they are read here, once each: its own reader opens them again for every key, cuts lines at
 * 1,000 bytes and serves stale values.
 */
#ifndef TURNOUT_CONFIG_ODBC_INI_H
#define TURNOUT_CONFIG_ODBC_INI_H

#include "config/driver_manager.h"
#include "config/settings.h"
#include "platform/file.h"

enum odbc_ini_scope {
    ODBC_INI_USER, /* its DSNs hide the system's of the same name */
    ODBC_INI_SYSTEM,
    ODBC_INI_SCOPES,
};

/* unixODBC's. */
void odbc_ini_path(enum odbc_ini_scope scope, char path[PATH_SIZE]);

/* Adds the keys of section `dsn` of `text`, if `found`. `path` is for messages. */
bool odbc_ini_parse(struct settings *settings, struct span text, const char *dsn, const char *path,
                    bool *found, struct error *error);

/* Adds the keys of `dsn`, or else of the DSN called Default, and says which file held them. */
bool odbc_ini_load(struct settings *settings, enum driver_manager manager, const char *dsn,
                   char path[PATH_SIZE], struct error *error);

/* Adds the keys of the section of odbcinst.ini that registers `driver`, if there is one. */
bool odbc_ini_load_driver(struct settings *settings, enum driver_manager manager,
                          const char *driver, char path[PATH_SIZE], struct error *error);

#endif
