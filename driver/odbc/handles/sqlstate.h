/* SQLSTATEs as ODBC defines them, from those that the servers send. */
#ifndef TURNOUT_ODBC_HANDLES_SQLSTATE_H
#define TURNOUT_ODBC_HANDLES_SQLSTATE_H

#include "base/error.h"

/* The SQLSTATE that an application sees for `error`. */
const char *sqlstate_of(const struct error *error, bool odbc2);

/* The standard that defines the state's class, and the one that defines its subclass. */
const char *sqlstate_class_origin(const char *sqlstate);
const char *sqlstate_subclass_origin(const char *sqlstate);

#endif
