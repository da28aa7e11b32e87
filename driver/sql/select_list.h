/* Which expression of a SELECT makes a column of its result. */
#ifndef TURNOUT_SQL_SELECT_LIST_H
#define TURNOUT_SQL_SELECT_LIST_H

#include "base/span.h"
#include "sql/mode.h"

struct sql_select_item {
    struct span
        text; /* borrows the SQL, and includes any alias; empty if a star may stand for it */
    bool is_combined; /* by UNION or its kin; `text` is then the first query's */
};

/* For a lone SELECT whose result has `count` columns. `index` counts from 0. */
struct sql_select_item sql_select_item(struct span sql, struct sql_mode mode, size_t index,
                                       size_t count);

#endif
