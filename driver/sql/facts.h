/*
 * What SQL text does, as far as routing and recovery need to know. Every doubt is settled on the
 * safe side: a write rather than a read, may commit rather than does not.
 */
#ifndef TURNOUT_SQL_FACTS_H
#define TURNOUT_SQL_FACTS_H

#include "base/error.h"
#include "base/span.h"
#include "sql/mode.h"

enum statement_kind {
    /*
     * SELECT, SHOW, DESCRIBE, EXPLAIN or WITH...SELECT with no locking clause, INTO, assignment,
     * sequence, lock function, or function that is not built in; or several of these.
     */
    STATEMENT_PLAIN_READ,
    STATEMENT_BEGIN,    /* a lone BEGIN or START TRANSACTION */
    STATEMENT_COMMIT,   /* a lone COMMIT in any spelling */
    STATEMENT_ROLLBACK, /* a lone ROLLBACK of the whole transaction, with no chain or release */
    /* Cannot end a transaction: DML, other SELECTs, DO, USE, savepoints, most SETs. */
    STATEMENT_OTHER,
    /*
     * DDL, CALL, EXECUTE, compound statements, SET autocommit, LOCK, XA, administration, anything
     * unknown, and several statements of which any is one of these or begins or ends a transaction.
     */
    STATEMENT_MAY_COMMIT,
};

static inline bool sql_stays_in_transaction(enum statement_kind kind)
{
    return kind == STATEMENT_PLAIN_READ || kind == STATEMENT_OTHER;
}

/* State that lives and dies with one link, and so pins a connection to it. */
enum pin_kind {
    PIN_TEMPORARY_TABLE,
    PIN_USER_VARIABLE,
    PIN_TABLE_LOCK, /* also FLUSH ... WITH READ LOCK, BACKUP locks and open HANDLERs */
    PIN_NAMED_LOCK,
    PIN_PREPARED_STATEMENT,
    PIN_XA_TRANSACTION,
    PIN_ROLE,
    PIN_KIND_COUNT,
};

/* Takes or gives up one such thing. A plain DROP TABLE gives up a temporary table of that name. */
struct pin_effect {
    enum pin_kind kind;
    bool releases;
    /*
     * Unquoted; in lower case where the server ignores case; "database.table" if so qualified.
     * NULL when the name is computed or there is none. A release with `all` set needs none.
     * Table locks are named for their sort, such as "tables", since each has its own release.
     */
    char *name;
    size_t marker; /* from 1: the parameter that holds a lock's name; else 0 */
    bool all;
};

/*
 * A session system variable that a SET assigns. SET NAMES and the like list each that they set;
 * SET SESSION TRANSACTION lists tx_isolation and tx_read_only, whatever the server calls them.
 */
struct variable_effect {
    char *name; /* in lower case */
    bool to_default;
};

struct sql_facts {
    enum statement_kind kind;
    size_t statement_count;

    bool is_select;        /* a lone SELECT or WITH...SELECT, perhaps in parentheses */
    bool is_call;          /* a lone CALL */
    bool is_insert;        /* a lone INSERT or REPLACE ... VALUES or SET, without RETURNING */
    bool is_load;          /* a lone LOAD DATA or LOAD XML */
    bool sets_savepoint;   /* a lone SAVEPOINT */
    bool changes_rows;     /* has an INSERT, REPLACE, UPDATE, DELETE or LOAD */
    bool runs_unseen_code; /* CALL, EXECUTE, a compound statement, or a function not built in */
    bool changes_database; /* USE or DROP DATABASE */
    bool is_ping;          /* starts with the comment that asks for a ping */
    bool shows_turnout_status;
    bool shows_turnout_hosts;
    bool has_statement_settings; /* MariaDB's SET STATEMENT ... FOR; not listed in `variables` */
    /* False only for a plain read or STATEMENT_OTHER that surely opens none, such as SELECT 1. */
    bool may_use_tables;

    /* SET TRANSACTION without SESSION, or SET @@tx_isolation and its kin without a scope. */
    bool sets_next_transaction;
    /* And no later statement of the text may have used that up. */
    bool leaves_next_transaction_set;
    /* Names REPEATABLE READ, SERIALIZABLE or WITH CONSISTENT SNAPSHOT for a transaction. */
    bool asks_for_snapshot;
    /* Says READ WRITE, or assigns tx_read_only or transaction_read_only in any way. */
    bool may_lift_read_only;
    /* Says READ WRITE, or gives one of those, unless the global one, a value that may be off. */
    bool says_read_write;

    /*
     * ROW_COUNT(), FOUND_ROWS(), SHOW WARNINGS or ERRORS, GET DIAGNOSTICS, @@warning_count...;
     * unless an earlier statement of the text leaves the outcome that is read.
     */
    bool reads_last_outcome;
    /* NEXTVAL in any spelling. */
    bool draws_from_sequence;
    /* LASTVAL in any spelling, unless of the sequence that the text has just drawn from. */
    bool reads_last_drawn;
    /* LAST_INSERT_ID() without an argument, @@last_insert_id or @@identity. */
    bool reads_last_insert_id;
    /* It does so only after an earlier statement of the text that is likely to have set it. */
    bool reads_own_insert_id;
    /* Can change it unreported: LOAD, INSERT or REPLACE ... RETURNING, or LAST_INSERT_ID(value). */
    bool may_hide_insert_id;
    /*
     * The answer depends on which server or session gives it: any variable, any SHOW,
     * CONNECTION_ID() and its kin, SQL_CALC_FOUND_ROWS, or the server's own schemas.
     */
    bool is_session_bound;
    /* Reads or assigns a user variable anywhere in the text; or names an account's @host. */
    bool names_user_variable;
    /* Has IN, ANY, SOME or ALL before a query in parentheses. */
    bool compares_with_subquery;

    size_t *markers; /* the offset of each `?` */
    size_t marker_count;
    struct pin_effect *pins; /* in the order that they happen */
    size_t pin_count;
    struct variable_effect *variables;
    size_t variable_count;
    char *local_file; /* unescaped: what the first LOAD DATA or LOAD XML LOCAL names, or NULL */
};

static inline bool sql_is_lone_read(const struct sql_facts *facts)
{
    return facts->kind == STATEMENT_PLAIN_READ && facts->statement_count == 1;
}

/*
 * Whether the text may run a procedure, or other unseen code that can begin and end transactions.
 * A stored function cannot.
 */
static inline bool sql_runs_procedure(const struct sql_facts *facts)
{
    return facts->runs_unseen_code && facts->kind == STATEMENT_MAY_COMMIT;
}

static inline bool sql_ends_transaction(const struct sql_facts *facts)
{
    return facts->kind == STATEMENT_COMMIT || facts->kind == STATEMENT_ROLLBACK;
}

/* DDL, and all else that may commit without being a SET or running unseen code. */
static inline bool sql_is_definition(const struct sql_facts *facts)
{
    return facts->kind == STATEMENT_MAY_COMMIT && !facts->runs_unseen_code &&
           facts->variable_count == 0;
}

/* As far as the text shows: a write inside a stored function is not seen. */
static inline bool sql_may_write(const struct sql_facts *facts)
{
    bool only_sets = facts->statement_count == 1 && facts->variable_count > 0;
    return facts->changes_rows || facts->draws_from_sequence ||
           (facts->kind == STATEMENT_MAY_COMMIT && !only_sets);
}

/* Whether it starts or prepares a transaction as READ WRITE, which a read-only session allows. */
static inline bool sql_makes_transaction_writable(const struct sql_facts *facts)
{
    return facts->says_read_write &&
           (facts->kind == STATEMENT_BEGIN || facts->sets_next_transaction ||
            facts->has_statement_settings || facts->statement_count > 1 ||
            sql_runs_procedure(facts));
}

/* Whether text that now reads as `now` is safely sent and recovered as the `known` that it was. */
bool sql_facts_still_hold(const struct sql_facts *known, const struct sql_facts *now);

void sql_facts_free(struct sql_facts *facts);

#endif
