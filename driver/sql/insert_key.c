#include "sql/insert_key.h"

#define NOT_LISTED SIZE_MAX

static bool accept_word(struct sql_lexer *lexer, const char *const *words)
{
    struct sql_token token = sql_lexer_peek(lexer);
    bool is_there = sql_token_is_any(&token, words);
    if (is_there)
        sql_lexer_next(lexer);
    return is_there;
}

static bool accept_symbol(struct sql_lexer *lexer, char symbol)
{
    bool is_there = sql_lexer_peek(lexer).symbol == symbol;
    if (is_there)
        sql_lexer_next(lexer);
    return is_there;
}

/* Reads up to the comma, parenthesis or ON that ends a list's item. Returns how many tokens. */
static size_t skip_item(struct sql_lexer *lexer)
{
    size_t depth = 0;
    for (size_t count = 0;; count++) {
        struct sql_token token = sql_lexer_peek(lexer);
        bool ends = token.symbol == ',' || token.symbol == ')' || token.symbol == ';' ||
                    sql_token_is(&token, "ON");
        if (token.kind == TOKEN_END || (ends && depth == 0))
            return count;
        depth += token.symbol == '(';
        depth -= token.symbol == ')';
        sql_lexer_next(lexer);
    }
}

/* Reads the rest of a list, and its closing parenthesis. */
static void skip_list(struct sql_lexer *lexer)
{
    do
        skip_item(lexer);
    while (accept_symbol(lexer, ','));
    accept_symbol(lexer, ')');
}

static bool updates_duplicates(struct sql_lexer lexer)
{
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;) {
        if (sql_token_is(&token, "DUPLICATE") && accept_word(&lexer, ANY_OF("KEY")))
            return true;
    }
    return false;
}

bool sql_insert_read(struct sql_insert *insert, struct span sql, struct sql_mode mode)
{
    struct sql_lexer lexer = sql_lexer_of(sql, mode);
    if (!accept_word(&lexer, ANY_OF("INSERT", "REPLACE")))
        return false;
    accept_word(&lexer, ANY_OF("LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED"));
    *insert = (struct sql_insert){.ignores_errors = accept_word(&lexer, ANY_OF("IGNORE"))};
    accept_word(&lexer, ANY_OF("INTO"));
    insert->table = sql_lexer_next(&lexer).text;
    if (accept_symbol(&lexer, '.')) {
        insert->database = insert->table;
        insert->table = sql_lexer_next(&lexer).text;
    }
    if (accept_word(&lexer, ANY_OF("PARTITION")) && accept_symbol(&lexer, '('))
        skip_list(&lexer);
    insert->updates_duplicates = updates_duplicates(lexer);
    insert->rest = lexer;
    return true;
}

/* Takes a name, qualified or not. True if it is `column`, or if no memory is left to tell. */
static bool take_name_like(struct sql_lexer *lexer, struct span column)
{
    struct sql_token token;
    do
        token = sql_lexer_next(lexer);
    while (accept_symbol(lexer, '.'));
    struct buffer name = {0};
    sql_token_append_value(&name, &token, lexer->mode);
    const char *text = buffer_text(&name);
    bool may_match = !text || span_is(column, text);
    buffer_free(&name);
    return may_match;
}

static enum key_source read_value(struct sql_lexer *lexer, const char **marker)
{
    struct sql_token token = sql_lexer_peek(lexer);
    if (skip_item(lexer) != 1)
        return KEY_GIVEN;
    *marker = token.text.data;
    if (token.symbol == '?')
        return KEY_FROM_MARKER;
    bool asks_for_key = sql_token_is_any(&token, ANY_OF("NULL", "DEFAULT")) ||
                        (token.kind == TOKEN_NUMBER && span_is(token.text, "0"));
    return asks_for_key ? KEY_LEFT_TO_SERVER : KEY_GIVEN;
}

static enum key_source read_assignments(struct sql_lexer *lexer, struct span column,
                                        const char **marker)
{
    do {
        bool is_key = take_name_like(lexer, column);
        sql_lexer_next(lexer);
        if (is_key)
            return read_value(lexer, marker);
        skip_item(lexer);
    } while (accept_symbol(lexer, ','));
    return KEY_LEFT_TO_SERVER;
}

/* Reads a list of columns, if there is one, and returns where the key stands in a row. */
static size_t read_columns(struct sql_lexer *lexer, struct span column, size_t position)
{
    struct sql_lexer inside = *lexer;
    if (!accept_symbol(&inside, '(') || sql_lexer_peek(&inside).symbol == '(' ||
        accept_word(&inside, ANY_OF("SELECT", "WITH", "TABLE", "VALUES")))
        return position;
    *lexer = inside;
    if (accept_symbol(lexer, ')'))
        return position;
    size_t found = NOT_LISTED;
    size_t index = 0;
    do {
        if (take_name_like(lexer, column))
            found = index;
        index++;
    } while (accept_symbol(lexer, ','));
    /* A list that reads oddly may hold the key anywhere. */
    return accept_symbol(lexer, ')') ? found : position;
}

static enum key_source read_row(struct sql_lexer *lexer, size_t position, const char **marker)
{
    accept_word(lexer, ANY_OF("ROW"));
    if (!accept_symbol(lexer, '('))
        return KEY_GIVEN;
    if (accept_symbol(lexer, ')'))
        return KEY_LEFT_TO_SERVER;
    for (; position > 0; position--) {
        skip_item(lexer);
        if (!accept_symbol(lexer, ','))
            return KEY_GIVEN;
    }
    enum key_source source = read_value(lexer, marker);
    skip_list(lexer);
    return source;
}

enum key_source sql_insert_key_source(const struct sql_insert *insert, struct span column,
                                      size_t position, const char **marker)
{
    struct sql_lexer lexer = insert->rest;
    *marker = NULL;
    if (accept_word(&lexer, ANY_OF("SET")))
        return read_assignments(&lexer, column, marker);
    position = read_columns(&lexer, column, position);
    if (position == NOT_LISTED)
        return KEY_LEFT_TO_SERVER;
    if (!accept_word(&lexer, ANY_OF("VALUES", "VALUE")))
        return KEY_GIVEN;
    enum key_source source = read_row(&lexer, position, marker);
    /* If the first row is left out, or keeps a 0, the key that is reported is a later row's. */
    bool first_decides =
        !insert->ignores_errors && !insert->updates_duplicates && (!*marker || **marker != '0');
    const char *unused = NULL;
    while (!first_decides && source != KEY_GIVEN && accept_symbol(&lexer, ',')) {
        if (read_row(&lexer, position, &unused) != KEY_LEFT_TO_SERVER)
            return KEY_GIVEN;
    }
    return source;
}
