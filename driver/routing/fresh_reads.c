#include "routing/fresh_reads.h"

#include "backend/health.h"
#include "backend/traits.h"
#include "routing/route.h"
#include "session/tracking.h"

static void note_gtid(struct routing *routing, struct span gtid)
{
    gtid_position_add(&routing->fresh_reads.written, gtid);
    group_note_gtid(routing->members.group, gtid);
}

void fresh_reads_note_untracked_write(struct routing *routing)
{
    note_gtid(routing, (struct span){0});
}

void fresh_reads_note_ok(struct routing *routing, const struct wire_ok *ok)
{
    struct wire_change change;
    for (struct span changes = ok->changes;
         routing->members.count > 1 && wire_change_next(&changes, &change);) {
        if (tracking_gtid_of(&change).size == 0)
            continue;
        routing->fresh_reads.written_on = routing->backends.current->host;
        note_gtid(routing, change.value);
    }
}

void fresh_reads_note_results(struct routing *routing, const struct run *run, bool succeeded)
{
    const struct backend_session *backend = &routing->backends.current->session;
    const struct sql_facts *facts = run->facts;
    bool has_written = routing->session->transaction.has_written;
    /* An error reports no GTID. */
    if (!succeeded && !backend->settings.read_only && facts->kind == STATEMENT_MAY_COMMIT &&
        (has_written || facts->runs_unseen_code))
        fresh_reads_note_untracked_write(routing);
    if (!succeeded || !tracking_sees_writes(routing->session, backend))
        return;
    if (facts->changes_rows || run->seen.reported_gtid)
        group_note_write(routing->members.group);
    if (backend->reports_gtids || is_in_transaction(backend) || facts->kind == STATEMENT_ROLLBACK ||
        routing->members.count < 2)
        return;
    if (has_written)
        fresh_reads_note_untracked_write(routing);
    else if (sql_is_definition(facts))
        gtid_position_add(&routing->fresh_reads.written, (struct span){0});
}

bool fresh_reads_may_lack_own_writes(const struct routing *routing)
{
    return routing_is_on_replica(routing) &&
           routing->config->read_consistency != CONSISTENCY_EVENTUAL &&
           !gtid_position_covers(&routing->backends.current->reached,
                                 &routing->fresh_reads.written);
}

static enum outcome avoid_lag(struct routing *routing, struct call *call)
{
    enum link_status status = session_is_pinned(routing->session)
                                  ? LINK_DONE
                                  : health_check_lag(routing->backends.current);
    struct search_goal goal = {.reason = SEARCH_FOR_REPLICA, .why = "maxReplicaLag"};
    return status == LINK_REFUSED ? route_move_or_stop(routing, call, goal) : outcome_of(status);
}

static enum outcome await_writes(struct routing *routing, struct call *call)
{
    struct backend *backend = routing->backends.current;
    struct gtid_position of_process;
    const struct gtid_position *wanted = &routing->fresh_reads.written;
    if (routing->config->read_consistency == CONSISTENCY_PROCESS && !wanted->untracked) {
        group_copy_position(routing->members.group, &of_process);
        wanted = &of_process;
    }
    enum link_status status = health_await_position(backend, wanted);
    if (status != LINK_REFUSED || routing->backends.limits.is_interrupted)
        return status == LINK_FAILED ? OUTCOME_BROKEN : OUTCOME_OK;
    if (pinned_state_any(&routing->session->pinned)) {
        report_add(call->report, "HYT00",
                   "%s did not catch up within readConsistencyTimeout, and the session holds state "
                   "that cannot be moved to the source",
                   backend->host->label);
        return OUTCOME_STOPPED;
    }
    routing_count_transaction(routing); /* another replica may be further on */
    struct search_goal goal = {
        .reason = SEARCH_FOR_SOURCE, .why = "readConsistency", .one_pass = true};
    return route_move_or_stop(routing, call, goal);
}

/* A source that has been demoted is a replica in all but name, and may lack another's writes. */
static enum outcome avoid_stale_source(struct routing *routing, struct call *call)
{
    struct backend *backend = routing->backends.current;
    const struct host *written_on = routing->fresh_reads.written_on;
    if (!backend->server_read_only || !written_on || written_on == backend->host)
        return OUTCOME_OK;
    enum link_status status = traits_ask_read_only(backend);
    if (status == LINK_DONE && backend->server_read_only)
        status = health_await_position(backend, &routing->fresh_reads.written);
    if (status != LINK_REFUSED || routing->backends.limits.is_interrupted)
        return status == LINK_FAILED ? OUTCOME_BROKEN : OUTCOME_OK;
    return route_after_demotion(routing, call) == SEARCH_FOUND ? OUTCOME_OK : OUTCOME_STOPPED;
}

enum outcome fresh_reads_keep(struct routing *routing, const struct sql_facts *facts,
                              struct call *call)
{
    enum outcome outcome = routing_is_on_replica(routing) ? avoid_lag(routing, call) : OUTCOME_OK;
    if (routing->config->read_consistency == CONSISTENCY_EVENTUAL)
        return outcome;
    if (outcome == OUTCOME_OK && routing_is_on_replica(routing))
        outcome = await_writes(routing, call);
    if (outcome == OUTCOME_OK && !routing_is_on_replica(routing) && !facts->changes_rows)
        outcome = avoid_stale_source(routing, call);
    return outcome;
}
