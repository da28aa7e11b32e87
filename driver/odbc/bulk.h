/* Gathering the rows of a parameter array that may go to the server together: see cluster/bulk.h.
 */
#ifndef TURNOUT_ODBC_BULK_H
#define TURNOUT_ODBC_BULK_H

#include "odbc/statement.h"

/* Reads rows from `first` on. False, with nothing reported, if that row has to go alone. */
bool bulk_gather(struct statement *statement, size_t first, struct cluster_arguments *arguments);

#endif
