#include "recovery/failure.h"

#include "recovery/losses.h"
#include "routing/route.h"
#include "session/tracking.h"
#include "session/transaction_tracking.h"

/* The server's idle clock starts a little before the driver's. */
#define IDLE_SLACK (100 * MILLISECOND)

static bool would_refuse_writes(const struct session *session, const struct backend *backend,
                                const struct sql_facts *facts)
{
    bool session_refuses = backend->session.settings.read_only;
    /* A procedure can start a read/write transaction of its own, unless the server forbids it. */
    if (facts->may_lift_read_only || (sql_runs_procedure(facts) && !backend->server_read_only))
        return false;
    /* What commits a read-only transaction goes on in the session's own mode. */
    if (session->transaction.is_open)
        return session->transaction.is_read_only &&
               (session_refuses || facts->kind != STATEMENT_MAY_COMMIT);
    return session_refuses && !session->next_may_write;
}

struct in_flight failure_in_flight(const struct session *session, const struct backend *backend,
                                   const struct run *run)
{
    if (!run->is_applications)
        return (struct in_flight){.own_work = true};
    /* No rollback can be promised on the strength of a guess. */
    bool is_guess = backend->session.hides_status && run->facts->kind == STATEMENT_OTHER;
    return (struct in_flight){
        .sent = run->sent,
        .kind = is_guess ? STATEMENT_MAY_COMMIT : run->facts->kind,
        .autocommit = session->settings.autocommit,
        .in_transaction = session->transaction.is_open,
        .read_only = would_refuse_writes(session, backend, run->facts),
        .replays = backend->session.tracks_transactions,
    };
}

bool failure_is_listed(const struct backend *backend)
{
    struct span prefixes = span_of(backend->config->failover_sqlstates);
    for (struct span prefix;
         backend->error.from_server && span_next_item(&prefixes, ',', &prefix);) {
        if (prefix.size > 0 && strncmp(backend->error.sqlstate, prefix.data, prefix.size) == 0)
            return true;
    }
    return false;
}

static bool is_hosts_fault(const struct backend *backend, int64_t request_started_at)
{
    enum error_meaning meaning = backend_error_meaning(backend);
    int64_t idle_limit = backend->session.idle_limit;
    bool was_idle_too_long = idle_limit > 0 && backend->host->silent_at == 0 &&
                             request_started_at - backend->used_at >= idle_limit - IDLE_SLACK;
    return !was_idle_too_long && meaning != MEANS_IDLE_TOO_LONG &&
           meaning != MEANS_PACKET_TOO_LARGE && !error_is(&backend->error, "40001") &&
           !error_is(&backend->error, "HY001") && !backend_is_inherited(backend);
}

void failure_close_backend(struct routing *routing, int64_t request_started_at)
{
    const struct backend *backend = routing->backends.current;
    /* Such an error is about a statement, and its text may quote a value. */
    if (failure_is_listed(backend))
        session_note_failure(
            routing->session,
            "%s answered with error %d, SQLSTATE %s, which loadBalanceSQLStateFailover lists",
            backend->host->label, (int)backend->error.native, backend->error.sqlstate);
    else
        session_note_failure(routing->session, "The link to %s failed: %s", backend->host->label,
                             backend->error.message);
    routing_note_failure(routing, routing->backends.limits.blames_host &&
                                      is_hosts_fault(backend, request_started_at));
}

enum outcome failure_stop_on_new_host(struct execution *execution, struct call *call)
{
    struct route_request request = execution_route_request(execution);
    if (!execution_backend(execution) && !execution->run.is_unattended && call_check(call, NULL))
        route_after_failure(execution->routing, &request, call, false);
    return OUTCOME_STOPPED;
}

enum outcome failure_find_host(struct execution *execution, struct call *call)
{
    struct session *session = execution->routing->session;
    struct route_request request = execution_route_request(execution);
    struct report causes = {0};
    struct call search = call_reporting_to(call, &causes);
    bool found = route_after_failure(execution->routing, &request, &search, false) == SEARCH_FOUND;
    if (!found) {
        transaction_give_up(&session->transaction);
        losses_report_transaction(session, call->report);
        losses_report_state(session, &execution->run, call->report);
        report_move(call->report, &causes);
    }
    report_free(&causes);
    return found ? OUTCOME_OK : OUTCOME_STOPPED;
}

static bool may_try_again(const struct execution *execution)
{
    const struct backend *backend = execution_backend(execution);
    const struct wait_limits *limits = execution_limits(execution);
    size_t attempts =
        execution->routing->members.count + (limits->timed_out ? 0 : FAILURE_EXTRA_ATTEMPTS);
    if (execution->failures >= attempts || execution->cannot_go_on || limits->is_dropping ||
        limits->is_interrupted || error_is(&backend->error, "HY001") ||
        backend_error_meaning(backend) == MEANS_PACKET_TOO_LARGE)
        return false;
    return execution->run.received == 0 || execution_is_resumable(execution);
}

enum outcome failure_handle(struct execution *execution, struct call *call)
{
    struct session *session = execution->routing->session;
    struct backend *backend = execution_backend(execution);
    const struct wait_limits *limits = execution_limits(execution);
    struct run *run = &execution->run;
    /* A server says this only while it waits for a command, so it has not read this one. */
    if (backend_error_meaning(backend) == MEANS_IDLE_TOO_LONG)
        run->sent = false;
    struct in_flight in_flight = failure_in_flight(session, backend, run);
    struct error cause = limits->is_interrupted ? limits->interruption : backend->error;
    execution->failures++;
    bool tries_again = verdict_of(in_flight) == VERDICT_REDO && may_try_again(execution);
    if (run->received > 0)
        tracking_note_results(session, &backend->session, run, false);
    if (run->received > 0 && !tries_again)
        transaction_tracking_note_cut(session, &backend->session, run);
    failure_close_backend(execution->routing, execution->started_at);
    if (tries_again)
        return OUTCOME_AGAIN;

    enum verdict verdict = losses_report_verdict(execution->routing, run, in_flight, call->report);
    /* A timeout, a lack of memory or the server's own error says more than "the link failed". */
    if (!error_is(&cause, "08") || cause.from_server)
        report_add_error(call->report, &cause);
    else if (verdict == VERDICT_REDO && run->received == 0)
        report_add_error(call->report, &session->last_failure);
    losses_report_state(session, run, call->report);
    return error_is(&cause, "HY001") ? OUTCOME_STOPPED : failure_stop_on_new_host(execution, call);
}
