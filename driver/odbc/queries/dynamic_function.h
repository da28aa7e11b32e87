/* What a statement does, in the terms of SQL_DIAG_DYNAMIC_FUNCTION and its code. */
#ifndef TURNOUT_ODBC_QUERIES_DYNAMIC_FUNCTION_H
#define TURNOUT_ODBC_QUERIES_DYNAMIC_FUNCTION_H

#include "odbc/queries/query.h"

struct dynamic_function {
    const char *name;
    SQLINTEGER code;
};

struct dynamic_function dynamic_function_of(const struct query *query);

#endif
