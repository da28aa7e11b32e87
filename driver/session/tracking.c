#include "session/tracking.h"

#include "backend/readback.h"
#include "routing/route.h"
#include "session/transaction_tracking.h"

void observe_start(struct execution *execution, struct wire_columns *columns)
{
    struct cluster *cluster = execution->cluster;
    struct lane *lane = cluster->lane;
    struct cluster_statement *statement = execution->request.statement;
    const struct sql_facts *facts = execution->facts;
    lane->used_at = clock_now();
    host_note_response(lane->host, lane->used_at - execution->started_at, lane->used_at);

    if (facts->draws_from_sequence)
        lane->last_draw = ++cluster->draws;
    if (facts->pin_count > 0 && facts->statement_count == 1)
        holds_apply(&cluster->holds, facts, statement->key.database,
                    execution->request.arguments.params, true);
    if (facts->statement_count == 1 && !facts->is_call)
        statement_set_columns(statement, columns);
    if (!cluster->config->split_automatically)
        return;

    for (size_t i = 0; columns && i < columns->count; i++)
        execution->seen.read_a_table |= columns->items[i].base_table.size > 0;
    if (cluster->on_replica && facts->reads_last_outcome)
        return;
    request_free(&cluster->last_replica_read);
    struct request read = {.statement = statement,
                           .arguments = execution->request.arguments,
                           .session_stamp = execution->request.session_stamp};
    if (cluster->on_replica && facts->kind == STATEMENT_PLAIN_READ && request_keep(&read))
        cluster->last_replica_read = read;
}

static void note_gtid(struct execution *execution, struct span gtid)
{
    struct cluster *cluster = execution->cluster;
    execution->seen.reported_gtid = cluster->lane->reports_gtids = true;
    if (cluster->roster.count < 2)
        return;
    cluster->written_on = cluster->lane->host;
    gtid_position_add(&cluster->written, gtid);
    group_note_gtid(cluster->group, gtid);
}

static void note_database(struct execution *execution, struct span name)
{
    struct cluster *cluster = execution->cluster;
    execution->seen.reported_database = true;
    session_set_database(&cluster->lane->settings, name);
    session_set_database(&cluster->session.settings, name);
}

/* The server's flag says only that something changed, whatever else it reports besides. */
static bool text_explains_change(const struct execution *execution)
{
    const struct sql_facts *facts = execution->facts;
    bool may_alter_temporary_table = facts->kind == STATEMENT_MAY_COMMIT &&
                                     !facts->runs_unseen_code &&
                                     holds_have(&execution->cluster->holds, PIN_TEMPORARY_TABLE);
    return facts->pin_count > 0 || facts->variable_count > 0 || facts->sets_next_transaction ||
           facts->changes_database || may_alter_temporary_table;
}

/* A write to a table without transactions stays, so a replay would double it. */
static bool tells_of_lasting_write(const struct wire_change *change)
{
    return change->type == WIRE_CHANGE_TRANSACTION_STATE && change->value.size > 0 &&
           memchr(change->value.data, 'w', change->value.size);
}

static void note_changes(struct execution *execution, struct span changes)
{
    struct cluster *cluster = execution->cluster;
    bool changed = false;
    bool explained = false;
    struct wire_change change;
    while (wire_change_next(&changes, &change)) {
        bool is_variable = change.type == WIRE_CHANGE_VARIABLE;
        if (change.type == WIRE_CHANGE_GTIDS ||
            (is_variable && span_is(change.name, "last_gtid"))) {
            if (change.value.size > 0)
                note_gtid(execution, change.value);
        } else if (is_variable) {
            explained |= !span_is(change.name, "statement_id"); /* MySQL reports it every time */
            if (!execution->facts->has_statement_settings)
                variables_note_reported(execution, change.name, change.value);
        } else if (change.type == WIRE_CHANGE_DATABASE) {
            explained = true;
            note_database(execution, change.value);
        } else if (change.type == WIRE_CHANGE_STATE) {
            changed = true;
        } else if (tells_of_lasting_write(&change)) {
            journal_abandon(&cluster->transaction.journal);
        }
    }
    /* A procedure may have done more than was reported; but any CALL into another database sets the
     * flag, and reads are not worth pinning for that. */
    if (sql_runs_procedure(execution->facts) && !cluster->lane->settings.read_only)
        explained = false;
    if (changed && !explained && !text_explains_change(execution))
        cluster->holds.unseen = true;
}

/* For a server that does not say: what the statement is likely to have left. */
static uint16_t likely_status(const struct execution *execution)
{
    const struct lane *lane = execution->cluster->lane;
    enum statement_kind kind = execution->facts->kind;
    uint16_t autocommit = lane->status & WIRE_STATUS_AUTOCOMMIT;
    if (kind == STATEMENT_COMMIT || kind == STATEMENT_ROLLBACK)
        return autocommit;
    bool is_open = lane_in_transaction(lane) || kind == STATEMENT_BEGIN ||
                   (!autocommit && kind != STATEMENT_PLAIN_READ);
    return autocommit | (is_open ? WIRE_STATUS_IN_TRANSACTION : 0);
}

void observe_ok(struct execution *execution, const struct wire_ok *ok)
{
    struct cluster *cluster = execution->cluster;
    struct lane *lane = cluster->lane;
    if (lane->hides_status)
        lane_assume_status(lane, likely_status(execution));
    else if (execution->facts->has_statement_settings)
        lane->status = ok->status;
    else
        lane_note_status(lane, ok->status);
    cluster->session.settings.autocommit = lane->settings.autocommit;
    if (ok->insert_id != 0) {
        cluster->session.settings.last_insert_id = lane->settings.last_insert_id = ok->insert_id;
        insert_id_note_report(&cluster->insert_id, &execution->request, ok);
        execution->seen.reported_insert_id = cluster->transaction.has_set_insert_id = true;
    }
    execution->seen.changed_rows |= ok->affected_rows > 0;
    execution->seen.had_warnings |= ok->warning_count > 0;
    if (ok->changes.size > 0)
        note_changes(execution, ok->changes);
}

bool observe_needs_status(const struct execution *execution)
{
    const struct cluster *cluster = execution->cluster;
    const struct sql_facts *facts = execution->facts;
    return cluster->transaction.is_open || !cluster->session.settings.autocommit ||
           !sql_stays_in_transaction(facts->kind) || facts->runs_unseen_code ||
           facts->statement_count > 1;
}

static void read_database(void *execution, const struct wire_columns *columns,
                          const struct span *cells)
{
    (void)columns;
    note_database(execution, cells[0]);
}

/* If the link fails here the statement has still succeeded, and the next one meets the failure. */
static void ask_unreported(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    variables_ask_unreported(execution);
    if (execution->facts->changes_database && !execution->seen.reported_database &&
        lane_ask(cluster->lane, "SELECT CAST(DATABASE() AS BINARY) LIMIT 1", read_database,
                 execution) != LINK_DONE)
        cluster->holds.unseen = true;
}

/* Stored functions and triggers restore LAST_INSERT_ID() as they end; procedures do not. */
static void note_insert_id(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    const struct sql_facts *facts = execution->facts;
    bool runs_procedure = sql_runs_procedure(facts) && !cluster->lane->settings.read_only;
    bool is_reported = execution->seen.reported_insert_id && facts->statement_count == 1;
    if ((runs_procedure || facts->may_hide_insert_id) && !is_reported) {
        insert_id_note_unreported(&cluster->insert_id);
        cluster->transaction.has_set_insert_id = true;
    }
}

static bool is_definition(const struct sql_facts *facts)
{
    return facts->kind == STATEMENT_MAY_COMMIT && !facts->runs_unseen_code &&
           facts->variable_count == 0;
}

static void note_writes(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct lane *lane = cluster->lane;
    const struct sql_facts *facts = execution->facts;
    /* A read-only server, too, takes writes to temporary tables. */
    if (lane->settings.read_only || holds_have(&cluster->holds, PIN_TEMPORARY_TABLE))
        return;
    bool wrote = execution->seen.changed_rows && (facts->changes_rows || facts->runs_unseen_code);
    if (facts->changes_rows || execution->seen.reported_gtid)
        group_note_write(cluster->group);
    cluster->transaction.has_written |= wrote;

    if (lane->reports_gtids || lane_in_transaction(lane) || facts->kind == STATEMENT_ROLLBACK ||
        cluster->roster.count < 2)
        return;
    if (cluster->transaction.has_written || is_definition(facts))
        gtid_position_add(&cluster->written, (struct span){0});
    if (cluster->transaction.has_written)
        group_note_gtid(cluster->group, (struct span){0});
}

void observe_untracked_write(struct cluster *cluster)
{
    gtid_position_add(&cluster->written, (struct span){0});
    group_note_gtid(cluster->group, (struct span){0});
}

/* An error reports no GTID, and no write to a table without transactions. */
static void note_writes_before_error(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    struct lane *lane = cluster->lane;
    const struct sql_facts *facts = execution->facts;
    if (lane->settings.read_only)
        return;
    if (facts->kind == STATEMENT_MAY_COMMIT &&
        (cluster->transaction.has_written || facts->runs_unseen_code))
        observe_untracked_write(cluster);

    const char *query = lane->dialect.changes_query;
    if (!query || !execution->is_journaled || !lane_in_transaction(lane) ||
        facts->kind != STATEMENT_OTHER)
        return;
    execution->is_journaled = lane_ask(lane, query, NULL, NULL) == LINK_DONE;
    struct wire_change change;
    for (struct span changes = link_ok(lane->link)->changes;
         execution->is_journaled && wire_change_next(&changes, &change);)
        execution->is_journaled = !tells_of_lasting_write(&change);
}

/* Warnings last until a statement uses a table, so until then reads stay where they are kept. */
static void note_warnings(struct execution *execution, bool succeeded)
{
    struct cluster *cluster = execution->cluster;
    if (cluster->on_replica)
        return;
    if (!succeeded || execution->seen.had_warnings)
        cluster->source_has_warnings = true;
    else if (execution->seen.read_a_table || execution->facts->changes_rows)
        cluster->source_has_warnings = false;
}

/* A server prepares again when a table changes, and does not say what it now expects. */
static void forget_stale_types(struct cluster *cluster, const struct sql_facts *facts)
{
    bool may_change_table = is_definition(facts);
    for (size_t i = 0; i < facts->pin_count; i++)
        may_change_table |= facts->pins[i].kind == PIN_TEMPORARY_TABLE;
    if (!may_change_table || !cluster->lane->dialect.keeps_first_types)
        return;
    prepared_forget_typed(&cluster->lane->prepared);
    for (struct lane *lane = cluster->spares; lane; lane = lane->next)
        prepared_forget_typed(&lane->prepared);
}

void observe_end(struct execution *execution, bool succeeded)
{
    struct cluster *cluster = execution->cluster;
    const struct sql_facts *facts = execution->facts;
    execution->is_over = true;
    execution->in_rows = false;
    if (facts->pin_count > 0 && facts->statement_count > 1)
        holds_apply(&cluster->holds, facts, cluster->session.settings.database, NULL, succeeded);
    if (succeeded) {
        note_writes(execution);
        ask_unreported(execution);
    } else {
        note_writes_before_error(execution);
    }
    forget_stale_types(cluster, facts);
    cluster->has_last_outcome = true;
    cluster->last_outcome_is_lost = false;
    note_insert_id(execution);
    note_warnings(execution, succeeded);
    if (execution->is_applications)
        route_count_statement(cluster, execution->request.statement);
    /* Last, because the journal may take the request. */
    progress_note_end(execution, succeeded);
}
