/* UPDATE and DELETE ... WHERE CURRENT OF, which the servers lack, run as statements on a key. */
#ifndef TURNOUT_ODBC_EDITS_POSITIONED_H
#define TURNOUT_ODBC_EDITS_POSITIONED_H

#include "odbc/statements/statement.h"

/* `params` are for the statement's own markers. NULL on failure. */
struct cluster_reply *positioned_execute(struct statement *statement,
                                         const struct wire_param *params);

#endif
