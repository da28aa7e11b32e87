/*
 * One request on its way through the lane in use: sending it, and reading its results in order.
 * Nothing here retries or reports: an outcome other than OUTCOME_OK is for dispatch.h to handle.
 */
#ifndef TURNOUT_EXECUTION_EXECUTION_H
#define TURNOUT_EXECUTION_EXECUTION_H

#include "cluster/state.h"

enum task {
    TASK_EXECUTE,
    TASK_PREPARE,
    TASK_PING,
    TASK_CARRY,       /* only bring the lane into step with the session */
    TASK_CHANGE_ROLE, /* the same, on a host of the role that the access mode now asks for */
};

enum outcome {
    OUTCOME_OK,
    OUTCOME_REFUSED, /* the link is in step; see the lane's error */
    OUTCOME_BROKEN,  /* see the lane's error */
    OUTCOME_AGAIN,   /* nothing has happened that rules out starting over */
    OUTCOME_STOPPED, /* and the error has been reported */
};

/* What the OK packets of one execution have said so far. */
struct observations {
    uint64_t reported_variables; /* a bit for each of the first 64 that the statement sets */
    bool reported_database;
    bool reported_gtid;
    bool reported_insert_id;
    bool set_clock;
    bool changed_rows;
    bool had_warnings;
    bool read_a_table;
};

struct execution {
    struct cluster *cluster;
    enum task task;
    struct request request;
    const struct sql_facts *facts; /* NULL for a task without a statement */
    bool is_applications;          /* its statement, rather than the driver's own work */

    /* For dispatch. */
    bool sent;
    bool is_unattended; /* nobody will read its errors now, so it must not use up any news */
    bool cannot_go_on;  /* on any link */
    bool needs_source;
    bool is_journaled;
    unsigned failures;
    uint64_t recovered_at; /* `received` at the last failure: only getting further starts anew */
    int64_t started_at;

    /* The current result. */
    struct wire_columns *columns;
    struct wire_ok end; /* its counts and status, once it has ended; not its spans */
    bool is_binary;
    bool in_rows;
    struct span first_row; /* read ahead, so that a failure before it can be undone; else NULL */
    bool is_over;
    bool is_undone; /* see bulk.h */

    uint64_t received; /* rows, and results that another follows */
    struct transcript *transcript;
    struct observations seen;
};

static inline enum outcome outcome_of(enum link_status status)
{
    return status == LINK_FAILED ? OUTCOME_BROKEN
                                 : (status == LINK_REFUSED ? OUTCOME_REFUSED : OUTCOME_OK);
}

/* Whether statements earlier in its text left a transaction open, which `cluster` learns last. */
static inline bool execution_is_amid_transaction(const struct execution *execution)
{
    return execution->received > 0 && execution->facts->statement_count > 1 &&
           execution->end.status & WIRE_STATUS_IN_TRANSACTION;
}

/* Whether a result that was cut may be run again, and go on from the next row. */
bool execution_is_resumable(const struct execution *execution);

/* Does the task. If rows were received before, runs it again, and checks and skips those. */
enum outcome execution_start(struct execution *execution, struct call *call);

/* While `in_rows`. `row->data` is NULL when they have ended. */
enum outcome execution_read_row(struct execution *execution, struct span *row);

/* When the rows have ended, and it is not over. */
enum outcome execution_read_result(struct execution *execution);

/* Reads to the end; `*dropped_rows` is set if there were any. */
enum outcome execution_drain(struct execution *execution, bool *dropped_rows);

void execution_free(struct execution *execution);

#endif
