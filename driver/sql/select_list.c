#include "sql/select_list.h"

#include "sql/lexer.h"

/* Leaves the lexer after the outermost query's first SELECT. Returns whether others join it. */
static bool find_list(struct sql_lexer *lexer)
{
    struct sql_lexer ahead = *lexer;
    size_t outer_depth = 0;
    for (; sql_lexer_peek(&ahead).symbol == '('; outer_depth++)
        sql_lexer_next(&ahead);
    bool is_found = false;
    size_t depth = outer_depth;
    for (struct sql_token token; (token = sql_lexer_next(&ahead)).kind != TOKEN_END;) {
        depth += token.symbol == '(';
        depth -= token.symbol == ')' && depth > 0;
        if (depth > outer_depth)
            continue;
        if (sql_token_is_any(&token, ANY_OF("union", "except", "intersect")))
            return true;
        if (!is_found && sql_token_is(&token, "select")) {
            is_found = true;
            *lexer = ahead;
        }
    }
    return false;
}

static void skip_options(struct sql_lexer *lexer)
{
    static const char *const options[] = {
        "all",           "distinct",         "distinctrow",         "high_priority",
        "straight_join", "sql_small_result", "sql_big_result",      "sql_buffer_result",
        "sql_cache",     "sql_no_cache",     "sql_calc_found_rows", NULL};
    for (struct sql_token token = sql_lexer_peek(lexer); sql_token_is_any(&token, options);
         token = sql_lexer_peek(lexer))
        sql_lexer_next(lexer);
}

/* Reads an item, which is left empty if it is a star. Returns whether another follows. */
static bool read_item(struct sql_lexer *lexer, struct span *item)
{
    const char *start = lexer->next;
    char last = 0;
    for (size_t depth = 0;;) {
        struct sql_token token = sql_lexer_next(lexer);
        bool ends = token.symbol == ',' || token.symbol == ')' ||
                    sql_token_is_any(&token, ANY_OF("from", "order", "limit"));
        if (token.kind == TOKEN_END || (ends && depth == 0)) {
            *item = (struct span){start, last == '*' ? 0 : (size_t)(token.text.data - start)};
            return token.symbol == ',';
        }
        depth += token.symbol == '(';
        depth -= token.symbol == ')';
        last = token.symbol;
    }
}

struct sql_select_item sql_select_item(struct span sql, struct sql_mode mode, size_t index,
                                       size_t count)
{
    struct sql_lexer list = sql_lexer_of(sql, mode);
    struct sql_select_item found = {.is_combined = find_list(&list)};
    skip_options(&list);

    /* Items before the first star count from the start, and those after the last from the end. */
    size_t items = 0;
    size_t leading = SIZE_MAX;
    size_t trailing = 0;
    struct sql_lexer lexer = list;
    struct span item;
    for (bool has_more = true; has_more; items++) {
        has_more = read_item(&lexer, &item);
        trailing = item.size > 0 ? trailing + 1 : 0;
        if (item.size == 0 && leading == SIZE_MAX)
            leading = items;
    }
    if ((leading == SIZE_MAX && items != count) || (index >= leading && count - index > trailing))
        return found;
    size_t position = index < leading ? index : items - (count - index);
    for (size_t i = 0; i <= position; i++)
        read_item(&list, &found.text);
    return found;
}
