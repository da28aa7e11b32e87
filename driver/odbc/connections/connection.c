#include "odbc/connections/connection.h"

#include "odbc/statements/attributes.h"
#include "sql/escapes.h"

#include <stdlib.h>

struct connection *connection_create(struct environment *environment)
{
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    mutex_init(&connection->lock);
    mutex_init(&connection->statements.cancel_lock);
    connection->handle = (struct handle){.tag = handle_tag(SQL_HANDLE_DBC),
                                         .lock = &connection->lock,
                                         .connection = connection,
                                         .source = &connection->source};
    connection->environment = environment;
    connection->source.conversion.odbc2 = environment->odbc_version == SQL_OV_ODBC2;
    connection->source.conversion.utf32 = environment_has_utf32(environment);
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
    mutex_destroy(&connection->statements.cancel_lock);
    free(connection);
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
    return connection->source.cluster ||
           report_add(&connection->handle.report, "08003", "The connection is not open");
}

bool connection_open(struct connection *connection, struct config *config, bool wide)
{
    if (!config)
        return false;
    struct call call = connection_call(connection);
    if (connection->source.cluster) {
        config_release(config);
        return report_add(call.report, "08002", "The connection is already open");
    }
    connection->start_options = connection->options;
    call.timeout = timeout_of_seconds(connection->options.login_timeout);
    return data_source_open(&connection->source, config, wide, &connection->start, &call);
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
        *answer = span_of(connection->source.config->connection_string);
    return return_code(succeeded);
}

void connection_pass_option(const struct connection *connection, struct statement *statement,
                            SQLINTEGER id)
{
    struct datum value = datum_of_number(DATUM_LENGTH, connection->options.inherited[id].number);
    statement_set_attribute(statement, id, &value);
    report_clear(&statement->handle.report);
}

struct statement *connection_create_statement(struct connection *connection)
{
    struct statement *statement = statement_create(&connection->handle, &connection->statements);
    if (!statement)
        return NULL;
    statement->metadata_id = connection->options.metadata_id;
    for (SQLINTEGER id = 0; id <= LAST_INHERITED_OPTION; id++)
        if (connection->options.inherited[id].is_set)
            connection_pass_option(connection, statement, id);
    return statement;
}

struct descriptor *connection_create_descriptor(struct connection *connection)
{
    struct descriptor *descriptor = malloc(sizeof *descriptor);
    if (!descriptor)
        return NULL;
    descriptor_init(descriptor, &connection->handle, NULL, ROLE_APPLICATION);
    list_prepend(&connection->descriptors, &descriptor->siblings, descriptor);
    return descriptor;
}

void connection_free_descriptor(struct connection *connection, struct descriptor *descriptor)
{
    for (struct statement *statement = list_first(&connection->statements.members); statement;
         statement = list_next(&statement->siblings))
        statement_drop_descriptor(statement, descriptor);
    list_remove(&descriptor->siblings);
    descriptor_destroy(descriptor);
    free(descriptor);
}

static void close_results(struct connection *connection)
{
    for (struct statement *statement = list_first(&connection->statements.members); statement;
         statement = list_next(&statement->siblings))
        statement_close(statement, NULL);
}

/* A transaction that has only read has nothing to lose, and does not hold up a disconnect. */
static bool find_uncommitted_work(struct connection *connection)
{
    struct cluster *cluster = connection->source.cluster;
    if (!connection->source.transaction_wrote || cluster_autocommit(cluster))
        return false;
    /* The server tells of a new transaction only at the end of its first statement's reply. */
    if (!cluster_in_transaction(cluster))
        close_results(connection);
    return cluster_in_transaction(cluster) && cluster_check_alive(cluster);
}

bool connection_close(struct connection *connection)
{
    if (!connection->source.cluster && connection->browsed.size > 0) {
        buffer_free(&connection->browsed);
        return true;
    }
    if (!connection_require_open(connection))
        return false;
    if (!connection->source.config->behaviours.disconnect_rolls_back &&
        find_uncommitted_work(connection))
        return report_add(&connection->handle.report, "25000",
                          "The transaction has changes: commit it or roll it back first");
    while (list_first(&connection->statements.members))
        statement_free(list_first(&connection->statements.members));
    for (struct descriptor *next = list_first(&connection->descriptors), *descriptor;
         (descriptor = next);) {
        next = list_next(&descriptor->siblings);
        connection_free_descriptor(connection, descriptor);
    }
    data_source_close(&connection->source);
    return true;
}

bool connection_reset(struct connection *connection)
{
    close_results(connection);
    connection->options = connection->start_options;
    struct call call = connection_call(connection);
    return data_source_reset(&connection->source, &connection->start, &call);
}

bool connection_end_transaction(struct connection *connection, SQLSMALLINT completion)
{
    struct call call = connection_call(connection);
    if (completion != SQL_COMMIT && completion != SQL_ROLLBACK)
        return report_add(call.report, "HY012", "Unknown completion type %d", completion);
    return connection_require_open(connection) &&
           data_source_end_transaction(&connection->source, &call, completion == SQL_COMMIT);
}

bool connection_native_sql(struct connection *connection, struct span sql, struct span *native)
{
    struct report *report = &connection->handle.report;
    if (!sql.data)
        return report_add(report, "HY009", "The SQL text is a null pointer");
    if (!connection_require_open(connection))
        return false;
    struct error error;
    buffer_clear(&connection->answer);
    if (!sql_escapes_translate(&connection->answer, sql,
                               cluster_traits(connection->source.cluster)->sql_mode, &error))
        return report_add_error(report, &error);
    *native = buffer_span(&connection->answer);
    return true;
}
