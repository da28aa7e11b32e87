#include "odbc/catalog/lookup.h"

#include "cluster/reply.h"
#include "cluster/statement.h"

enum {
    ERROR_TOO_BIG_SELECT = 1104,
    MYSQL_WITH_CONDITION_PUSHDOWN = 80022,
};

static struct cluster_reply *execute(struct cluster *cluster, struct call *call, struct span sql,
                                     enum statement_origin origin)
{
    struct cluster_statement *statement =
        cluster_statement_create(cluster, sql, origin, call->report);
    if (!statement)
        return NULL;
    struct cluster_reply *reply =
        cluster_statement_execute(statement, call, (struct request_arguments){0});
    cluster_statement_free(statement);
    return reply;
}

static bool read_rows(struct cluster_reply *reply, struct call *call, struct grid *rows)
{
    const struct cluster_result *result = cluster_reply_result(reply);
    if (!result->columns || result->columns->count != rows->width)
        return report_add(call->report, "HY000",
                          "The server answered a catalog query with the wrong columns");
    enum cluster_step step;
    while (!rows->encoded.failed && (step = cluster_reply_next_row(reply, call)) != STEP_END) {
        if (step == STEP_FAILED)
            return false;
        for (size_t i = 0; i < rows->width; i++)
            grid_add(rows, result->cells[i]);
    }
    return grid_finish(rows) || report_add_no_memory(call->report);
}

static bool fetch(const struct catalog_context *context, struct span sql, struct grid *rows)
{
    grid_free(rows);
    struct cluster_reply *reply = execute(context->cluster, context->call, sql, ORIGIN_DRIVER);
    bool fetched = reply && read_rows(reply, context->call, rows);
    return cluster_reply_close(reply, context->call) && fetched;
}

static bool set(struct cluster *cluster, struct call *call, const char *sql)
{
    struct cluster_reply *reply = execute(cluster, call, span_of(sql), ORIGIN_DIRECT);
    return reply && cluster_reply_close(reply, call);
}

/* max_join_size guards against the application's own queries; it is lifted for just this one. */
static bool fetch_any_size(const struct catalog_context *context, struct span sql,
                           struct grid *rows)
{
    struct report *report = context->call->report;
    if (fetch(context, sql, rows))
        return true;
    const struct error *last = report->count ? &report->records[report->count - 1].error : NULL;
    if (!last || !last->from_server || last->native != ERROR_TOO_BIG_SELECT)
        return false;
    report->count--;
    bool fetched =
        set(context->cluster, context->call, "SET sql_big_selects=1") && fetch(context, sql, rows);
    /* The call itself may be cancelled, or out of time. */
    struct call restore = {.report = report, .timeout = context->call->timeout};
    return set(context->cluster, &restore, "SET sql_big_selects=0") && fetched;
}

/*
 * To push a condition into a view, MySQL prints it with backslash escapes and parses that under the
 * session's sql_mode and character set. A name with a quote in it does not survive.
 */
static const char *select_verb(const struct wire_server *server)
{
    return server->is_mariadb || server->version < MYSQL_WITH_CONDITION_PUSHDOWN
               ? "SELECT"
               : "SELECT /*+ SET_VAR(optimizer_switch = 'derived_condition_pushdown=off') */";
}

static bool run(const struct lookup *lookup, const struct buffer *conditions, const char *table,
                const char *const *columns, struct grid *rows)
{
    const char *verb = select_verb(&cluster_traits(lookup->context->cluster)->server);
    struct buffer sql = {.failed = lookup->conditions.failed || lookup->loose_conditions.failed};
    for (size_t i = 0; i < rows->width; i++)
        buffer_append_format(&sql, "%s CAST(CONVERT(%s USING utf8mb4) AS BINARY)",
                             i == 0 ? verb : ",", columns[i]);
    buffer_append_format(&sql, " FROM information_schema.%s WHERE TRUE", table);
    buffer_append_span(&sql, buffer_span(conditions));
    /* Any LIMIT overrides sql_select_limit. */
    buffer_append_text(&sql, " LIMIT 9223372036854775807");
    bool succeeded = sql.failed ? report_add_no_memory(lookup->context->call->report)
                                : fetch_any_size(lookup->context, buffer_span(&sql), rows);
    buffer_free(&sql);
    return succeeded;
}

bool lookup_run(struct lookup *lookup, const char *table, const char *const *columns,
                struct grid *rows)
{
    bool succeeded = !lookup->failed && run(lookup, &lookup->conditions, table, columns, rows);
    if (succeeded && rows->row_count == 0 &&
        !span_equals(buffer_span(&lookup->conditions), buffer_span(&lookup->loose_conditions)))
        succeeded = run(lookup, &lookup->loose_conditions, table, columns, rows);
    buffer_free(&lookup->conditions);
    buffer_free(&lookup->loose_conditions);
    return succeeded;
}
