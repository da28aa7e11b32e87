/* What one ODBC call hands down with every request: where errors go, and what may end a wait. */
#ifndef TURNOUT_BASE_CALL_H
#define TURNOUT_BASE_CALL_H

#include "base/report.h"

#include <stdatomic.h>

struct call {
    /* A function that fails adds at least one error; one that succeeds may add warnings. */
    struct report *report;
    /* The query or login timeout, in microseconds; 0 for none. Running out is HYT00. */
    int64_t timeout;
    /* Optional. Any thread may set it, and the call then ends with HY008. */
    const atomic_bool *cancelled;
    /* Leave it 0. It is set when first needed, so that a call which never waits reads no clock. */
    int64_t deadline;
};

/* The same call, for work whose records the caller wants to look at first, or with NULL never. */
static inline struct call call_reporting_to(const struct call *call, struct report *report)
{
    struct call copy = *call;
    copy.report = report;
    return copy;
}

/* NO_DEADLINE without a timeout. */
int64_t call_deadline(struct call *call);

static inline bool call_is_cancelled(const struct call *call)
{
    return call->cancelled && atomic_load_explicit(call->cancelled, memory_order_relaxed);
}

/* Returns false, as error_set does. */
bool call_explain_cancel(struct error *why);

/* False, with `why` set, once the call is cancelled or out of time. */
bool call_check(struct call *call, struct error *why);

#endif
