/* What a reply shows of its current result, and how a step through a reply ends. */
#ifndef TURNOUT_CLUSTER_RESULT_H
#define TURNOUT_CLUSTER_RESULT_H

#include "wire/column.h"
#include "wire/ok.h"

struct cluster_result {
    struct wire_columns *columns; /* NULL for a result that is only a count */
    bool binary;                  /* which of the encodings of wire/row.h the rows have */
    struct wire_ok
        end;        /* not its spans; for a result with columns, zero until its rows have ended */
    bool is_undone; /* rows sent in bulk were not applied, and are to be sent singly */
    /*
     * The current row, and its cells. They stay readable until the reply moves on, but other use
     * of the cluster may relocate them: keep no copy of these pointers between ODBC calls.
     */
    struct span row;
    struct span *cells;
};

enum cluster_step {
    STEP_READY,
    STEP_END,
    STEP_FAILED, /* the reply is over: only closing it remains */
};

#endif
