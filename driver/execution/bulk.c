#include "execution/bulk.h"

#include "backend/command.h"
#include "execution/observe.h"
#include "sql/inserts.h"
#include "wire/literal.h"

#define SAVEPOINT_BEFORE "turnout_before_rows"
#define SAVEPOINT_AFTER "turnout_after_rows"

enum {
    LARGEST_COMMAND = 1 << 20,
};

/* Starting a transaction would end these, or use them up. */
static bool session_forbids(const struct session *session)
{
    return pinned_state_has(&session->pinned, PIN_TABLE_LOCK) ||
           pinned_state_has(&session->pinned, PIN_XA_TRANSACTION) || session->pinned.unseen ||
           (transaction_has_settings(&session->transaction) && !session->transaction.is_open);
}

struct bulk_room bulk_examine(struct parsed_statement *statement, const struct session *session,
                              const struct backends *backends)
{
    if (statement->bulk == BULK_UNEXAMINED) {
        statement->row = sql_insert_row(statement->key.sql, statement->mode, &statement->facts);
        statement->bulk = statement->row.data ? BULK_UNTRIED : BULK_UNFIT;
    }
    size_t limit = backends_traits(backends)->packet_limit;
    if (limit > LARGEST_COMMAND)
        limit = LARGEST_COMMAND;
    const struct backend *backend = backends->current;
    if (statement->bulk == BULK_UNFIT || session_forbids(session) ||
        (backend && backend->session.hides_status) || statement->key.sql.size >= limit)
        return (struct bulk_room){0};
    return (struct bulk_room){
        .bytes = (limit - statement->key.sql.size) / 2,
        .row_overhead =
            (statement->row.size + statement->facts.marker_count * WIRE_LITERAL_OVERHEAD) / 2,
        .needs_trial = statement->bulk == BULK_UNTRIED,
    };
}

/* Any OK may carry changes that the rows made, so none goes unobserved. */
static enum link_status observed(struct execution *execution, enum link_status status)
{
    if (status == LINK_DONE)
        observe_ok(execution, link_ok(execution_backend(execution)->link));
    return status;
}

static enum link_status ask(struct execution *execution, const char *sql)
{
    return observed(execution, backend_ask(execution_backend(execution), sql, NULL, NULL));
}

/* A rollback warns if the transaction has written anything that it cannot undo. */
static bool rollback_was_whole(const struct backend *backend)
{
    return link_ok(backend->link)->warning_count == 0;
}

/*
 * Sets a savepoint and at once rolls back to it, which changes nothing but shows that warning. If
 * the first is refused the second must not run: it would go back to an older one of that name.
 */
static enum link_status test_rollback(struct execution *execution, const char *name, bool *is_whole)
{
    struct backend *backend = execution_backend(execution);
    bool was_in_transaction = is_in_transaction(&backend->session);
    enum link_status status = LINK_DONE;
    if (backend->dialect.runs_blocks) {
        status =
            backend_tell(backend, "BEGIN NOT ATOMIC SAVEPOINT %s; ROLLBACK TO %s; END", name, name);
    } else {
        status = backend_tell(backend, "SAVEPOINT %s", name);
        if (status == LINK_DONE)
            status = backend_tell(backend, "ROLLBACK TO %s", name);
    }
    *is_whole = status == LINK_DONE && rollback_was_whole(backend);
    if (status != LINK_REFUSED)
        return status;
    /* The application never sees this error, so the transaction must not end with it unnoticed. */
    struct error refusal = backend->error;
    if (backend_ask_status(backend) != LINK_DONE ||
        (was_in_transaction && !is_in_transaction(&backend->session)))
        return backend_fail(backend, &refusal);
    return LINK_REFUSED;
}

static enum link_status end_undone(struct execution *execution)
{
    const struct wait_limits *limits = execution_limits(execution);
    if (limits->is_interrupted)
        return backend_refuse(execution_backend(execution), &limits->interruption);
    execution->is_undone = execution->is_over = true;
    if (execution->run.sent)
        observe_end(execution, false);
    return LINK_DONE;
}

/* `survived` is whether the transaction was still open: the server may have rolled it all back. */
static enum link_status undo(struct execution *execution, bool owns_transaction, bool *survived)
{
    struct backend *backend = execution_backend(execution);
    if (!owns_transaction) {
        enum link_status status = ask(execution, "ROLLBACK TO " SAVEPOINT_BEFORE);
        *survived = status == LINK_DONE;
        return status;
    }
    if (observed(execution, backend_ask_status(backend)) != LINK_DONE)
        return LINK_FAILED;
    *survived = is_in_transaction(&backend->session);
    return observed(execution, backend_roll_back(backend));
}

/* Whether sending the rows singly would tell more, or get further. */
static bool is_one_rows_fault(const struct backend *backend, const struct error *error)
{
    return dialect_error_meaning(&backend->session.traits.server, error) ==
               MEANS_STATEMENT_FAILED &&
           !(error->from_server && error->native == SERVER_ERROR_LOCK_WAIT_TIMEOUT);
}

static enum link_status settle_refusal(struct execution *execution, bool owns_transaction)
{
    struct backend *backend = execution_backend(execution);
    struct error refusal = backend->error;
    bool sent_several = execution->run.sent && execution->run.request.arguments.row_count > 1;
    bool survived = false;
    if (undo(execution, owns_transaction, &survived) == LINK_FAILED)
        return LINK_FAILED;
    if (survived && sent_several && !rollback_was_whole(backend)) {
        execution->run.request.statement->bulk = BULK_UNFIT;
        execution->run.is_journaled = false;
        return backend_refuse_with(
            backend, "HY000", TURNOUT_ERROR_OUTCOME_UNKNOWN,
            "One of several rows that were sent together failed, after some had written to a table "
            "without transactions, so their outcome is unknown: %s",
            refusal.message);
    }
    if (!survived || !is_one_rows_fault(backend, &refusal) ||
        (execution->run.sent && !sent_several))
        return backend_refuse(backend, &refusal);
    transcript_add_error(execution->run.transcript, refusal.native);
    return end_undone(execution);
}

static enum link_status commit(struct execution *execution)
{
    struct backend *backend = execution_backend(execution);
    struct backend_command command = {backend_query("COMMIT AND NO CHAIN NO RELEASE"),
                                      .commits = true};
    enum link_status status = observed(execution, backend_run(backend, &command, 1));
    if (status != LINK_REFUSED)
        return status;
    struct error refusal = backend->error;
    bool survived = false;
    return undo(execution, true, &survived) == LINK_DONE ? backend_refuse(backend, &refusal)
                                                         : LINK_FAILED;
}

/* In a statement of several rows, the servers only warn of a NULL that they refuse in one. */
static bool needs_warnings_by_row(const struct request *request)
{
    return request->arguments.row_count > 1 &&
           (request->arguments.wants_warnings_by_row || request->protocol == PROTOCOL_TEXT);
}

static enum link_status settle_success(struct execution *execution, bool owns_transaction,
                                       const struct wire_ok *ok)
{
    struct backend *backend = execution_backend(execution);
    struct request *request = &execution->run.request;
    bool is_trial = request->statement->bulk == BULK_UNTRIED && ok->affected_rows > 0;
    bool would_undo = ok->warning_count > 0 && needs_warnings_by_row(request);
    bool can_undo = false;
    if (is_trial || would_undo) {
        if (test_rollback(execution, SAVEPOINT_AFTER, &can_undo) == LINK_FAILED)
            return LINK_FAILED;
        request->statement->bulk = can_undo ? BULK_FIT : BULK_UNFIT;
    }
    if (!would_undo || !can_undo)
        return owns_transaction ? commit(execution) : LINK_DONE;

    bool survived = false;
    if (undo(execution, owns_transaction, &survived) != LINK_DONE)
        return backend_fail(backend, &backend->error);
    /* A replay would keep these rows. */
    execution->run.is_journaled = false;
    return end_undone(execution);
}

/* If Galera aborts the transaction as a bulk command ends, MariaDB still answers that with OK. */
static enum link_status check_transaction_lives(struct execution *execution)
{
    struct backend *backend = execution_backend(execution);
    if (observed(execution, backend_ask_status(backend)) != LINK_DONE)
        return LINK_FAILED;
    if (is_in_transaction(&backend->session))
        return LINK_DONE;
    return backend_refuse_with(backend, "40001", SERVER_ERROR_DEADLOCK,
                               "The server rolled the transaction back while it took these rows");
}

/*
 * Where several members of a group take writes, another's can abort the transaction at any time. A
 * savepoint then makes MySQL forget that, and commit the rest. LINK_REFUSED on such a member.
 */
static enum link_status check_savepoints_are_safe(struct backend *backend)
{
    if (backend->session.traits.server.is_mariadb || backend->has_no_group)
        return LINK_DONE;
    uint64_t has_one_primary = 1;
    enum link_status status = backend_ask_number(
        backend, "SELECT @@group_replication_single_primary_mode LIMIT 1", &has_one_primary);
    if (status != LINK_REFUSED)
        return has_one_primary ? status : LINK_REFUSED;
    backend->has_no_group = backend->error.native == SERVER_ERROR_UNKNOWN_VARIABLE;
    return backend->has_no_group ? LINK_DONE : status;
}

enum link_status bulk_send(struct execution *execution, struct wire_ok *ok)
{
    struct backend *backend = execution_backend(execution);
    enum link_status status = check_savepoints_are_safe(backend);
    if (status == LINK_REFUSED)
        execution->run.request.statement->bulk = BULK_UNFIT;
    if (status != LINK_DONE)
        return status == LINK_FAILED ? status : end_undone(execution);

    bool owns_transaction =
        backend->session.settings.autocommit && !is_in_transaction(&backend->session);
    bool can_undo = true;
    status = owns_transaction ? ask(execution, "START TRANSACTION")
                              : test_rollback(execution, SAVEPOINT_BEFORE, &can_undo);
    if (status == LINK_FAILED)
        return status;
    if (status == LINK_REFUSED || !can_undo || execution_limits(execution)->is_interrupted) {
        bool survived = false;
        if (owns_transaction && undo(execution, true, &survived) != LINK_DONE)
            return LINK_FAILED;
        return end_undone(execution);
    }

    status =
        command_send(backend, &execution->run.request, &execution->columns, &execution->run.sent);
    if (status == LINK_REFUSED)
        return settle_refusal(execution, owns_transaction);
    if (status != LINK_DONE || link_ok(backend->link)->status & WIRE_STATUS_MORE_RESULTS)
        return backend_fail_with(backend, "The server answered an INSERT with more than a count");
    *ok = *link_ok(backend->link);
    bool expects_transaction =
        is_in_transaction(&backend->session) || ok->status & WIRE_STATUS_IN_TRANSACTION;
    observe_ok(execution, ok);
    if (expects_transaction && execution->run.request.protocol == PROTOCOL_BINARY &&
        execution->run.request.arguments.row_count > 1)
        status = check_transaction_lives(execution);
    if (status == LINK_DONE)
        status = settle_success(execution, owns_transaction, ok);
    ok->info = ok->changes = (struct span){0};
    ok->status = backend->session.status;
    return status;
}
