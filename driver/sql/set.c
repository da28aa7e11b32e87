#include "sql/set.h"

#include "sql/expressions.h"

#include <stdlib.h>

enum scope {
    SCOPE_SESSION,
    SCOPE_GLOBAL,
    SCOPE_UNSTATED,  /* a bare @@name: the session's, or for some names the next transaction's */
    SCOPE_STATEMENT, /* SET STATEMENT ... FOR */
};

static void add_variable(struct scan *scan, const char *name)
{
    scan_add_variable(scan, (struct variable_effect){.name = scan_keep_text(scan, name)});
}

void scan_characteristics(struct scan *scan, bool for_session)
{
    for (; !scan_at_end(scan); scan_advance(scan)) {
        const struct sql_token *token = &scan->token;
        bool lifts = sql_token_is(token, "write");
        scan->facts->may_lift_read_only |= lifts;
        scan->facts->says_read_write |= lifts;
        scan->facts->asks_for_snapshot |=
            sql_token_is_any(token, ANY_OF("repeatable", "serializable", "snapshot"));
        if (for_session && sql_token_is(token, "isolation"))
            add_variable(scan, "tx_isolation");
        if (for_session && (lifts || sql_token_is(token, "only")))
            add_variable(scan, "tx_read_only");
    }
}

static bool accept_scope(struct scan *scan, enum scope *scope)
{
    if (scan_accept_any(scan, ANY_OF("session", "local")))
        *scope = SCOPE_SESSION;
    else if (scan_accept_any(scan, ANY_OF("global", "persist", "persist_only")))
        *scope = SCOPE_GLOBAL;
    else
        return false;
    return true;
}

static bool accept_equals(struct scan *scan)
{
    return scan_accept_symbol(scan, '=') || scan_accept_symbol(scan, ':');
}

static bool value_is_one_token(const struct scan *scan)
{
    struct sql_token after = sql_lexer_peek(&scan->lexer);
    return after.kind == TOKEN_END || after.symbol == ',' || after.symbol == ';' ||
           sql_token_is(&after, "for");
}

static bool value_is(const struct scan *scan, const char *word)
{
    return sql_token_is(&scan->token, word) && value_is_one_token(scan);
}

static bool value_is_on(const struct scan *scan)
{
    bool is_one = scan->token.kind == TOKEN_NUMBER && span_is(scan->token.text, "1");
    return (is_one || sql_token_is_any(&scan->token, ANY_OF("on", "true"))) &&
           value_is_one_token(scan);
}

/* An isolation level that is computed, or given as a number, may be either sort. */
static bool value_keeps_no_snapshot(const struct scan *scan)
{
    struct span text = scan->token.text;
    return value_is(scan, "default") ||
           (scan->token.kind == TOKEN_STRING && value_is_one_token(scan) &&
            span_starts_with((struct span){text.data + 1, text.size - 1}, "read-"));
}

/* Later statements of the text are split by unknown rules, which matters only for some bytes. */
static void note_new_lexical_rules(struct scan *scan)
{
    struct sql_lexer ahead = scan->lexer;
    if (scan->has_new_lexical_rules)
        return;
    scan->has_new_lexical_rules = true;
    struct sql_token token = scan->token;
    while (token.kind != TOKEN_END && token.symbol != ';')
        token = sql_lexer_next(&ahead);
    for (const char *at = ahead.next; at < ahead.end; at++)
        scan->lexer.ambiguous |= *at == '\\' || (uint8_t)*at >= 0x80;
}

/* At the value. Returns whether the session's own variable changes. */
static bool note_assignment(struct scan *scan, struct span name, enum scope scope)
{
    struct sql_facts *facts = scan->facts;
    bool is_isolation = span_is(name, "tx_isolation") || span_is(name, "transaction_isolation");
    bool is_access = span_is(name, "tx_read_only") || span_is(name, "transaction_read_only");
    facts->may_lift_read_only |= is_access;
    if (scope == SCOPE_GLOBAL || span_is(name, "autocommit"))
        scan->statement.kind = STATEMENT_MAY_COMMIT;
    if (scope == SCOPE_GLOBAL)
        return false;

    facts->says_read_write |= is_access && !value_is_on(scan);
    facts->asks_for_snapshot |= is_isolation && !value_keeps_no_snapshot(scan);
    if (scope == SCOPE_STATEMENT)
        return false;
    if (span_is(name, "sql_mode") || span_is(name, "character_set_client"))
        note_new_lexical_rules(scan);
    if (scope == SCOPE_UNSTATED && (is_isolation || is_access)) {
        facts->sets_next_transaction = true;
        return false;
    }
    return true;
}

static void read_system_assignment(struct scan *scan, enum scope scope)
{
    if (scan->token.kind == TOKEN_SYSTEM_VARIABLE) {
        scan_advance(scan);
        scope = scope == SCOPE_STATEMENT ? scope : SCOPE_UNSTATED;
        if (sql_lexer_peek(&scan->lexer).symbol == '.' && accept_scope(scan, &scope))
            scan_advance(scan);
    }
    struct buffer text = {0};
    bool is_assignment = scan_name(scan, &text) && accept_equals(scan);
    char *name = scan_keep(scan, &text, true);
    if (!is_assignment)
        scan->statement.kind = STATEMENT_MAY_COMMIT;
    if (is_assignment && name && note_assignment(scan, span_of(name), scope))
        scan_add_variable(scan, (struct variable_effect){name, value_is(scan, "default")});
    else
        free(name);
}

static void read_user_assignment(struct scan *scan)
{
    struct pin_effect pin = {.kind = PIN_USER_VARIABLE};
    pin.name = scan_keep_token(scan, &scan->token, true);
    scan->facts->is_session_bound = true;
    scan_advance(scan);
    /* A variable that was never set is NULL too, so there is nothing left to lose. */
    pin.releases = accept_equals(scan) && value_is(scan, "null");
    scan_add_pin(scan, pin);
}

static void read_item(struct scan *scan, enum scope *scope)
{
    static const char *const charset_variables[] = {"character_set_client", "character_set_results",
                                                    "character_set_connection",
                                                    "collation_connection"};
    (void)accept_scope(scan, scope);
    if (scan->token.kind == TOKEN_USER_VARIABLE) {
        read_user_assignment(scan);
    } else if (scan_accept_any(scan, ANY_OF("names", "charset", "character", "char"))) {
        for (size_t i = 0; i < COUNT_OF(charset_variables); i++)
            add_variable(scan, charset_variables[i]);
        note_new_lexical_rules(scan);
    } else if (scan_accept(scan, "role")) {
        bool releases = value_is(scan, "default");
        scan->statement.kind = STATEMENT_MAY_COMMIT;
        scan_add_pin(scan, (struct pin_effect){PIN_ROLE, releases, .all = releases});
    } else if (scan_accept(scan, "password")) {
        scan->statement.kind = STATEMENT_MAY_COMMIT;
    } else {
        read_system_assignment(scan, *scope);
    }
    scan_expression(scan);
}

void scan_set(struct scan *scan)
{
    enum scope scope = SCOPE_SESSION;
    bool has_scope = accept_scope(scan, &scope);
    if (!scan_accept(scan, "transaction")) {
        do
            read_item(scan, &scope);
        while (scan_accept_symbol(scan, ','));
        if (!scan_at_end(scan))
            scan->statement.kind = STATEMENT_MAY_COMMIT;
    } else if (scope == SCOPE_GLOBAL) {
        scan->statement.kind = STATEMENT_MAY_COMMIT;
    } else {
        scan->facts->sets_next_transaction |= !has_scope;
        scan_characteristics(scan, has_scope);
    }
}

bool scan_statement_settings(struct scan *scan)
{
    if (!scan_accept(scan, "statement"))
        return false;
    scan->facts->has_statement_settings = true;
    do {
        read_system_assignment(scan, SCOPE_STATEMENT);
        scan_expression(scan);
    } while (scan_accept_symbol(scan, ','));
    (void)scan_accept(scan, "for");
    return true;
}
