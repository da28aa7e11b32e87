/* Reading an INSERT or REPLACE far enough to tell whether it leaves the key to the server. */
#ifndef TURNOUT_SQL_INSERT_KEY_H
#define TURNOUT_SQL_INSERT_KEY_H

#include "sql/lexer.h"

/* Its spans borrow the SQL, and keep their quotes. */
struct sql_insert {
    struct span database; /* its data is NULL when the table is not qualified */
    struct span table;
    bool ignores_errors;
    bool updates_duplicates;
    struct sql_lexer rest;
};

/* For a lone statement. False if it is not an INSERT or REPLACE. */
bool sql_insert_read(struct sql_insert *insert, struct span sql, struct sql_mode mode);

enum key_source {
    KEY_LEFT_TO_SERVER, /* the column is left out, or gets NULL, DEFAULT or 0 */
    KEY_FROM_MARKER,
    KEY_GIVEN, /* or may be */
};

/*
 * What the first row has for `column`, which stands at `position` from 0 when no columns are
 * listed; SIZE_MAX if it then has no place. With KEY_FROM_MARKER, `*marker` points at the `?`.
 * It is KEY_GIVEN too if that row may make no key, and a later one may give its own.
 */
enum key_source sql_insert_key_source(const struct sql_insert *insert, struct span column,
                                      size_t position, const char **marker);

#endif
