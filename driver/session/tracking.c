#include "session/tracking.h"

#include "session/transaction_tracking.h"

void tracking_note_start(struct session *session, struct backend_session *backend, struct run *run,
                         struct wire_columns *columns)
{
    struct parsed_statement *statement = run->request.statement;
    const struct sql_facts *facts = run->facts;
    if (facts->draws_from_sequence)
        backend->last_draw = ++session->draws;
    if (facts->pin_count > 0 && facts->statement_count == 1)
        pinned_state_apply(&session->pinned, facts, statement->key.database,
                           run->request.arguments.params, true);
    if (facts->statement_count == 1 && !facts->is_call)
        parsed_statement_set_columns(statement, columns);
    for (size_t i = 0; columns && i < columns->count && !run->seen.read_a_table; i++)
        run->seen.read_a_table = columns->items[i].base_table.size > 0;
}

void tracking_note_variable(struct session *session, struct backend_session *backend,
                            struct span name, struct span value)
{
    struct session_settings *settings = &session->settings;
    switch (variable_kind_of(name)) {
    case VARIABLE_PLAIN:
    case VARIABLE_CLOCK:
        if (!variables_set(&settings->variables, name, value))
            pinned_state_add_unseen(&session->pinned);
        backend->settings.variables.stamp = settings->variables.stamp;
        break;
    case VARIABLE_ISOLATION:
        settings->isolation = backend->settings.isolation;
        break;
    case VARIABLE_READ_ONLY:
        /* A new link takes the present mode at once, so a replay would begin in that one. */
        if (settings->read_only != backend->settings.read_only)
            journal_abandon(&session->transaction.journal);
        settings->read_only = backend->settings.read_only;
        break;
    case VARIABLE_INSERT_ID:
        if (!span_to_unsigned(value, &settings->last_insert_id))
            break;
        backend->settings.last_insert_id = settings->last_insert_id;
        insert_id_set_exact(&session->insert_id);
        break;
    case VARIABLE_TRACKING:
        backend->reports_gtids = backend->tracks_transactions = false;
        break;
    case VARIABLE_USED_UP:
        pinned_state_add_unseen(&session->pinned);
        break;
    case VARIABLE_IGNORED:
        break;
    }
}

void tracking_note_database(struct session *session, struct backend_session *backend,
                            struct span name)
{
    session_settings_set_database(&backend->settings, name);
    session_settings_set_database(&session->settings, name);
}

static bool is_same_variable(struct span name, const char *other)
{
    enum variable_kind kind = variable_kind_of(name);
    bool has_two_names = kind == VARIABLE_ISOLATION || kind == VARIABLE_READ_ONLY;
    return span_is(name, other) || (has_two_names && kind == variable_kind_of(span_of(other)));
}

static void note_reported_variable(struct session *session, struct backend_session *backend,
                                   struct run *run, const struct wire_change *change)
{
    const struct sql_facts *facts = run->facts;
    backend_session_note_variable(backend, change->name, change->value);
    /* Servers also report changes of their own, such as the undoing of a SET STATEMENT. */
    bool is_applications = facts->runs_unseen_code;
    bool to_default = false;
    for (size_t i = 0; i < facts->variable_count; i++) {
        if (!is_same_variable(change->name, facts->variables[i].name))
            continue;
        is_applications = true;
        to_default = facts->variables[i].to_default;
        if (i < 64)
            run->seen.reported_variables |= UINT64_C(1) << i;
    }
    if (!is_applications)
        return;
    tracking_note_variable(session, backend, change->name,
                           to_default ? (struct span){0} : change->value);
    run->seen.set_clock |= variable_kind_of(change->name) == VARIABLE_CLOCK;
}

/* The server's flag says only that something changed, whatever else it reports besides. */
static bool text_explains_change(const struct session *session, const struct sql_facts *facts)
{
    bool may_alter_temporary_table = facts->kind == STATEMENT_MAY_COMMIT &&
                                     !facts->runs_unseen_code &&
                                     pinned_state_has(&session->pinned, PIN_TEMPORARY_TABLE);
    return facts->pin_count > 0 || facts->variable_count > 0 || facts->sets_next_transaction ||
           facts->changes_database || may_alter_temporary_table;
}

static bool is_about_gtids(const struct wire_change *change)
{
    return change->type == WIRE_CHANGE_GTIDS ||
           (change->type == WIRE_CHANGE_VARIABLE && span_is(change->name, "last_gtid"));
}

struct span tracking_gtid_of(const struct wire_change *change)
{
    return is_about_gtids(change) ? change->value : (struct span){0};
}

bool tracking_tells_of_lasting_write(const struct wire_change *change)
{
    return change->type == WIRE_CHANGE_TRANSACTION_STATE && change->value.size > 0 &&
           memchr(change->value.data, 'w', change->value.size);
}

static void note_changes(struct session *session, struct backend_session *backend, struct run *run,
                         struct span changes)
{
    bool changed = false;
    bool explained = false;
    struct wire_change change;
    while (wire_change_next(&changes, &change)) {
        if (is_about_gtids(&change)) {
            if (change.value.size > 0)
                run->seen.reported_gtid = backend->reports_gtids = true;
        } else if (change.type == WIRE_CHANGE_VARIABLE) {
            explained |= !span_is(change.name, "statement_id"); /* MySQL reports it every time */
            if (!run->facts->has_statement_settings)
                note_reported_variable(session, backend, run, &change);
        } else if (change.type == WIRE_CHANGE_DATABASE) {
            explained = run->seen.reported_database = true;
            tracking_note_database(session, backend, change.value);
        } else if (change.type == WIRE_CHANGE_STATE) {
            changed = true;
        } else if (tracking_tells_of_lasting_write(&change)) {
            journal_abandon(&session->transaction.journal);
        }
    }
    /*
     * A procedure may have done more than was reported; but any CALL into another database sets the
     * flag, and reads are not worth pinning for that.
     */
    if (sql_runs_procedure(run->facts) && !backend->settings.read_only)
        explained = false;
    if (changed && !explained && !text_explains_change(session, run->facts))
        pinned_state_add_unseen(&session->pinned);
}

/* For a server that does not say: what the statement is likely to have left. */
static uint16_t likely_status(const struct backend_session *backend, const struct sql_facts *facts)
{
    uint16_t autocommit = backend->status & WIRE_STATUS_AUTOCOMMIT;
    if (sql_ends_transaction(facts))
        return autocommit;
    bool is_open = is_in_transaction(backend) || facts->kind == STATEMENT_BEGIN ||
                   (!autocommit && facts->kind != STATEMENT_PLAIN_READ);
    return autocommit | (is_open ? WIRE_STATUS_IN_TRANSACTION : 0);
}

void tracking_note_ok(struct session *session, struct backend_session *backend, struct run *run,
                      const struct wire_ok *ok)
{
    if (backend->hides_status)
        backend_session_assume_status(backend, likely_status(backend, run->facts));
    else if (run->facts->has_statement_settings)
        backend->status = ok->status;
    else
        backend_session_note_status(backend, ok->status);
    session->settings.autocommit = backend->settings.autocommit;
    if (ok->insert_id != 0) {
        session->settings.last_insert_id = backend->settings.last_insert_id = ok->insert_id;
        insert_id_note_report(&session->insert_id, &run->request, ok->affected_rows);
        run->seen.reported_insert_id = session->transaction.has_set_insert_id = true;
    }
    run->seen.changed_rows |= ok->affected_rows > 0;
    run->seen.had_warnings |= ok->warning_count > 0;
    if (ok->changes.size > 0)
        note_changes(session, backend, run, ok->changes);
}

void tracking_note_results(struct session *session, const struct backend_session *backend,
                           const struct run *run, bool succeeded)
{
    const struct sql_facts *facts = run->facts;
    if (facts->pin_count > 0 && facts->statement_count > 1)
        pinned_state_apply(&session->pinned, facts, session->settings.database, NULL, succeeded);
    if (succeeded && run->seen.changed_rows && (facts->changes_rows || facts->runs_unseen_code))
        session->transaction.has_written |= tracking_sees_writes(session, backend);
}

void tracking_note_end(struct session *session, const struct backend_session *backend,
                       struct run *run, bool succeeded)
{
    const struct sql_facts *facts = run->facts;
    session->last_outcome = LAST_OUTCOME_ON_LINK;
    /* Stored functions and triggers restore LAST_INSERT_ID() as they end; procedures do not. */
    bool runs_procedure = sql_runs_procedure(facts) && !backend->settings.read_only;
    bool is_reported = run->seen.reported_insert_id && facts->statement_count == 1;
    if ((runs_procedure || facts->may_hide_insert_id) && !is_reported) {
        insert_id_note_unreported(&session->insert_id);
        session->transaction.has_set_insert_id = true;
    }
    transaction_tracking_note_end(session, backend, run, succeeded);
}
