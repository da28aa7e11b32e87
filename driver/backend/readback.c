#include "backend/readback.h"

#include "session/tracking.h"
#include "wire/literal.h"

struct question {
    struct backend *backend;
    struct session *session;
    const struct variable_effect *variable; /* NULL for the database */
};

static void read_answer(void *context, const struct wire_columns *columns, const struct span *cells)
{
    (void)columns;
    const struct question *question = context;
    struct backend_session *actual = &question->backend->session;
    if (!question->variable) {
        tracking_note_database(question->session, actual, cells[0]);
        return;
    }
    struct span name = span_of(question->variable->name);
    struct span value = cells[0].data ? cells[0] : span_of("");
    backend_session_note_variable(actual, name, value);
    tracking_note_variable(question->session, actual, name,
                           question->variable->to_default ? (struct span){0} : value);
}

/* These return false if the session is left with something that is not known. */
static bool ask_variable(struct question question)
{
    struct backend *backend = question.backend;
    const char *name = question.variable->name;
    enum variable_kind kind = variable_kind_of(span_of(name));
    if (kind == VARIABLE_IGNORED)
        return !backend->session.hides_status;
    if (kind == VARIABLE_ISOLATION || kind == VARIABLE_READ_ONLY)
        name = strlen("@@") + (kind == VARIABLE_ISOLATION ? backend->dialect.isolation_variable
                                                          : backend->dialect.read_only_variable);
    struct buffer sql = {0};
    buffer_append_text(&sql, "SELECT CAST(@@SESSION.");
    wire_literal_append_name(&sql, span_of(name));
    buffer_append_text(&sql, " AS BINARY) LIMIT 1");
    enum link_status status = backend_ask(backend, buffer_text(&sql), read_answer, &question);
    buffer_free(&sql);
    /* A SET in a comment for newer servers names variables that this one lacks. */
    return status == LINK_DONE ||
           (status == LINK_REFUSED && backend->error.native == SERVER_ERROR_UNKNOWN_VARIABLE);
}

/* Two readings agree only if the clock stands still. */
static bool ask_whether_clock_runs(struct backend *backend, struct session *session)
{
    static const char sql[] = "SELECT CAST(@@SESSION.timestamp * 1000000 AS UNSIGNED) LIMIT 1";
    uint64_t first = 0;
    uint64_t second = 0;
    if (backend_ask_number(backend, sql, &first) != LINK_DONE ||
        backend_ask_number(backend, sql, &second) != LINK_DONE)
        return false;
    if (first != second)
        tracking_note_variable(session, &backend->session, span_of("timestamp"), (struct span){0});
    return true;
}

void readback_settings(struct backend *backend, struct session *session, const struct run *run)
{
    const struct sql_facts *facts = run->facts;
    bool is_known = true;
    bool set_clock = run->seen.set_clock;
    for (size_t i = 0; i < facts->variable_count; i++) {
        if (i >= 64 || !(run->seen.reported_variables >> i & 1))
            is_known &= ask_variable((struct question){backend, session, &facts->variables[i]});
        set_clock |= variable_kind_of(span_of(facts->variables[i].name)) == VARIABLE_CLOCK;
    }
    if (set_clock)
        is_known &= ask_whether_clock_runs(backend, session);
    if (facts->changes_database && !run->seen.reported_database)
        is_known &= backend_ask(backend, "SELECT CAST(DATABASE() AS BINARY) LIMIT 1", read_answer,
                                &(struct question){backend, session, NULL}) == LINK_DONE;
    if (!is_known)
        pinned_state_add_unseen(&session->pinned);
}

void readback_lasting_writes(struct backend *backend, struct run *run)
{
    const char *query = backend->dialect.changes_query;
    if (!query || !run->is_journaled || backend->session.settings.read_only ||
        !is_in_transaction(&backend->session) || run->facts->kind != STATEMENT_OTHER)
        return;
    run->is_journaled = backend_ask(backend, query, NULL, NULL) == LINK_DONE;
    struct wire_change change;
    for (struct span changes = link_ok(backend->link)->changes;
         run->is_journaled && wire_change_next(&changes, &change);)
        run->is_journaled = !tracking_tells_of_lasting_write(&change);
}
