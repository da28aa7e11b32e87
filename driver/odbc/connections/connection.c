#include "odbc/connections/connection.h"

#include "odbc/statements/statement.h"
#include "platform/clock.h"
#include "sql/facts.h"

#include <stdlib.h>

struct connection *connection_create(struct environment *environment)
{
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    mutex_init(&connection->lock);
    mutex_init(&connection->cancel_lock);
    connection->handle = (struct handle){
        .tag = handle_tag(SQL_HANDLE_DBC), .lock = &connection->lock, .connection = connection};
    connection->environment = environment;
    connection->conversion.odbc2 = environment->odbc_version == SQL_OV_ODBC2;
    connection->conversion.utf32 = environment_has_utf32(environment);
    environment->connection_count++;
    return connection;
}

void connection_free(struct connection *connection)
{
    connection->environment->connection_count--;
    for (size_t i = 0; i < COUNT_OF(connection->arguments); i++)
        buffer_free(&connection->arguments[i]);
    buffer_free(&connection->answer);
    buffer_free(&connection->browsed);
    buffer_free(&connection->start_database);
    handle_destroy(&connection->handle);
    mutex_destroy(&connection->lock);
    mutex_destroy(&connection->cancel_lock);
    free(connection);
}

int64_t timeout_of_seconds(SQLULEN seconds)
{
    return (int64_t)(seconds < UINT32_MAX ? seconds : UINT32_MAX) * SECOND;
}

struct call connection_call(struct connection *connection)
{
    return (struct call){
        .report = &connection->handle.report,
        .timeout = timeout_of_seconds(connection->options.request_timeout),
        .cancelled = &connection->cancelled,
    };
}

bool connection_require_open(struct connection *connection)
{
    return connection->cluster ||
           report_add(&connection->handle.report, "08003", "The connection is not open");
}

struct recoder *connection_recoder(struct connection *connection)
{
    const struct cluster *cluster = connection->cluster;
    if (cluster && recoder_set_session(connection->recoder, cluster_client_charset(cluster),
                                       cluster_results_charset(cluster)))
        connection->charset_epoch++;
    return connection->recoder;
}

static void release_session(struct connection *connection)
{
    if (connection->cluster)
        cluster_close(connection->cluster);
    recoder_free(connection->recoder);
    config_release(connection->config);
    connection->cluster = NULL;
    connection->recoder = NULL;
    connection->config = NULL;
    connection->transaction_wrote = false;
}

bool connection_check_autocommit(struct connection *connection, bool autocommit)
{
    return autocommit || !connection->config->no_transactions ||
           report_add(&connection->handle.report, "HYC00",
                      "SQL_ATTR_AUTOCOMMIT cannot be off while NO_TRANSACTIONS is on");
}

static bool open_cluster(struct connection *connection)
{
    struct call call = connection_call(connection);
    call.timeout = timeout_of_seconds(connection->options.login_timeout);

    struct error error;
    connection->recoder = recoder_create(connection->config->charset, &error);
    if (!connection->recoder)
        return report_add_error(call.report, &error);
    recoder_adjust_options(connection->recoder, &connection->conversion);
    connection->cluster = cluster_open(connection->config, &connection->start, &call);
    if (!connection->cluster)
        config_explain_refusal(connection->config, call.report);
    return connection->cluster != NULL;
}

bool connection_open(struct connection *connection, struct config *config, bool wide)
{
    if (!config)
        return false;
    if (connection->cluster) {
        config_release(config);
        return report_add(&connection->handle.report, "08002", "The connection is already open");
    }
    connection->config = config;
    connection->start_options = connection->options;
    connection->conversion.wide = wide || config->wide_columns;
    connection->conversion.keys = config->values;
    if (connection_check_autocommit(connection, !connection->start.manual_commit &&
                                                    !config->url_session.manual_commit) &&
        open_cluster(connection))
        return true;
    release_session(connection);
    return false;
}

SQLRETURN connection_browse(struct connection *connection, struct span keys, bool wide,
                            struct span *answer)
{
    struct report *report = &connection->handle.report;
    buffer_clear(&connection->answer);
    enum browse_step step = config_browse(connection->environment->manager, &connection->browsed,
                                          keys, &connection->answer, report);
    if (step == BROWSE_NEEDS_MORE) {
        *answer = buffer_span(&connection->answer);
        return SQL_NEED_DATA;
    }
    struct span gathered = buffer_span(&connection->browsed);
    bool succeeded = step == BROWSE_COMPLETE &&
                     connection_open(connection,
                                     config_from_connection_string(connection->environment->manager,
                                                                   gathered, report),
                                     wide);
    buffer_free(&connection->browsed);
    if (succeeded)
        *answer = span_of(connection->config->connection_string);
    return return_code(succeeded);
}

void connection_note_execution(struct connection *connection, const struct sql_facts *facts,
                               bool succeeded)
{
    const struct cluster *cluster = connection->cluster;
    bool is_open = cluster_in_transaction(cluster);
    /* A procedure or a batch that fails keeps what it wrote before. */
    bool may_have_written = (facts->changes_rows || facts->runs_unseen_code) &&
                            (succeeded || sql_runs_procedure(facts) || facts->statement_count > 1);
    connection->transaction_wrote &= is_open;
    connection->transaction_wrote |= may_have_written && (is_open || !cluster_autocommit(cluster));
}

static void close_results(struct connection *connection)
{
    for (struct statement *statement = list_first(&connection->statements); statement;
         statement = list_next(&statement->siblings))
        statement_close(statement, NULL);
}

/* A transaction that has only read has nothing to lose, and does not hold up a disconnect. */
static bool has_uncommitted_work(struct connection *connection)
{
    struct cluster *cluster = connection->cluster;
    if (!connection->transaction_wrote || cluster_autocommit(cluster))
        return false;
    /* The server tells of a new transaction only at the end of its first statement's reply. */
    if (!cluster_in_transaction(cluster))
        close_results(connection);
    return cluster_in_transaction(cluster) && !cluster_is_dead(cluster);
}

bool connection_close(struct connection *connection)
{
    if (!connection->cluster && connection->browsed.size > 0) {
        buffer_free(&connection->browsed);
        return true;
    }
    if (!connection_require_open(connection))
        return false;
    if (!connection->config->behaviours.disconnect_rolls_back && has_uncommitted_work(connection))
        return report_add(&connection->handle.report, "25000",
                          "The transaction has changes: commit it or roll it back first");
    while (list_first(&connection->statements))
        statement_free(list_first(&connection->statements));
    while (list_first(&connection->descriptors))
        descriptor_free(list_first(&connection->descriptors));
    release_session(connection);
    return true;
}

/*
 * unixODBC hands a pooled connection to a borrower that set the same attributes before connecting,
 * and does not set them again.
 */
static bool restore_start(struct connection *connection, struct call *call)
{
    struct cluster *cluster = connection->cluster;
    const struct cluster_start *start = &connection->start;
    cluster_set_strategy(cluster, start->strategy);
    return (start->access == ACCESS_FROM_DSN ||
            cluster_set_read_only(cluster, call, start->access == ACCESS_READ_ONLY)) &&
           (start->isolation == ISOLATION_DEFAULT ||
            cluster_set_isolation(cluster, call, start->isolation)) &&
           (!start->database || cluster_set_database(cluster, call, span_of(start->database))) &&
           (!start->manual_commit || cluster_set_autocommit(cluster, call, false));
}

bool connection_reset(struct connection *connection)
{
    close_results(connection);
    connection->options = connection->start_options;
    connection->transaction_wrote = false;
    struct call call = connection_call(connection);
    return cluster_reset(connection->cluster, &call) && restore_start(connection, &call);
}

bool connection_end_transaction(struct connection *connection, SQLSMALLINT completion)
{
    struct call call = connection_call(connection);
    if (completion != SQL_COMMIT && completion != SQL_ROLLBACK)
        return report_add(call.report, "HY012", "Unknown completion type %d", completion);
    if (!connection_require_open(connection))
        return false;
    bool ended = cluster_end_transaction(connection->cluster, &call, completion == SQL_COMMIT);
    connection->transaction_wrote &= cluster_in_transaction(connection->cluster);
    return ended;
}
