/*
 * One request on its way through the backend in use. Nothing in this folder retries or reports: an
 * outcome other than OUTCOME_OK is for recovery/ to handle.
 */
#ifndef TURNOUT_EXECUTION_EXECUTION_H
#define TURNOUT_EXECUTION_EXECUTION_H

#include "routing/routing.h"
#include "session/run.h"

enum task {
    TASK_EXECUTE,
    TASK_PREPARE,
    TASK_PING,
    TASK_APPLY,       /* only apply the session's settings */
    TASK_CHANGE_ROLE, /* the same, on a host of the role that the access mode now asks for */
};

struct execution {
    struct routing *routing;
    enum task task;
    struct run run;
    int64_t started_at;

    /* Recovery's. */
    bool cannot_go_on; /* on any link */
    bool needs_source;
    unsigned failures;
    uint64_t recovered_at; /* `received` at the last failure: only getting further starts anew */

    /* The current result. */
    struct wire_columns *columns;
    bool is_binary;
    bool in_rows;
    struct span first_row; /* read ahead, so that a failure before it can be undone; else NULL */
    bool is_over;
    bool is_undone; /* see bulk.h */
};

static inline struct backend *execution_backend(const struct execution *execution)
{
    return execution->routing->backends.current;
}

static inline struct wait_limits *execution_limits(const struct execution *execution)
{
    return &execution->routing->backends.limits;
}

/* Whether a result that was cut may be run again, and go on from the next row. */
static inline bool execution_is_resumable(const struct execution *execution)
{
    return execution->routing->config->auto_reconnect && sql_is_lone_read(execution->run.facts);
}

static inline struct route_request execution_route_request(const struct execution *execution)
{
    struct route_request request = {ROUTE_OTHER, execution->run.facts, execution->needs_source};
    if (execution->task == TASK_CHANGE_ROLE)
        request.occasion = ROUTE_ACCESS_MODE;
    else if (execution->task == TASK_EXECUTE && execution->failures == 0)
        request.occasion = ROUTE_STATEMENT;
    return request;
}

#endif
