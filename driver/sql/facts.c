#include "sql/facts.h"

#include "sql/scan.h"

#include <stdlib.h>

static bool stays_in_transaction(enum statement_kind kind)
{
    return kind == STATEMENT_PLAIN_READ || kind == STATEMENT_OTHER;
}

static enum statement_kind combine(enum statement_kind left, enum statement_kind right)
{
    if (left == STATEMENT_PLAIN_READ && right == STATEMENT_PLAIN_READ)
        return STATEMENT_PLAIN_READ;
    return stays_in_transaction(left) && stays_in_transaction(right) ? STATEMENT_OTHER
                                                                     : STATEMENT_MAY_COMMIT;
}

static void read_statements(struct scan *scan)
{
    struct sql_facts *facts = scan->facts;
    scan_advance(scan);
    while (scan->token.kind != TOKEN_END) {
        if (scan_accept_symbol(scan, ';'))
            continue;
        /* Without a conditional semicolon, this would be more of the statement before it. */
        scan->statement = (struct scan_statement){
            .has_conditional_code = scan->token.conditional || scan->previous.conditional,
        };
        scan_statement(scan);
        enum statement_kind kind = scan->statement.kind;
        facts->kind = facts->statement_count++ == 0 ? kind : combine(facts->kind, kind);
        facts->changes_rows |= scan->statement.changes_rows;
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
    }
    if (facts->statement_count > 1 || scan.lexer.ambiguous) {
        facts->is_select = facts->is_call = facts->is_insert = facts->sets_savepoint = false;
        facts->shows_turnout_status = facts->shows_turnout_hosts = false;
    }
    facts->may_use_tables |=
        facts->changes_rows || facts->runs_unseen_code || !stays_in_transaction(facts->kind);
    return true;
}

void sql_facts_free(struct sql_facts *facts)
{
    for (size_t i = 0; i < facts->hold_count; i++)
        free(facts->holds[i].name);
    for (size_t i = 0; i < facts->variable_count; i++)
        free(facts->variables[i].name);
    free(facts->markers);
    free(facts->holds);
    free(facts->variables);
    free(facts->local_file);
    *facts = (struct sql_facts){.kind = STATEMENT_OTHER};
}
