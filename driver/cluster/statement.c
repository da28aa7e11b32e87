#include "cluster/statement.h"

#include "cluster/dispatch.h"
#include "cluster/replies.h"
#include "cluster/status.h"

#include <stdlib.h>

enum {
    LONGEST_CACHED_SQL = 64 * 1024
};

struct cluster_statement *cluster_statement_create(struct cluster *cluster, struct span sql,
                                                   enum statement_origin origin,
                                                   struct report *report)
{
    const struct session *session = &cluster->session;
    size_t database_size = strlen(session->settings.database) + 1;
    size_t charset_size = strlen(cluster_client_charset(cluster)) + 1;
    struct cluster_statement *statement =
        malloc(sizeof *statement + database_size + charset_size + sql.size + 1);
    if (!statement) {
        report_add_no_memory(report);
        return NULL;
    }
    char *database = memcpy(statement + 1, session->settings.database, database_size);
    char *charset = memcpy(database + database_size, cluster_client_charset(cluster), charset_size);
    char *text = charset + charset_size;
    if (sql.size > 0)
        memcpy(text, sql.data, sql.size);
    text[sql.size] = '\0';
    *statement = (struct cluster_statement){
        .references = 1,
        .cluster = cluster,
        .origin = origin,
        .key = {{text, sql.size}, database, session->stamp},
        .mode = cluster_sql_mode(cluster),
        .charset = charset,
    };
    struct error error;
    if (sql_facts_read(&statement->facts, statement->key.sql, statement->mode, &error))
        return statement;
    free(statement);
    report_add_error(report, &error);
    return NULL;
}

static void forget_everywhere(struct cluster_statement *statement)
{
    struct cluster *cluster = statement->cluster;
    if (cluster->lane)
        prepared_forget(&cluster->lane->prepared, &statement->key);
    for (struct lane *lane = cluster->spares; lane; lane = lane->next)
        prepared_forget(&lane->prepared, &statement->key);
}

void cluster_statement_free(struct cluster_statement *statement)
{
    if (!statement)
        return;
    /* Text with its values written in seldom comes again, and would push out what does. */
    bool is_one_off = statement->origin != ORIGIN_PREPARED && statement->facts.marker_count == 0;
    if (is_one_off || statement->cluster->config->statement_cache_size == 0 ||
        statement->key.sql.size > LONGEST_CACHED_SQL)
        forget_everywhere(statement);
    statement_release(statement);
}

const struct sql_facts *cluster_statement_facts(const struct cluster_statement *statement)
{
    return &statement->facts;
}

static bool is_answered_by_driver(const struct sql_facts *facts)
{
    return facts->is_ping || facts->shows_turnout_status || facts->shows_turnout_hosts;
}

static bool prepare(struct cluster_statement *statement, struct call *call)
{
    struct execution execution = {
        .cluster = statement->cluster,
        .task = TASK_PREPARE,
        .request = {.statement = statement},
    };
    return reply_free_link(statement->cluster, call) && dispatch_start(&execution, call);
}

/* Preparing a statement would wipe out the traces of the last one, which it is about. */
static bool is_checked_by_server(const struct cluster_statement *statement)
{
    return command_is_preparable(statement, statement->cluster->config) &&
           !statement->facts.reads_last_outcome;
}

bool cluster_statement_prepare(struct cluster_statement *statement, struct call *call)
{
    struct cluster *cluster = statement->cluster;
    if (is_answered_by_driver(&statement->facts))
        return true;
    if (!is_checked_by_server(statement) ||
        (cluster->lane && prepared_find(&cluster->lane->prepared, &statement->key, NULL)))
        return dispatch_is_open(cluster, call);
    return prepare(statement, call);
}

static bool describe_own_answer(struct cluster_statement *statement, struct call *call)
{
    struct cluster_reply *reply =
        cluster_statement_execute(statement, call, (struct request_arguments){0});
    if (reply)
        statement_set_columns(statement, cluster_reply_result(reply)->columns);
    return reply && cluster_reply_close(reply, call);
}

/* Behind a proxy that cannot prepare, there is no description; that is no error. */
static bool ask_description(struct cluster_statement *statement, struct call *call)
{
    forget_everywhere(statement); /* a cached description may be older than a change of table */
    if (!statement->cluster->config->prepare_on_client)
        return prepare(statement, call);

    struct report report = {0};
    struct call quiet = call_reporting_to(call, &report);
    /* A refusal that has ended the transaction, as a deadlock does, is the application's news. */
    const struct transaction *transaction = &statement->cluster->transaction;
    bool was_open = transaction->is_open;
    bool asked =
        prepare(statement, &quiet) || (report.count == 1 && report.records[0].error.from_server &&
                                       transaction->is_open == was_open);
    if (!asked)
        report_move(call->report, &report);
    report_free(&report);
    return asked;
}

bool cluster_statement_describe(struct cluster_statement *statement, struct call *call,
                                struct wire_columns **columns)
{
    bool described = true;
    if (!statement->is_described && is_answered_by_driver(&statement->facts))
        described = describe_own_answer(statement, call);
    else if (!statement->is_described && !statement->not_preparable &&
             statement->facts.statement_count == 1)
        described = ask_description(statement, call);
    statement->is_described = described;
    *columns = statement->columns;
    return described;
}

struct cluster_reply *cluster_statement_execute(struct cluster_statement *statement,
                                                struct call *call,
                                                struct request_arguments arguments)
{
    const struct sql_facts *facts = &statement->facts;
    if (facts->shows_turnout_status)
        return status_show_connection(statement->cluster, call);
    if (facts->shows_turnout_hosts)
        return status_show_hosts(statement->cluster, call);
    if (facts->is_ping)
        return status_ping(statement->cluster, call);
    return reply_start(statement, call, arguments);
}
