#include "cluster/dispatch.h"

#include "backend/probe.h"
#include "execution/results.h"
#include "execution/send.h"
#include "recovery/admission.h"
#include "recovery/failure.h"
#include "recovery/refusal.h"
#include "routing/route.h"

bool dispatch_check_open(const struct routing *routing, struct call *call)
{
    return !routing->is_dead || routing->config->auto_reconnect ||
           report_add(call->report, "08003",
                      "The connection is dead, because no host could be found. %s",
                      routing->session->last_failure.message);
}

/* Finding the link closed now spares an unknown outcome later; it is not worth it for a read. */
static enum outcome check_link(struct execution *execution)
{
    const struct session *session = execution->routing->session;
    struct backend *backend = execution_backend(execution);
    struct error why;
    if (!wait_limits_check_grace(execution_limits(execution), &why))
        backend_fail(backend, &why);
    if (session_is_free_to_move(session))
        probe_if_reported_silent(backend, &execution_limits(execution)->waiter);
    struct in_flight once_sent = failure_in_flight(session, backend, &execution->run);
    once_sent.sent = true;
    if (verdict_of(once_sent) != VERDICT_REDO)
        backend_check_idle(backend);
    return backend->failed ? OUTCOME_BROKEN : OUTCOME_OK;
}

static enum outcome attempt(struct execution *execution, struct call *call)
{
    struct routing *routing = execution->routing;
    execution->run.sent = false;
    enum outcome outcome = admission_check_losses(execution, call);
    if (outcome == OUTCOME_OK && !routing->backends.current)
        outcome = failure_find_host(execution, call);
    if (outcome != OUTCOME_OK || !routing->backends.current)
        return OUTCOME_STOPPED;

    group_refresh(routing->members.group, routing->config);
    struct route_request request = execution_route_request(execution);
    outcome =
        routing->backends.current->failed ? OUTCOME_BROKEN : route_request(routing, &request, call);
    execution->started_at = clock_now();
    if (outcome == OUTCOME_OK)
        outcome = check_link(execution);
    if (outcome == OUTCOME_OK)
        outcome = admission_make_ready(execution, call);
    if (outcome != OUTCOME_OK)
        return outcome;
    struct error why;
    if (call_check(call, &why))
        return send_task(execution, call);
    report_add_error(call->report, &why);
    return OUTCOME_STOPPED;
}

static bool settle(struct execution *execution, struct call *call, enum outcome outcome)
{
    for (;;) {
        switch (outcome) {
        case OUTCOME_AGAIN:
            outcome = attempt(execution, call);
            break;
        case OUTCOME_REFUSED:
            outcome = refusal_handle(execution, call);
            break;
        case OUTCOME_BROKEN:
            outcome = failure_handle(execution, call);
            break;
        case OUTCOME_OK:
            if (!execution_limits(execution)->is_interrupted || execution->task != TASK_EXECUTE)
                return true;
            outcome = refusal_after_interruption(execution, call);
            break;
        case OUTCOME_STOPPED:
            execution->is_over = true;
            execution->in_rows = false;
            return false;
        }
    }
}

static void deliver_warnings(struct execution *execution, struct call *call)
{
    if (execution->run.is_applications && !execution->run.is_unattended)
        report_move(call->report, &execution->routing->session->warnings);
}

bool dispatch_start(struct execution *execution, struct call *call)
{
    const struct parsed_statement *statement = execution->run.request.statement;
    if (statement) {
        execution->run.facts = &statement->facts;
        execution->run.is_applications =
            execution->task == TASK_EXECUTE && statement->origin != ORIGIN_DRIVER;
    }
    call_deadline(call);
    wait_limits_begin(execution_limits(execution), call);
    bool is_open = dispatch_check_open(execution->routing, call);
    bool started = settle(execution, call, is_open ? OUTCOME_AGAIN : OUTCOME_STOPPED);
    deliver_warnings(execution, call);
    return started;
}

/* After rows have been handed over, a lost link is first of all an incomplete result. */
static bool recover(struct execution *execution, struct call *call, enum outcome outcome)
{
    if (execution->run.received > execution->recovered_at)
        execution->failures = 0;
    execution->recovered_at = execution->run.received;
    unsigned earlier_failures = execution->failures;
    struct report *report = call->report;
    struct report later = {0};
    call->report = &later;
    bool recovered = settle(execution, call, outcome);
    call->report = report;
    if (!recovered && execution->failures > earlier_failures)
        report_add(report, "08S01", "The result is incomplete. %s",
                   execution->routing->session->last_failure.message);
    report_move(report, &later);
    report_free(&later);
    deliver_warnings(execution, call);
    return recovered;
}

static enum outcome begin_reading(struct execution *execution, struct call *call)
{
    struct wait_limits *limits = execution_limits(execution);
    wait_limits_begin(limits, call);
    return call_is_cancelled(call) ? outcome_of(wait_limits_check_call(limits)) : OUTCOME_OK;
}

static bool went_well(const struct execution *execution, enum outcome outcome)
{
    return outcome == OUTCOME_OK && !execution_limits(execution)->is_interrupted;
}

enum cluster_step dispatch_next_row(struct execution *execution, struct call *call,
                                    struct span *row)
{
    while (execution->in_rows) {
        enum outcome outcome = begin_reading(execution, call);
        if (outcome == OUTCOME_OK)
            outcome = results_read_row(execution, row);
        if (went_well(execution, outcome))
            return row->data ? STEP_READY : STEP_END;
        execution->first_row.data = NULL;
        if (!recover(execution, call, outcome))
            return STEP_FAILED;
    }
    return STEP_END;
}

enum cluster_step dispatch_next_result(struct execution *execution, struct call *call)
{
    if (execution->is_over)
        return STEP_END;
    enum outcome outcome = begin_reading(execution, call);
    if (outcome == OUTCOME_OK)
        outcome = results_read_next(execution);
    return went_well(execution, outcome) || recover(execution, call, outcome) ? STEP_READY
                                                                              : STEP_FAILED;
}

bool dispatch_finish(struct execution *execution, struct call *call)
{
    if (execution->is_over)
        return true;
    struct wait_limits *limits = execution_limits(execution);
    enum outcome outcome = begin_reading(execution, call);
    if (execution->run.facts->kind == STATEMENT_PLAIN_READ)
        wait_limits_drop_rows(limits, &execution->routing->session->transaction.journal);
    bool dropped_rows = false;
    if (outcome == OUTCOME_OK)
        outcome = results_drain(execution, &dropped_rows);
    if (outcome == OUTCOME_OK && limits->has_killed)
        backend_ask_status(execution_backend(execution));
    return went_well(execution, outcome) || recover(execution, call, outcome);
}

void dispatch_abort(struct execution *execution, struct call *call)
{
    wait_limits_begin(execution_limits(execution), call);
    execution->cannot_go_on = true;
    recover(execution, call, OUTCOME_BROKEN);
}

bool dispatch_check_idle(struct routing *routing, struct call *call)
{
    wait_limits_begin(&routing->backends.limits, call);
    if (routing->backends.current && backend_check_idle(routing->backends.current))
        return true;
    if (routing->backends.current)
        failure_close_backend(routing, clock_now());
    return route_after_failure(routing, &(struct route_request){0}, call, true) == SEARCH_FOUND;
}
