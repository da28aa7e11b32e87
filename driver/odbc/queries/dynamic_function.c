#include "odbc/queries/dynamic_function.h"

#include "sql/lexer.h"

static const struct {
    const char *first_word;
    const char *second_word; /* NULL for any */
    struct dynamic_function function;
} openings[] = {
    {"ALTER", "TABLE", {"ALTER TABLE", SQL_DIAG_ALTER_TABLE}},
    {"CALL", NULL, {"CALL", SQL_DIAG_CALL}},
    {"CREATE", "DATABASE", {"CREATE SCHEMA", SQL_DIAG_CREATE_SCHEMA}},
    {"CREATE", "INDEX", {"CREATE INDEX", SQL_DIAG_CREATE_INDEX}},
    {"CREATE", "SCHEMA", {"CREATE SCHEMA", SQL_DIAG_CREATE_SCHEMA}},
    {"CREATE", "TABLE", {"CREATE TABLE", SQL_DIAG_CREATE_TABLE}},
    {"CREATE", "VIEW", {"CREATE VIEW", SQL_DIAG_CREATE_VIEW}},
    {"DELETE", NULL, {"DELETE WHERE", SQL_DIAG_DELETE_WHERE}},
    {"DROP", "DATABASE", {"DROP SCHEMA", SQL_DIAG_DROP_SCHEMA}},
    {"DROP", "INDEX", {"DROP INDEX", SQL_DIAG_DROP_INDEX}},
    {"DROP", "SCHEMA", {"DROP SCHEMA", SQL_DIAG_DROP_SCHEMA}},
    {"DROP", "TABLE", {"DROP TABLE", SQL_DIAG_DROP_TABLE}},
    {"DROP", "VIEW", {"DROP VIEW", SQL_DIAG_DROP_VIEW}},
    {"GRANT", NULL, {"GRANT", SQL_DIAG_GRANT}},
    {"INSERT", NULL, {"INSERT", SQL_DIAG_INSERT}},
    {"REPLACE", NULL, {"INSERT", SQL_DIAG_INSERT}},
    {"REVOKE", NULL, {"REVOKE", SQL_DIAG_REVOKE}},
    {"UPDATE", NULL, {"UPDATE WHERE", SQL_DIAG_UPDATE_WHERE}},
};

struct dynamic_function dynamic_function_of(const struct query *query)
{
    static const struct dynamic_function unknown = {"", SQL_DIAG_UNKNOWN_STATEMENT};
    if (!query->facts)
        return unknown;
    if (query->facts->is_select)
        return (struct dynamic_function){"SELECT CURSOR", SQL_DIAG_SELECT_CURSOR};
    if (query->positioned.is_delete)
        return (struct dynamic_function){"DYNAMIC DELETE CURSOR", SQL_DIAG_DYNAMIC_DELETE_CURSOR};
    if (query->positioned.cursor)
        return (struct dynamic_function){"DYNAMIC UPDATE CURSOR", SQL_DIAG_DYNAMIC_UPDATE_CURSOR};

    struct sql_lexer lexer = sql_lexer_of(buffer_span(&query->text), query->mode);
    struct sql_token first = sql_lexer_next(&lexer);
    struct sql_token second = sql_lexer_next(&lexer);
    while (sql_token_is_any(&second,
                            ANY_OF("OR", "REPLACE", "TEMPORARY", "UNIQUE", "FULLTEXT", "SPATIAL")))
        second = sql_lexer_next(&lexer);
    for (size_t i = 0; i < COUNT_OF(openings); i++)
        if (sql_token_is(&first, openings[i].first_word) &&
            (!openings[i].second_word || sql_token_is(&second, openings[i].second_word)))
            return openings[i].function;
    return unknown;
}
