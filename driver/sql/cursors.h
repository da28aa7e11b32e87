/* What updatable cursors need to know about SQL text. The text's escapes are already translated. */
#ifndef TURNOUT_SQL_CURSORS_H
#define TURNOUT_SQL_CURSORS_H

#include "base/error.h"
#include "sql/lexer.h"

/* An UPDATE or DELETE that ends in WHERE CURRENT OF. The names are unquoted. */
struct sql_positioned {
    char *cursor;   /* NULL when the statement is not one */
    char *database; /* "" when the table is not qualified */
    char *table;
    size_t offset; /* of the word CURRENT */
    bool is_delete;
    bool ignores_errors; /* so it may count a row that it left as it was */
};

/*
 * Fails for lack of memory, or with 42000 when such a statement has more than one table. It looks
 * at every token of an UPDATE or DELETE, and at only the first of anything else.
 */
bool sql_positioned_read(struct sql_positioned *positioned, struct span sql, struct sql_mode mode,
                         struct error *error);
void sql_positioned_free(struct sql_positioned *positioned);

/* What such an UPDATE gives one column. */
struct sql_assignment {
    struct sql_token column;
    /* A string, an unsigned number, NULL or a marker; TOKEN_END for any other expression. */
    struct sql_token value;
};

/* Reads the next of them, from a lexer that starts at the statement's text; false at the end. */
bool sql_positioned_next_assignment(struct sql_lexer *lexer, struct sql_assignment *assignment);

/*
 * Whether each row of a SELECT is one row of one table: it has no join, derived table, set
 * operation, DISTINCT, GROUP BY or HAVING. Column metadata alone cannot tell a self-join.
 */
bool sql_selects_table_rows(struct span sql, struct sql_mode mode);

#endif
