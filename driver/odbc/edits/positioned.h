/* UPDATE and DELETE ... WHERE CURRENT OF, which the servers lack, run as statements on a key. */
#ifndef TURNOUT_ODBC_EDITS_POSITIONED_H
#define TURNOUT_ODBC_EDITS_POSITIONED_H

#include "odbc/cursors/cursor.h"

/*
 * `cursor` is the one that `query` names, or NULL if there is none. `params` are for the query's
 * own markers. NULL on failure.
 */
struct cluster_reply *positioned_execute(const struct query *query, struct cursor *cursor,
                                         struct call *call, const struct wire_param *params);

#endif
