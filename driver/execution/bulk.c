#include "execution/bulk.h"

#include "cluster/cluster.h"
#include "session/tracking.h"
#include "sql/inserts.h"
#include "wire/literal.h"

#define SAVEPOINT_BEFORE "turnout_before_rows"
#define SAVEPOINT_AFTER "turnout_after_rows"

enum {
    LARGEST_COMMAND = 1 << 20,
};

/* Starting a transaction would end these, or use them up. */
static bool session_forbids(const struct cluster *cluster)
{
    return holds_have(&cluster->holds, PIN_TABLE_LOCK) ||
           holds_have(&cluster->holds, PIN_XA_TRANSACTION) || cluster->holds.unseen ||
           (transaction_has_settings(&cluster->transaction) && !cluster->transaction.is_open);
}

struct bulk_room cluster_statement_bulk_room(struct cluster_statement *statement)
{
    if (statement->bulk == BULK_UNEXAMINED) {
        statement->row = sql_insert_row(statement->key.sql, statement->mode, &statement->facts);
        statement->bulk = statement->row.data ? BULK_UNTRIED : BULK_UNFIT;
    }
    size_t limit = cluster_packet_limit(statement->cluster);
    if (limit > LARGEST_COMMAND)
        limit = LARGEST_COMMAND;
    const struct lane *lane = statement->cluster->lane;
    if (statement->bulk == BULK_UNFIT || session_forbids(statement->cluster) ||
        (lane && lane->hides_status) || statement->key.sql.size >= limit)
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
        observe_ok(execution, link_ok(execution->cluster->lane->link));
    return status;
}

static enum link_status ask(struct execution *execution, const char *sql)
{
    return observed(execution, lane_ask(execution->cluster->lane, sql, NULL, NULL));
}

/* A rollback warns if the transaction has written anything that it cannot undo. */
static bool rollback_was_whole(const struct lane *lane)
{
    return link_ok(lane->link)->warning_count == 0;
}

/*
 * Sets a savepoint and at once rolls back to it, which changes nothing but shows that warning. If
 * the first is refused the second must not run: it would go back to an older one of that name.
 */
static enum link_status test_rollback(struct execution *execution, const char *name, bool *is_whole)
{
    struct lane *lane = execution->cluster->lane;
    bool was_in_transaction = lane_in_transaction(lane);
    enum link_status status = LINK_DONE;
    if (lane->dialect.runs_blocks) {
        status = lane_tell(lane, "BEGIN NOT ATOMIC SAVEPOINT %s; ROLLBACK TO %s; END", name, name);
    } else {
        status = lane_tell(lane, "SAVEPOINT %s", name);
        if (status == LINK_DONE)
            status = lane_tell(lane, "ROLLBACK TO %s", name);
    }
    *is_whole = status == LINK_DONE && rollback_was_whole(lane);
    if (status != LINK_REFUSED)
        return status;
    /* The application never sees this error, so the transaction must not end with it unnoticed. */
    struct error refusal = lane->error;
    if (lane_ask_status(lane) != LINK_DONE || (was_in_transaction && !lane_in_transaction(lane)))
        return lane_fail(lane, &refusal);
    return LINK_REFUSED;
}

static enum link_status end_undone(struct execution *execution)
{
    struct cluster *cluster = execution->cluster;
    if (cluster->watch.is_interrupted)
        return lane_refuse(cluster->lane, &cluster->watch.interruption);
    execution->is_undone = execution->is_over = true;
    if (execution->sent)
        observe_end(execution, false);
    return LINK_DONE;
}

/* `survived` is whether the transaction was still open: the server may have rolled it all back. */
static enum link_status undo(struct execution *execution, bool owns_transaction, bool *survived)
{
    struct lane *lane = execution->cluster->lane;
    if (!owns_transaction) {
        enum link_status status = ask(execution, "ROLLBACK TO " SAVEPOINT_BEFORE);
        *survived = status == LINK_DONE;
        return status;
    }
    if (observed(execution, lane_ask_status(lane)) != LINK_DONE)
        return LINK_FAILED;
    *survived = lane_in_transaction(lane);
    return observed(execution, lane_roll_back(lane));
}

static enum link_status refuse_as_unknown(struct lane *lane, const struct error *cause)
{
    struct error error;
    error_set(&error, "HY000",
              "One of several rows that were sent together failed, after some had written to a "
              "table without transactions, so their outcome is unknown: %s",
              cause->message);
    error.native = TURNOUT_ERROR_OUTCOME_UNKNOWN;
    return lane_refuse(lane, &error);
}

/* Whether sending the rows singly would tell more, or get further. */
static bool is_one_rows_fault(const struct lane *lane, const struct error *error)
{
    return dialect_error_meaning(&lane->traits.server, error) == MEANS_STATEMENT_FAILED &&
           !(error->from_server && error->native == SERVER_ERROR_LOCK_WAIT_TIMEOUT);
}

static enum link_status settle_refusal(struct execution *execution, bool owns_transaction)
{
    struct lane *lane = execution->cluster->lane;
    struct error refusal = lane->error;
    bool sent_several = execution->sent && execution->request.arguments.row_count > 1;
    bool survived = false;
    if (undo(execution, owns_transaction, &survived) == LINK_FAILED)
        return LINK_FAILED;
    if (survived && sent_several && !rollback_was_whole(lane)) {
        execution->request.statement->bulk = BULK_UNFIT;
        execution->is_journaled = false;
        return refuse_as_unknown(lane, &refusal);
    }
    if (!survived || !is_one_rows_fault(lane, &refusal) || (execution->sent && !sent_several))
        return lane_refuse(lane, &refusal);
    transcript_add_error(execution->transcript, refusal.native);
    return end_undone(execution);
}

static enum link_status commit(struct execution *execution)
{
    struct lane *lane = execution->cluster->lane;
    struct lane_command command = lane_query("COMMIT AND NO CHAIN NO RELEASE");
    command.commits = true;
    enum link_status status = observed(execution, lane_run(lane, &command, 1));
    if (status != LINK_REFUSED)
        return status;
    struct error refusal = lane->error;
    bool survived = false;
    return undo(execution, true, &survived) == LINK_DONE ? lane_refuse(lane, &refusal)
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
    struct lane *lane = execution->cluster->lane;
    struct request *request = &execution->request;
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
        return lane_fail(lane, &lane->error);
    /* A replay would keep these rows. */
    execution->is_journaled = false;
    return end_undone(execution);
}

/* If Galera aborts the transaction as a bulk command ends, MariaDB still answers that with OK. */
static enum link_status check_transaction_lives(struct execution *execution)
{
    struct lane *lane = execution->cluster->lane;
    if (observed(execution, lane_ask_status(lane)) != LINK_DONE)
        return LINK_FAILED;
    if (lane_in_transaction(lane))
        return LINK_DONE;
    struct error error;
    error_set(&error, "40001", "The server rolled the transaction back while it took these rows");
    error.native = SERVER_ERROR_DEADLOCK;
    return lane_refuse(lane, &error);
}

/*
 * Where several members of a group take writes, another's can abort the transaction at any time. A
 * savepoint then makes MySQL forget that, and commit the rest. LINK_REFUSED on such a member.
 */
static enum link_status check_savepoints_are_safe(struct lane *lane)
{
    if (lane->traits.server.is_mariadb || lane->has_no_group)
        return LINK_DONE;
    uint64_t has_one_primary = 1;
    enum link_status status = lane_ask_number(
        lane, "SELECT @@group_replication_single_primary_mode LIMIT 1", &has_one_primary);
    if (status != LINK_REFUSED)
        return has_one_primary ? status : LINK_REFUSED;
    lane->has_no_group = lane->error.native == SERVER_ERROR_UNKNOWN_VARIABLE;
    return lane->has_no_group ? LINK_DONE : status;
}

enum link_status bulk_send(struct execution *execution, struct wire_ok *ok)
{
    struct lane *lane = execution->cluster->lane;
    enum link_status status = check_savepoints_are_safe(lane);
    if (status == LINK_REFUSED)
        execution->request.statement->bulk = BULK_UNFIT;
    if (status != LINK_DONE)
        return status == LINK_FAILED ? status : end_undone(execution);

    bool owns_transaction = lane->settings.autocommit && !lane_in_transaction(lane);
    bool can_undo = true;
    status = owns_transaction ? ask(execution, "START TRANSACTION")
                              : test_rollback(execution, SAVEPOINT_BEFORE, &can_undo);
    if (status == LINK_FAILED)
        return status;
    if (status == LINK_REFUSED || !can_undo || execution->cluster->watch.is_interrupted) {
        bool survived = false;
        if (owns_transaction && undo(execution, true, &survived) != LINK_DONE)
            return LINK_FAILED;
        return end_undone(execution);
    }

    status = command_send(lane, &execution->request, &execution->columns, &execution->sent);
    if (status == LINK_REFUSED)
        return settle_refusal(execution, owns_transaction);
    if (status != LINK_DONE || link_ok(lane->link)->status & WIRE_STATUS_MORE_RESULTS) {
        struct error error;
        error_set(&error, "08S01", "The server answered an INSERT with more than a count");
        return lane_fail(lane, &error);
    }
    *ok = *link_ok(lane->link);
    bool expects_transaction = lane_in_transaction(lane) || ok->status & WIRE_STATUS_IN_TRANSACTION;
    observe_ok(execution, ok);
    if (expects_transaction && execution->request.protocol == PROTOCOL_BINARY &&
        execution->request.arguments.row_count > 1)
        status = check_transaction_lives(execution);
    if (status == LINK_DONE)
        status = settle_success(execution, owns_transaction, ok);
    ok->info = ok->changes = (struct span){0};
    ok->status = lane->status;
    return status;
}
