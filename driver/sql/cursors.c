#include "sql/cursors.h"

#include <stdlib.h>

static char *copy_name(const struct sql_token *token, struct sql_mode mode)
{
    struct buffer name = {0};
    sql_token_append_value(&name, token, mode);
    char *copy = name.failed ? NULL : span_copy(buffer_span(&name));
    buffer_free(&name);
    return copy;
}

/* Finds a closing WHERE CURRENT OF name, and gives its second and last tokens. */
static bool find_current_of(struct sql_lexer lexer, struct sql_token *current,
                            struct sql_token *cursor)
{
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;) {
        if (token.symbol == ';')
            return false;
        if (!sql_token_is(&token, "where"))
            continue;
        struct sql_lexer ahead = lexer;
        *current = sql_lexer_next(&ahead);
        token = sql_lexer_next(&ahead);
        if (!sql_token_is(current, "current") || !sql_token_is(&token, "of"))
            continue;
        *cursor = sql_lexer_next(&ahead);
        do
            token = sql_lexer_next(&ahead);
        while (token.symbol == ';');
        return sql_token_is_name(cursor) && token.kind == TOKEN_END;
    }
    return false;
}

/* Reads "[database.]table [[AS] alias]", which SET or WHERE must follow. */
static bool read_target(struct sql_lexer *lexer, bool is_update, struct sql_token *database,
                        struct sql_token *table)
{
    const char *last_word = is_update ? "set" : "where";
    do
        *table = sql_lexer_next(lexer);
    while (sql_token_is_any(table, ANY_OF("low_priority", "ignore")) ||
           (!is_update && sql_token_is(table, "quick")));
    if (sql_token_is(table, "from"))
        *table = sql_lexer_next(lexer);
    struct sql_token token = sql_lexer_next(lexer);
    if (token.symbol == '.') {
        *database = *table;
        *table = sql_lexer_next(lexer);
        token = sql_lexer_next(lexer);
    }
    if (sql_token_is(&token, "as"))
        token = sql_lexer_next(lexer);
    if (sql_token_is_name(&token) && !sql_token_is(&token, last_word))
        token = sql_lexer_next(lexer);
    return sql_token_is_name(table) && sql_token_is(&token, last_word);
}

bool sql_positioned_read(struct sql_positioned *positioned, struct span sql, struct sql_mode mode,
                         struct error *error)
{
    *positioned = (struct sql_positioned){0};
    struct sql_lexer lexer = sql_lexer_of(sql, mode);
    struct sql_token verb = sql_lexer_next(&lexer);
    bool is_update = sql_token_is(&verb, "update");
    struct sql_token current;
    struct sql_token cursor;
    if (!(is_update || sql_token_is(&verb, "delete")) || !find_current_of(lexer, &current, &cursor))
        return true;

    struct sql_token database = {.text = span_of("")};
    struct sql_token table;
    struct sql_lexer ahead = lexer;
    struct sql_token modifier = sql_lexer_next(&ahead);
    if (sql_token_is(&modifier, "low_priority"))
        modifier = sql_lexer_next(&ahead);
    positioned->ignores_errors = sql_token_is(&modifier, "ignore");
    if (!read_target(&lexer, is_update, &database, &table))
        return error_set(error, "42000", "WHERE CURRENT OF needs a statement on just one table");
    positioned->offset = (size_t)(current.text.data - sql.data);
    positioned->is_delete = !is_update;
    positioned->cursor = copy_name(&cursor, mode);
    positioned->database = copy_name(&database, mode);
    positioned->table = copy_name(&table, mode);
    if (positioned->cursor && positioned->database && positioned->table)
        return true;
    sql_positioned_free(positioned);
    return error_set_no_memory(error);
}

void sql_positioned_free(struct sql_positioned *positioned)
{
    free(positioned->cursor);
    free(positioned->database);
    free(positioned->table);
    *positioned = (struct sql_positioned){0};
}

static bool ends_assignment(const struct sql_token *token)
{
    return token->kind == TOKEN_END || token->symbol == ',' || sql_token_is(token, "where");
}

bool sql_positioned_next_assignment(struct sql_lexer *lexer, struct sql_assignment *assignment)
{
    struct sql_token token = sql_lexer_next(lexer);
    for (size_t depth = 0; depth > 0 || !(token.symbol == ',' || sql_token_is(&token, "set"));
         token = sql_lexer_next(lexer)) {
        if (token.kind == TOKEN_END)
            return false;
        depth += token.symbol == '(';
        depth -= token.symbol == ')' && depth > 0;
    }
    do
        assignment->column = sql_lexer_next(lexer);
    while (sql_lexer_next(lexer).symbol == '.');

    struct sql_lexer ahead = *lexer;
    struct sql_token value = sql_lexer_next(&ahead);
    token = sql_lexer_next(&ahead);
    bool is_plain = value.kind == TOKEN_STRING || value.kind == TOKEN_NUMBER ||
                    value.symbol == '?' || sql_token_is(&value, "null");
    assignment->value =
        is_plain && ends_assignment(&token) && !value.conditional ? value : (struct sql_token){0};
    return true;
}

bool sql_selects_table_rows(struct span sql, struct sql_mode mode)
{
    static const char *const mergers[] = {"distinct",  "distinctrow", "join",  "straight_join",
                                          "group",     "having",      "union", "except",
                                          "intersect", "minus",       NULL};
    struct sql_lexer lexer = sql_lexer_of(sql, mode);
    struct sql_token previous = sql_lexer_next(&lexer);
    if (!sql_token_is(&previous, "select"))
        return false;

    size_t depth = 0;
    bool has_table = false;
    bool in_tables = false;
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;
         previous = token) {
        if (previous.symbol == ';' && token.symbol != ';')
            return false;
        if (depth == 0) {
            if (sql_token_is_any(&token, mergers) || (in_tables && token.symbol == ',') ||
                (sql_token_is(&previous, "from") && !sql_token_is_name(&token)))
                return false;
            if (sql_token_is(&token, "from"))
                has_table = in_tables = true;
            in_tables &= !sql_token_is_any(&token, ANY_OF("where", "order", "limit", "window"));
        }
        depth += token.symbol == '(';
        depth -= token.symbol == ')' && depth > 0;
    }
    return has_table && !lexer.ambiguous;
}
