/*
 * Preparing and executing: one execution for each row of parameters, or for each group of rows that
 * can go together. SQL is in the session's character set.
 */
#ifndef TURNOUT_ODBC_STATEMENTS_EXECUTE_H
#define TURNOUT_ODBC_STATEMENTS_EXECUTE_H

#include "odbc/statements/statement.h"

SQLRETURN execute_prepare(struct statement *statement, struct span sql);

/* These may return SQL_NEED_DATA. */
SQLRETURN execute_prepared(struct statement *statement);
SQLRETURN execute_direct(struct statement *statement, struct span sql);

#endif
