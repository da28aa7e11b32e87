#include "cluster/statement.h"

#include "backend/prepare.h"
#include "cluster/dispatch.h"
#include "cluster/reply.h"
#include "cluster/state.h"
#include "cluster/status.h"
#include "execution/bulk.h"

#include <stdlib.h>

enum {
    LONGEST_CACHED_SQL = 64 * 1024
};

struct cluster_statement {
    struct cluster *cluster;
    struct parsed_statement *parsed;
};

struct cluster_statement *cluster_statement_create(struct cluster *cluster, struct span sql,
                                                   enum statement_origin origin,
                                                   struct report *report)
{
    struct cluster_statement *statement = malloc(sizeof *statement);
    if (statement) {
        statement->cluster = cluster;
        statement->parsed = parsed_statement_create(sql, origin, &cluster->session.settings,
                                                    backends_traits(&cluster->routing.backends));
        if (statement->parsed)
            return statement;
    }
    free(statement);
    report_add_no_memory(report);
    return NULL;
}

static void forget_everywhere(struct cluster_statement *statement)
{
    const struct backends *backends = &statement->cluster->routing.backends;
    for (struct backend *each = NULL; (each = backends_next(backends, each));)
        statement_cache_forget(&each->statements, &statement->parsed->key);
}

void cluster_statement_free(struct cluster_statement *statement)
{
    if (!statement)
        return;
    struct parsed_statement *parsed = statement->parsed;
    /* Text with its values written in seldom comes again, and would push out what does. */
    bool is_one_off = parsed->origin != ORIGIN_PREPARED && parsed->facts.marker_count == 0;
    if (is_one_off || statement->cluster->routing.config->statement_cache_size == 0 ||
        parsed->key.sql.size > LONGEST_CACHED_SQL)
        forget_everywhere(statement);
    parsed_statement_release(parsed);
    free(statement);
}

const struct sql_facts *cluster_statement_facts(const struct cluster_statement *statement)
{
    return &statement->parsed->facts;
}

static bool prepare(struct cluster_statement *statement, struct call *call)
{
    struct execution execution = {
        .routing = &statement->cluster->routing,
        .task = TASK_PREPARE,
        .run.request.statement = statement->parsed,
    };
    return reply_free_link(statement->cluster, call) && dispatch_start(&execution, call);
}

bool cluster_statement_prepare(struct cluster_statement *statement, struct call *call)
{
    const struct routing *routing = &statement->cluster->routing;
    const struct parsed_statement *parsed = statement->parsed;
    struct backend *backend = routing->backends.current;
    if (status_answers(&parsed->facts))
        return true;
    /* Preparing a statement that asks about the last one would wipe out that one's traces. */
    if (!prepare_is_allowed(parsed, routing->config) || parsed->facts.reads_last_outcome ||
        (backend && statement_cache_use(&backend->statements, &parsed->key, NULL)))
        return dispatch_check_open(routing, call);
    return prepare(statement, call);
}

static bool describe_own_answer(struct cluster_statement *statement, struct call *call)
{
    struct cluster_reply *reply =
        status_answer(statement->cluster, &statement->parsed->facts, call);
    if (reply)
        parsed_statement_set_columns(statement->parsed, cluster_reply_result(reply)->columns);
    return reply && cluster_reply_close(reply, call);
}

/* Behind a proxy that cannot prepare, there is no description; that is no error. */
static bool ask_description(struct cluster_statement *statement, struct call *call)
{
    forget_everywhere(statement); /* a cached description may be older than a change of table */
    if (!statement->cluster->routing.config->prepare_on_client)
        return prepare(statement, call);
    struct report report = {0};
    struct call quiet = call_reporting_to(call, &report);
    /* A refusal that has ended the transaction, as a deadlock does, is the application's news. */
    const struct transaction *transaction = &statement->cluster->session.transaction;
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
    struct parsed_statement *parsed = statement->parsed;
    bool described = true;
    if (!parsed->is_described && status_answers(&parsed->facts))
        described = describe_own_answer(statement, call);
    else if (!parsed->is_described && !parsed->not_preparable && parsed->facts.statement_count == 1)
        described = ask_description(statement, call);
    parsed->is_described = described;
    *columns = parsed->columns;
    return described;
}

struct bulk_room cluster_statement_bulk_room(struct cluster_statement *statement)
{
    const struct cluster *cluster = statement->cluster;
    return bulk_examine(statement->parsed, &cluster->session, &cluster->routing.backends);
}

struct cluster_reply *cluster_statement_execute(struct cluster_statement *statement,
                                                struct call *call,
                                                struct request_arguments arguments)
{
    struct request request = {.statement = statement->parsed, .arguments = arguments};
    const struct sql_facts *facts = &statement->parsed->facts;
    return status_answers(facts) ? status_answer(statement->cluster, facts, call)
                                 : reply_start(statement->cluster, request, call);
}
