#include "sql/inserts.h"

#include "sql/lexer.h"

static bool has_effects_beyond_its_table(const struct sql_facts *facts)
{
    return facts->kind != STATEMENT_OTHER || facts->runs_unseen_code || facts->pin_count > 0 ||
           facts->has_statement_settings || facts->reads_last_outcome ||
           facts->reads_last_insert_id;
}

/* A subquery or a variable may depend on earlier rows; a delayed row is in no transaction. */
static bool has_obstacle(struct span sql, struct sql_mode mode)
{
    struct sql_lexer lexer = sql_lexer_of(sql, mode);
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;) {
        if (token.kind == TOKEN_USER_VARIABLE || lexer.in_executable ||
            span_is(token.text, "nextval") ||
            sql_token_is_any(&token, ANY_OF("select", "table", "delayed", "next", "setval")))
            return true;
    }
    return lexer.ambiguous;
}

/* Reads past the parenthesis that closes one just read, and returns its end; NULL if none does. */
static const char *skip_group(struct sql_lexer *lexer)
{
    for (size_t depth = 1; depth > 0;) {
        struct sql_token token = sql_lexer_next(lexer);
        if (token.kind == TOKEN_END)
            return NULL;
        depth += token.symbol == '(';
        depth -= token.symbol == ')';
    }
    return lexer->next;
}

/* Reads past the parenthesis that opens the first row, and returns it; NULL if there is none. */
static const char *find_row(struct sql_lexer *lexer)
{
    struct sql_token before = {0};
    bool follows_keyword = false;
    for (;;) {
        struct sql_token token = sql_lexer_next(lexer);
        if (token.kind == TOKEN_END || sql_token_is(&token, "set"))
            return NULL;
        if (token.symbol == '(' && follows_keyword)
            return token.text.data;
        if (token.symbol == '(')
            skip_group(lexer);
        /* A table may be named `value`. */
        follows_keyword =
            !sql_token_is(&before, "into") && sql_token_is_any(&token, ANY_OF("values", "value"));
        before = token;
    }
}

struct span sql_insert_row(struct span sql, struct sql_mode mode, const struct sql_facts *facts)
{
    static const struct span none = {0};
    if (!facts->is_insert || facts->marker_count == 0 || has_effects_beyond_its_table(facts) ||
        has_obstacle(sql, mode))
        return none;
    struct sql_lexer lexer = sql_lexer_of(sql, mode);
    const char *start = find_row(&lexer);
    const char *end = start ? skip_group(&lexer) : NULL;
    if (!end || sql_lexer_next(&lexer).symbol == ',' || sql.data + facts->markers[0] < start ||
        sql.data + facts->markers[facts->marker_count - 1] >= end)
        return none;
    return (struct span){start, (size_t)(end - start)};
}

bool sql_row_has_bare_markers(struct span row, struct sql_mode mode)
{
    struct sql_lexer lexer = sql_lexer_of(row, mode);
    size_t depth = 0;
    char before = 0;
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;
         before = token.symbol) {
        depth += token.symbol == '(';
        depth -= token.symbol == ')';
        bool starts_value = depth == 1 && (before == '(' || before == ',');
        bool ends_value = token.symbol == ',' || token.symbol == ')';
        if ((token.symbol == '?' && !starts_value) || (before == '?' && !ends_value))
            return false;
    }
    return true;
}
