/* What would stop unixODBC before it ever reached the driver. */
#ifndef TURNOUT_COMMAND_MANAGER_FAULTS_H
#define TURNOUT_COMMAND_MANAGER_FAULTS_H

#include "command/findings.h"

/* Whether unixODBC's stricter reader can find `dsn`, and its Driver line, in this odbc.ini. */
void manager_check_file(const char *path, const char *dsn, struct findings *findings);

/* Whether `driver`, a name or a path, leads to this project's library. */
void manager_check_driver(const char *driver, struct findings *findings);

#endif
