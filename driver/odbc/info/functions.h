/* SQLGetFunctions. */
#ifndef TURNOUT_ODBC_INFO_FUNCTIONS_H
#define TURNOUT_ODBC_INFO_FUNCTIONS_H

#include "odbc/handles/handle.h"

/* `answer` is one flag, or the array that SQL_API_ALL_FUNCTIONS or its ODBC 3 form fills. */
bool functions_get(SQLUSMALLINT id, SQLUSMALLINT *answer, struct report *report);

#endif
