/*
 * One pass over SQL text that fills in its facts; shared by the files behind sql/facts.h. A
 * semicolon stops the scan like the end of the text, so no reader can run into the next statement.
 */
#ifndef TURNOUT_SQL_SCAN_H
#define TURNOUT_SQL_SCAN_H

#include "sql/facts.h"
#include "sql/lexer.h"

/* What is known of the statement being read. */
struct scan_statement {
    enum statement_kind kind;
    bool has_effect; /* rules out a plain read */
    bool changes_rows;
    bool has_returning;
    bool reads_found_rows;
    bool has_conditional_code;
    bool assigns_every_variable; /* as CALL and LOAD DATA may */
    bool may_skip_expressions;   /* they are evaluated for each row, or only explained */
    const char *assigned_value;  /* where the value of SET's current item starts */
};

struct scan {
    struct sql_facts *facts;
    const char *start;
    struct sql_lexer lexer;
    struct sql_token token;
    struct sql_token previous;
    struct scan_statement statement;
    struct span qualifier;  /* the last name that stood before a dot */
    struct span last_drawn; /* the name of the sequence, without its database */
    /* What is read from here on may not be what runs, so nothing in it gives up a pin. */
    bool doubtful;
    bool has_new_lexical_rules;
    bool out_of_memory;
};

static inline bool scan_at_end(const struct scan *scan)
{
    return scan->token.kind == TOKEN_END || scan->token.symbol == ';';
}

/* Moves on by one token, even past a semicolon. */
void scan_advance(struct scan *scan);

/* These move on if the current token is the one given. */
bool scan_accept(struct scan *scan, const char *word);
bool scan_accept_symbol(struct scan *scan, char symbol);
bool scan_accept_any(struct scan *scan, const char *const *words);

/* Passes over what is not run, up to `word` or, if that is NULL or absent, the statement's end. */
void scan_skip_to(struct scan *scan, const char *word);

/* Takes a name with any qualifiers, and appends it unquoted unless `name` is NULL. */
bool scan_name(struct scan *scan, struct buffer *name);

/* The buffer's text for the facts to own, or NULL with out_of_memory set. Empties the buffer. */
char *scan_keep(struct scan *scan, struct buffer *text, bool lower_case);
/* The same for what one token stands for. */
char *scan_keep_token(struct scan *scan, const struct sql_token *token, bool lower_case);
char *scan_keep_text(struct scan *scan, const char *text);

/* These take over the name. */
void scan_add_pin(struct scan *scan, struct pin_effect pin);
void scan_add_variable(struct scan *scan, struct variable_effect variable);

/* Takes back each release of a named lock among the pins from number `first` on. */
void scan_forget_lock_releases(struct scan *scan, size_t first);

#endif
