#include "odbc/positioned.h"

#include "odbc/edit.h"
#include "odbc/row_source.h"

static bool is_same_name(const struct cluster *cluster, struct span name, const char *other)
{
    return cluster_table_name_case(cluster) ? span_is(name, other)
                                            : span_equals(name, span_of(other));
}

/* The cursor's key would pick out some other row in any other table. */
static bool check_table(struct statement *statement, const struct cursor *cursor)
{
    const struct cluster *cluster = statement->handle.connection->cluster;
    const struct sql_positioned *target = &statement->query.positioned;
    const struct wire_column *column = &cursor->columns->items[cursor->source.table_column];
    const char *database = *target->database ? target->database : cluster_database(cluster);
    return (is_same_name(cluster, column->database, database) &&
            is_same_name(cluster, column->base_table, target->table)) ||
           report_add(&statement->handle.report, "42000", "Cursor %s does not read table %s",
                      target->cursor, target->table);
}

static struct statement *find_owner(struct statement *statement)
{
    struct report *report = &statement->handle.report;
    const char *name = statement->query.positioned.cursor;
    struct statement *owner = statement_named(statement->handle.connection, span_of(name));
    if (!owner || owner->cursor.state != CURSOR_OPEN) {
        report_add(report, "34000", "No open cursor is named %s", name);
        return NULL;
    }
    bool is_usable = cursor_require_row(&owner->cursor, report) &&
                     row_source_require(owner, &statement->call, true) &&
                     check_table(statement, &owner->cursor);
    return is_usable ? owner : NULL;
}

struct cluster_reply *positioned_execute(struct statement *statement,
                                         const struct wire_param *params)
{
    const struct query *query = &statement->query;
    struct statement *owner = find_owner(statement);
    if (!owner)
        return NULL;
    struct row_request request = {
        .owner = owner,
        .call = &statement->call,
        .start = {query->text.data, query->positioned.offset},
    };
    buffer_append(&request.params, params, query->facts->marker_count * sizeof *params);
    struct row_match match = row_match_for_edit(owner, cursor_current_row(&owner->cursor));
    struct cluster_reply *reply =
        row_source_add_match(&request, match) ? row_request_run(&request, ORIGIN_PREPARED) : NULL;
    if (!reply)
        return NULL;

    SQLUSMALLINT change = query->positioned.is_delete ? SQL_ROW_DELETED : SQL_ROW_UPDATED;
    SQLUSMALLINT status = row_source_settle(owner, request.call, match, change,
                                            cluster_reply_result(reply)->affected_rows);
    SQLUSMALLINT *statuses = edit_row_statuses(owner);
    if (statuses)
        statuses[owner->cursor.position] = status;
    /* Reading the row again may have lost the link, and the transaction with it. */
    if (status != SQL_ROW_ERROR && !batch_must_stop(request.call->report))
        return reply;
    cluster_reply_close(reply, request.call);
    return NULL;
}
