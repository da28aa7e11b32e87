/* Rows of a parameter array, held back to go to the server together: see cluster/bulk.h. */
#ifndef TURNOUT_ODBC_PARAMETERS_BULK_H
#define TURNOUT_ODBC_PARAMETERS_BULK_H

#include "odbc/statements/statement.h"

/* A batch_job's hold_row. Reports nothing. */
bool bulk_hold(struct statement *statement, size_t row);

/* For a row that is held: its values, and those of the later rows if they may go with it. */
struct request_arguments bulk_take(struct statement *statement, size_t row);

#endif
