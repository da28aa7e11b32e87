/* What would stop unixODBC before it ever reached the driver. */
#ifndef TURNOUT_COMMAND_MANAGER_FAULTS_H
#define TURNOUT_COMMAND_MANAGER_FAULTS_H

#include "command/findings.h"

#define OWN_DRIVER "Turnout"

/* Whether unixODBC's stricter reader can get from `dsn`, in this odbc.ini, to the driver. */
void manager_check_dsn(const char *path, const char *dsn, struct findings *findings);

/* Whether `driver`, a name or a path, leads to this project's library. */
void manager_check_driver(const char *driver, struct findings *findings);

#endif
