#include "odbc/query.h"

#include "sql/escapes.h"
#include "sql/lexer.h"

enum {
    KEPT_TEXT_SIZE = 1 << 20
};

void query_clear(struct query *query)
{
    cluster_statement_free(query->native);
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

static const struct query_function functions[] = {
    {"ALTER", "TABLE", "ALTER TABLE", SQL_DIAG_ALTER_TABLE},
    {"CALL", NULL, "CALL", SQL_DIAG_CALL},
    {"CREATE", "DATABASE", "CREATE SCHEMA", SQL_DIAG_CREATE_SCHEMA},
    {"CREATE", "INDEX", "CREATE INDEX", SQL_DIAG_CREATE_INDEX},
    {"CREATE", "SCHEMA", "CREATE SCHEMA", SQL_DIAG_CREATE_SCHEMA},
    {"CREATE", "TABLE", "CREATE TABLE", SQL_DIAG_CREATE_TABLE},
    {"CREATE", "VIEW", "CREATE VIEW", SQL_DIAG_CREATE_VIEW},
    {"DELETE", NULL, "DELETE WHERE", SQL_DIAG_DELETE_WHERE},
    {"DROP", "DATABASE", "DROP SCHEMA", SQL_DIAG_DROP_SCHEMA},
    {"DROP", "INDEX", "DROP INDEX", SQL_DIAG_DROP_INDEX},
    {"DROP", "SCHEMA", "DROP SCHEMA", SQL_DIAG_DROP_SCHEMA},
    {"DROP", "TABLE", "DROP TABLE", SQL_DIAG_DROP_TABLE},
    {"DROP", "VIEW", "DROP VIEW", SQL_DIAG_DROP_VIEW},
    {"GRANT", NULL, "GRANT", SQL_DIAG_GRANT},
    {"INSERT", NULL, "INSERT", SQL_DIAG_INSERT},
    {"REPLACE", NULL, "INSERT", SQL_DIAG_INSERT},
    {"REVOKE", NULL, "REVOKE", SQL_DIAG_REVOKE},
    {"UPDATE", NULL, "UPDATE WHERE", SQL_DIAG_UPDATE_WHERE},
};

static bool is_modifier(const struct sql_token *token)
{
    static const char *const words[] = {"OR",     "REPLACE",  "TEMPORARY",
                                        "UNIQUE", "FULLTEXT", "SPATIAL"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (sql_token_is(token, words[i]))
            return true;
    return false;
}

const struct query_function *query_function(const struct query *query)
{
    static const struct query_function unknown = {.name = "", .code = SQL_DIAG_UNKNOWN_STATEMENT};
    static const struct query_function select = {.name = "SELECT CURSOR",
                                                 .code = SQL_DIAG_SELECT_CURSOR};
    static const struct query_function update_cursor = {.name = "DYNAMIC UPDATE CURSOR",
                                                        .code = SQL_DIAG_DYNAMIC_UPDATE_CURSOR};
    static const struct query_function delete_cursor = {.name = "DYNAMIC DELETE CURSOR",
                                                        .code = SQL_DIAG_DYNAMIC_DELETE_CURSOR};
    if (!query->facts)
        return &unknown;
    if (query->facts->is_select)
        return &select;
    struct sql_lexer lexer = sql_lexer_of(buffer_span(&query->text), query->mode);
    struct sql_token first = sql_lexer_next(&lexer);
    if (query->positioned.cursor)
        return sql_token_is(&first, "DELETE") ? &delete_cursor : &update_cursor;

    struct sql_token second = sql_lexer_next(&lexer);
    while (is_modifier(&second))
        second = sql_lexer_next(&lexer);
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        const struct query_function *function = &functions[i];
        if (sql_token_is(&first, function->first_word) &&
            (!function->second_word || sql_token_is(&second, function->second_word)))
            return function;
    }
    return &unknown;
}
