#include "execution/observe.h"

#include "backend/readback.h"
#include "routing/fresh_reads.h"
#include "routing/split.h"
#include "session/tracking.h"

void observe_start(struct execution *execution, struct wire_columns *columns)
{
    struct backend *backend = execution_backend(execution);
    backend_note_answer(backend, execution->started_at);
    tracking_note_start(execution->routing->session, &backend->session, &execution->run, columns);
    split_note_start(execution->routing, &execution->run.request);
}

void observe_ok(struct execution *execution, const struct wire_ok *ok)
{
    tracking_note_ok(execution->routing->session, &execution_backend(execution)->session,
                     &execution->run, ok);
    if (execution->run.seen.reported_gtid)
        fresh_reads_note_ok(execution->routing, ok);
}

/* A server prepares again when a table changes, and does not say what it now expects. */
static void forget_stale_types(struct backends *backends, const struct sql_facts *facts)
{
    bool may_change_table = sql_is_definition(facts);
    for (size_t i = 0; i < facts->pin_count; i++)
        may_change_table |= facts->pins[i].kind == PIN_TEMPORARY_TABLE;
    if (!may_change_table || !backends->current->dialect.keeps_first_types)
        return;
    for (struct backend *each = NULL; (each = backends_next(backends, each));)
        statement_cache_forget_typed(&each->statements);
}

void observe_end(struct execution *execution, bool succeeded)
{
    struct routing *routing = execution->routing;
    struct backend *backend = execution_backend(execution);
    struct run *run = &execution->run;
    execution->is_over = true;
    execution->in_rows = false;
    tracking_note_results(routing->session, &backend->session, run, succeeded);
    fresh_reads_note_results(routing, run, succeeded);
    if (succeeded)
        readback_settings(backend, routing->session, run);
    else
        readback_lasting_writes(backend, run);
    forget_stale_types(&routing->backends, run->facts);
    split_note_end(routing, run, succeeded);
    if (run->is_applications)
        routing_count_statement(routing, run->request.statement);
    /* Last, because the journal may take the request. */
    tracking_note_end(routing->session, &backend->session, run, succeeded);
    if (run->seen.ended_transaction)
        backend->host->transactions++;
}
