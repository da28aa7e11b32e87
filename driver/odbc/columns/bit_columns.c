#include "odbc/columns/bit_columns.h"

#include "sql/lexer.h"
#include "sql/select_list.h"

enum {
    /* From here on no flag marks digits, or may not. */
    MYSQL_WITHOUT_FLAG = 80000
};

/* What matters of an expression. */
struct outline {
    struct sql_token first; /* within any parentheses */
    bool has_window;        /* OVER, outside the first function's arguments */
    bool has_table;
    bool has_chooser;
    bool has_reducer;
};

static bool is_chooser(const struct sql_token *token)
{
    return sql_token_is_any(token, ANY_OF("coalesce", "ifnull", "greatest", "least", "any_value"));
}

static bool is_reducer(const struct sql_token *token)
{
    return sql_token_is_any(token, ANY_OF("max", "min", "select", "with"));
}

static struct outline outline_of(struct span expression, struct sql_mode mode)
{
    struct sql_lexer lexer = sql_lexer_of(expression, mode);
    struct outline outline = {0};
    do
        outline.first = sql_lexer_next(&lexer);
    while (outline.first.symbol == '(' || outline.first.symbol == '+');
    int depth = 0;
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;) {
        depth += (token.symbol == '(') - (token.symbol == ')');
        outline.has_window |=
            depth == 0 && sql_token_is(&token, "over") && !sql_token_is(&outline.first, "select");
        outline.has_table |= sql_token_is(&token, "from");
        outline.has_chooser |= is_chooser(&token);
        outline.has_reducer |= is_reducer(&token);
    }
    return outline;
}

static enum bits_form form_on_mariadb(const struct outline *outline)
{
    return outline->has_window || sql_token_is(&outline->first, "last_value") ? BITS_AS_BYTES
                                                                              : BITS_AS_DIGITS;
}

/* IF and CASE pass on whatever their branch gives, as does a subquery without a table. */
static enum bits_form form_on_mysql(const struct outline *outline, uint32_t version,
                                    bool is_flagged)
{
    if (is_chooser(&outline->first))
        return BITS_AS_DIGITS;
    if (is_reducer(&outline->first) && is_flagged)
        return version < MYSQL_WITHOUT_FLAG ? BITS_AS_DIGITS : BITS_UNSURE;
    bool is_stored_first =
        outline->has_table || sql_token_is_any(&outline->first, ANY_OF("max", "min"));
    if (is_reducer(&outline->first) && is_stored_first)
        return BITS_AS_BYTES;
    if (outline->has_chooser || (outline->has_reducer && is_flagged))
        return BITS_UNSURE;
    bool is_recoded = !is_flagged && sql_token_is_any(&outline->first, ANY_OF("if", "case"));
    return is_recoded ? BITS_AS_LATIN1 : BITS_AS_BYTES;
}

enum bits_form bit_column_form(const struct query *query, const struct wire_columns *columns,
                               const struct wire_column *column)
{
    struct sql_mode mode = query->mode;
    /* MySQL 8 describes IF(a, flags, 0) as a DECIMAL, and still sends the bytes. */
    if (column->type == WIRE_TYPE_NEWDECIMAL && column->database.size == 0 && !mode.is_mariadb &&
        mode.version >= MYSQL_WITHOUT_FLAG)
        return BITS_AS_LATIN1;
    if (column->type != WIRE_TYPE_BIT || column->database.size > 0)
        return BITS_AS_BYTES;
    bool is_flagged = column->flags & WIRE_COLUMN_BINARY;
    bool is_from_temporary_table = column->table.size == 0 && column->base_name.size > 0;
    if (is_from_temporary_table ||
        (!is_flagged && (mode.is_mariadb || mode.version < MYSQL_WITHOUT_FLAG)))
        return BITS_AS_BYTES;
    /* The expression is in a view or a derived table. */
    if (column->table.size > 0)
        return mode.is_mariadb ? BITS_AS_DIGITS : BITS_UNSURE;

    size_t index = 0;
    while (index < columns->count && &columns->items[index] != column)
        index++;
    if (index == columns->count || !query->facts || !query->facts->is_select)
        return BITS_UNSURE;
    struct sql_select_item item =
        sql_select_item(buffer_span(&query->text), mode, index, columns->count);
    if (item.is_combined)
        return BITS_AS_BYTES;
    if (item.text.size == 0)
        return BITS_UNSURE;
    struct outline outline = outline_of(item.text, mode);
    return mode.is_mariadb ? form_on_mariadb(&outline)
                           : form_on_mysql(&outline, mode.version, is_flagged);
}
