#include "sql/expressions.h"

#include "sql/words.h"

static bool touches(const struct sql_token *left, const struct sql_token *right)
{
    return left->text.data + left->text.size == right->text.data;
}

/* A name without its quotes; one with a quote inside it matches no known word anyway. */
static struct span bare_name(const struct sql_token *token)
{
    if (token->kind != TOKEN_QUOTED_NAME || token->text.size < 2)
        return token->text;
    return (struct span){token->text.data + 1, token->text.size - 2};
}

static void note_variable(struct scan *scan, struct span name)
{
    if (span_is(name, "warning_count") || span_is(name, "error_count"))
        scan->facts->reads_last_outcome = true;
    if (span_is(name, "last_insert_id") || span_is(name, "identity"))
        scan->facts->reads_last_insert_id = true;
}

static void read_system_variable(struct scan *scan)
{
    scan->facts->is_session_bound = true;
    scan_advance(scan);
    if (sql_token_is_name(&scan->token) && sql_lexer_peek(&scan->lexer).symbol == '.') {
        scan_advance(scan);
        scan_advance(scan);
    }
    if (sql_token_is_name(&scan->token)) {
        note_variable(scan, bare_name(&scan->token));
        scan_advance(scan);
    }
}

static void read_user_variable(struct scan *scan, bool is_assigned)
{
    scan->facts->is_session_bound = true;
    scan_advance(scan);
    if (is_assigned || scan->token.symbol == ':')
        scan_add_pin(scan, (struct pin_effect){
                               .kind = PIN_USER_VARIABLE,
                               .name = scan_keep_token(scan, &scan->previous, true),
                           });
}

/* At the parenthesis after GET_LOCK or RELEASE_LOCK. */
static void note_named_lock(struct scan *scan, bool releases)
{
    struct sql_mode mode = scan->lexer.mode;
    struct sql_lexer ahead = scan->lexer;
    struct sql_token name = sql_lexer_next(&ahead);
    bool stands_alone = sql_lexer_next(&ahead).symbol == (releases ? ')' : ',');
    struct pin_effect pin = {.kind = PIN_NAMED_LOCK, .releases = releases};
    if (stands_alone && name.kind == TOKEN_STRING)
        pin.name = scan_keep_token(scan, &name, mode.version > 0 && !mode.is_mariadb);
    else if (stands_alone && name.symbol == '?')
        pin.marker = scan->facts->marker_count + 1;
    else if (releases)
        return;
    scan_add_pin(scan, pin);
}

/* The last part of the name that follows the current token. */
static struct span name_ahead(const struct scan *scan)
{
    struct sql_lexer ahead = scan->lexer;
    struct sql_token token;
    do
        token = sql_lexer_next(&ahead);
    while (sql_lexer_next(&ahead).symbol == '.');
    return bare_name(&token);
}

/* A sequence is a table, and even a look at it belongs to the session. */
static void note_sequence(struct scan *scan, struct span verb, struct span sequence)
{
    struct sql_facts *facts = scan->facts;
    scan->statement.has_effect = facts->may_use_tables = true;
    if (!scan->lexer.mode.is_mariadb)
        return;
    if (span_starts_with(verb, "next")) {
        facts->draws_from_sequence = true;
        scan->last_drawn = sequence;
    } else if (!span_is(verb, "setval") && !span_equals(sequence, scan->last_drawn)) {
        facts->reads_last_drawn = true;
    }
}

/* At the parenthesis. `is_certain` is false for a call that the server might not evaluate. */
static void note_call(struct scan *scan, enum word_role role, bool is_certain)
{
    struct sql_facts *facts = scan->facts;
    bool is_lock =
        role == WORD_GET_LOCK || role == WORD_RELEASE_LOCK || role == WORD_RELEASE_ALL_LOCKS;
    bool assigns_id = role == WORD_LAST_INSERT_ID && sql_lexer_peek(&scan->lexer).symbol != ')';
    scan->statement.has_effect |= is_lock || assigns_id || role == WORD_EFFECT_FUNCTION;
    facts->may_hide_insert_id |= assigns_id;
    if (role == WORD_SEQUENCE_FUNCTION)
        note_sequence(scan, bare_name(&scan->previous), name_ahead(scan));
    facts->reads_last_outcome |= role == WORD_OUTCOME_FUNCTION;
    scan->statement.reads_found_rows |= span_is(bare_name(&scan->previous), "found_rows");
    facts->reads_last_insert_id |= role == WORD_LAST_INSERT_ID && !assigns_id;
    facts->is_session_bound |= role >= WORD_SESSION_FUNCTION && role <= WORD_SESSION_KEYWORD;

    if (role == WORD_GET_LOCK || (role == WORD_RELEASE_LOCK && is_certain))
        note_named_lock(scan, role == WORD_RELEASE_LOCK);
    if (role == WORD_RELEASE_ALL_LOCKS && is_certain)
        scan_add_pin(scan,
                     (struct pin_effect){.kind = PIN_NAMED_LOCK, .releases = true, .all = true});
}

/* At a parenthesis: whether it holds a subquery, or the columns in `name (a, b) AS (`. */
static bool opens_no_arguments(const struct scan *scan)
{
    struct sql_lexer ahead = scan->lexer;
    struct sql_token token = sql_lexer_next(&ahead);
    if (sql_token_is_any(&token, ANY_OF("select", "with")))
        return true;
    while (sql_token_is_name(&token) || token.symbol == ',')
        token = sql_lexer_next(&ahead);
    if (token.symbol != ')')
        return false;
    token = sql_lexer_next(&ahead);
    return sql_token_is(&token, "as") && sql_lexer_next(&ahead).symbol == '(';
}

/* At the parenthesis after a name. `before` is the token before that name. */
static bool calls_unknown_function(const struct scan *scan, const struct sql_token *before,
                                   const struct sql_word_group *word)
{
    const struct sql_token *name = &scan->previous;
    if (before->symbol == '.')
        return true;
    if (word && name->kind == TOKEN_WORD && sql_word_is_built_in(word, scan->lexer.mode))
        return sql_word_minds_space(word, scan->lexer.mode) && !touches(name, &scan->token);
    /* No expression starts straight after another, or after AS: this is OVER, a type or an alias.
     */
    if (before->symbol == ')' || before->kind == TOKEN_STRING || sql_token_is(before, "as"))
        return false;
    return !opens_no_arguments(scan);
}

/* At the token after the keyword. */
static void note_keyword(struct scan *scan, enum word_role role, const struct sql_token *before)
{
    struct scan_statement *statement = &scan->statement;
    if (role == WORD_CHANGE) {
        /* INSERT() and REPLACE() are functions of text. */
        if (scan->token.symbol == '(' && !sql_token_is(&scan->previous, "update"))
            return;
        statement->has_effect = true;
        statement->changes_rows |= !sql_token_is(before, "for");
    } else if (role == WORD_FOR) {
        statement->has_effect |= sql_token_is(&scan->token, "share");
        scan->facts->is_session_bound |= sql_token_is(&scan->token, "connection");
    } else if (role == WORD_INTO) {
        statement->has_effect = true;
        while (scan->token.kind == TOKEN_USER_VARIABLE) {
            read_user_variable(scan, true);
            (void)scan_accept_symbol(scan, ',');
        }
    }
    statement->has_effect |= role == WORD_LOCK;
    statement->has_returning |= role == WORD_RETURNING;
    statement->may_skip_expressions |= role == WORD_CLAUSE && !sql_token_is(&scan->token, "dual");
    scan->facts->is_session_bound |= role == WORD_SESSION_KEYWORD;
}

/* Whether the name opens an item of a SELECT, a DO or a SET, so that no operator can skip it. */
static bool opens_item(const struct scan *scan, const struct sql_token *before,
                       const struct sql_token *name)
{
    return before->symbol == ',' || name->text.data == scan->statement.assigned_value ||
           sql_token_is_any(before, ANY_OF("select", "do"));
}

static void read_name(struct scan *scan, size_t depth)
{
    struct sql_token before = scan->previous;
    struct sql_token name = scan->token;
    const struct sql_word_group *word = sql_word_find(bare_name(&name));
    enum word_role role = word ? word->role : WORD_HARMLESS;
    bool is_qualified = before.symbol == '.';
    scan_advance(scan);

    if (scan->token.symbol == '(') {
        if (calls_unknown_function(scan, &before, word))
            scan->facts->runs_unseen_code = scan->statement.has_effect = true;
        if (role != WORD_HARMLESS && !is_qualified)
            note_call(scan, role, depth == 0 && opens_item(scan, &before, &name));
    }
    if (role == WORD_SYSTEM_SCHEMA && scan->token.symbol == '.')
        scan->facts->is_session_bound = true;
    if (scan->token.symbol == '.')
        scan->qualifier = bare_name(&name);
    if (sql_token_is(&scan->token, "for") && sql_token_is(&name, "value") &&
        sql_token_is_any(&before, ANY_OF("next", "previous")))
        note_sequence(scan, before.text, name_ahead(scan));
    /* Sequences, as MariaDB's ORACLE mode writes them. */
    if (is_qualified &&
        (span_is(bare_name(&name), "nextval") || span_is(bare_name(&name), "currval")))
        note_sequence(scan, bare_name(&name), scan->qualifier);
    if (role > WORD_RELEASE_ALL_LOCKS && name.may_be_keyword)
        note_keyword(scan, role, &before);
}

static void read_tokens(struct scan *scan, bool only_one_expression)
{
    size_t depth = 0;
    while (!scan_at_end(scan)) {
        const struct sql_token *token = &scan->token;
        if (only_one_expression && depth == 0 &&
            (token->symbol == ',' ||
             (sql_token_is(token, "for") && !sql_token_is(&scan->previous, "value"))))
            return;
        if (sql_token_is_name(token)) {
            read_name(scan, depth);
        } else if (token->kind == TOKEN_USER_VARIABLE) {
            read_user_variable(scan, scan->statement.assigns_every_variable);
        } else if (token->kind == TOKEN_SYSTEM_VARIABLE) {
            read_system_variable(scan);
        } else {
            depth += token->symbol == '(';
            depth -= token->symbol == ')' && depth > 0;
            scan->statement.has_effect |= token->symbol == ':';
            scan_advance(scan);
        }
    }
}

void scan_expressions(struct scan *scan)
{
    read_tokens(scan, false);
}

void scan_expression(struct scan *scan)
{
    scan->statement.assigned_value = scan->token.text.data;
    read_tokens(scan, true);
}
