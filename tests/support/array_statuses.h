/* What the tests of parameter arrays ask about each row. */
#ifndef TESTS_SUPPORT_ARRAY_STATUSES_H
#define TESTS_SUPPORT_ARRAY_STATUSES_H

#include "support/one_server.h"

/* A letter for each row: Success, Info, Error, Unused or Diagnostics unavailable. */
static inline const char *status_letters(const SQLUSMALLINT *statuses, size_t count)
{
    static const char letters[] = {[SQL_PARAM_SUCCESS] = 'S',
                                   [SQL_PARAM_SUCCESS_WITH_INFO] = 'I',
                                   [SQL_PARAM_ERROR] = 'E',
                                   [SQL_PARAM_UNUSED] = 'U',
                                   [SQL_PARAM_DIAG_UNAVAILABLE] = 'D'};
    static char found[32];
    assert_true(count < sizeof found);
    for (size_t row = 0; row < count; row++)
        found[row] = letters[statuses[row]];
    found[count] = '\0';
    return found;
}

static inline SQLLEN row_of_record(SQLSMALLINT record)
{
    SQLLEN row = 0;
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, record, SQL_DIAG_ROW_NUMBER, &row, 0, NULL));
    return row;
}

#endif
