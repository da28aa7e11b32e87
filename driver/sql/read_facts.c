#include "sql/read_facts.h"

#include "sql/statements.h"

static enum statement_kind combine(enum statement_kind left, enum statement_kind right)
{
    if (left == STATEMENT_PLAIN_READ && right == STATEMENT_PLAIN_READ)
        return STATEMENT_PLAIN_READ;
    return sql_stays_in_transaction(left) && sql_stays_in_transaction(right) ? STATEMENT_OTHER
                                                                             : STATEMENT_MAY_COMMIT;
}

/* Some facts depend on what came earlier in the text. */
static void read_statement(struct scan *scan)
{
    struct sql_facts *facts = scan->facts;
    const struct sql_facts before = *facts;
    bool is_set = sql_token_is(&scan->token, "set");
    /* Without a conditional semicolon, this would be more of the statement before it. */
    scan->statement = (struct scan_statement){
        .has_conditional_code = scan->token.conditional || scan->previous.conditional,
    };
    facts->may_use_tables = facts->sets_next_transaction = false;
    scan_statement(scan);

    enum statement_kind kind = scan->statement.kind;
    facts->kind = facts->statement_count++ == 0 ? kind : combine(facts->kind, kind);
    facts->changes_rows |= scan->statement.changes_rows;
    facts->may_use_tables |=
        scan->statement.changes_rows || (!is_set && !sql_stays_in_transaction(kind));
    if (facts->sets_next_transaction || (facts->may_use_tables && !is_set))
        facts->leaves_next_transaction_set = facts->sets_next_transaction;
    bool follows_query = before.is_select && before.may_use_tables;
    bool follows_change = before.changes_rows || before.is_call;
    if (follows_query || (follows_change && !scan->statement.reads_found_rows))
        facts->reads_last_outcome = before.reads_last_outcome;
    if (facts->reads_last_insert_id && !before.reads_last_insert_id)
        facts->reads_own_insert_id =
            before.is_insert || before.is_call || before.may_hide_insert_id;
    facts->may_use_tables |= before.may_use_tables;
    facts->sets_next_transaction |= before.sets_next_transaction;
}

static void read_statements(struct scan *scan)
{
    scan_advance(scan);
    while (scan->token.kind != TOKEN_END) {
        if (!scan_accept_symbol(scan, ';'))
            read_statement(scan);
    }
}

bool sql_facts_read(struct sql_facts *facts, struct span sql, struct sql_mode mode,
                    struct error *error)
{
    *facts = (struct sql_facts){.kind = STATEMENT_OTHER};
    struct scan scan = {.facts = facts, .lexer = sql_lexer_of(sql, mode)};
    scan.start = scan.lexer.next;
    read_statements(&scan);
    if (scan.out_of_memory) {
        sql_facts_free(facts);
        return error_set_no_memory(error);
    }

    facts->is_ping = span_starts_with(span_trim(sql), "/* ping */");
    if (scan.lexer.ambiguous) {
        facts->kind = STATEMENT_MAY_COMMIT;
        facts->runs_unseen_code = facts->may_lift_read_only = true;
        facts->names_user_variable = facts->compares_with_subquery = true;
    }
    if (facts->statement_count > 1 || scan.lexer.ambiguous) {
        facts->is_select = facts->is_call = facts->is_insert = facts->sets_savepoint = false;
        facts->is_load = facts->shows_turnout_status = facts->shows_turnout_hosts = false;
    }
    facts->may_use_tables |= facts->runs_unseen_code || !sql_stays_in_transaction(facts->kind);
    return true;
}
