#include "odbc/queries/query.h"

#include "sql/escapes.h"

#include <stdlib.h>

enum {
    KEPT_TEXT_SIZE = 1 << 20
};

void query_clear(struct query *query)
{
    cluster_statement_free(query->native);
    free(query->described);
    if (query->positioned.cursor)
        sql_positioned_free(&query->positioned);
    if (query->text.capacity > KEPT_TEXT_SIZE)
        buffer_free(&query->text);
    buffer_clear(&query->text);
    *query = (struct query){.text = query->text};
}

void query_free(struct query *query)
{
    query_clear(query);
    buffer_free(&query->text);
}

static bool read_text(struct query *query, struct span sql, bool scan_escapes, struct error *error)
{
    if (scan_escapes && sql_escapes_possible(sql)) {
        query->returns_value = sql_escapes_return_value(sql, query->mode);
        if (!sql_escapes_translate(&query->text, sql, query->mode, error))
            return false;
    } else {
        buffer_append_span(&query->text, sql);
    }
    if (query->text.failed)
        return error_set_no_memory(error);
    return sql_positioned_read(&query->positioned, buffer_span(&query->text), query->mode, error);
}

bool query_set(struct query *query, struct connection *connection, struct span sql,
               enum statement_origin origin, bool scan_escapes, struct report *report)
{
    query_clear(query);
    query->mode = cluster_sql_mode(connection->cluster);
    struct error error;
    if (read_text(query, sql, scan_escapes, &error))
        query->native = cluster_statement_create(connection->cluster, buffer_span(&query->text),
                                                 origin, report);
    else
        report_add_error(report, &error);
    if (!query->native) {
        query_clear(query);
        return false;
    }
    query->facts = cluster_statement_facts(query->native);
    query->parameter_count = query->facts->marker_count + query->returns_value;
    query->is_prepared = origin == ORIGIN_PREPARED;
    return true;
}

bool query_translate(struct connection *connection, struct span sql, struct span *native)
{
    struct report *report = &connection->handle.report;
    if (!sql.data)
        return report_add(report, "HY009", "The SQL text is a null pointer");
    if (!connection_require_open(connection))
        return false;
    struct error error;
    buffer_clear(&connection->answer);
    if (!sql_escapes_translate(&connection->answer, sql, cluster_sql_mode(connection->cluster),
                               &error))
        return report_add_error(report, &error);
    *native = buffer_span(&connection->answer);
    return true;
}
