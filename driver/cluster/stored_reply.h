/* The rest of a reply, taken off its link so that the link can do something else. */
#ifndef TURNOUT_CLUSTER_STORED_REPLY_H
#define TURNOUT_CLUSTER_STORED_REPLY_H

#include "base/store.h"
#include "execution/execution.h"

enum {
    STORED_REPLY_MAX_RESULTS = 100000
};

struct stored_result {
    struct wire_columns *columns;
    uint64_t rows_end; /* in the store; its rows follow those of the result before */
    bool is_complete;
    struct wire_ok end; /* once complete; not its spans */
};

/* Zeroed, it is empty. */
struct stored_reply {
    struct store *rows; /* NULL until there is one */
    struct stored_result *results;
    size_t count;
    uint64_t most_rows; /* optional, for a lone read: those after them are dropped */
    /* What reading it raised, for the reader to meet where it happened. */
    bool has_failed;
    struct report report;
};

/* Reads the execution to its end, from the rest of its current result on. */
void stored_reply_fill(struct stored_reply *stored, struct execution *execution, struct call *call);

/* False when memory runs out. */
bool stored_reply_add_result(struct stored_reply *stored, struct wire_columns *columns);

void stored_reply_free(struct stored_reply *stored);

#endif
