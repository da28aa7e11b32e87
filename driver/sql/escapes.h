/* ODBC's escape sequences, rewritten as the SQL that the servers speak. */
#ifndef TURNOUT_SQL_ESCAPES_H
#define TURNOUT_SQL_ESCAPES_H

#include "base/buffer.h"
#include "base/error.h"
#include "sql/mode.h"

enum {
    ESCAPES_MAX_DEPTH = 64
};

/* When false, the text is its own translation and need not be copied. */
static inline bool sql_escapes_possible(struct span sql)
{
    return sql.size > 0 && memchr(sql.data, '{', sql.size) != NULL;
}

/*
 * Appends `sql` to `native`. Parameter markers keep their number and order, except that
 * {? = call f(...)} loses its first and becomes SELECT f(...).
 */
bool sql_escapes_translate(struct buffer *native, struct span sql, struct sql_mode mode,
                           struct error *error);

/* Whether `sql`, not yet translated, starts with {? = call. */
bool sql_escapes_return_value(struct span sql, struct sql_mode mode);

#endif
