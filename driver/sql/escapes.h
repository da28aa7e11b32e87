/* ODBC's escape sequences, rewritten as the SQL that the servers speak. */
#ifndef TURNOUT_SQL_ESCAPES_H
#define TURNOUT_SQL_ESCAPES_H

#include "base/buffer.h"
#include "base/error.h"
#include "sql/mode.h"

/* Appends `sql` to `native`. Parameter markers keep their number and order. */
bool sql_escapes_translate(struct buffer *native, struct span sql, struct sql_mode mode,
                           struct error *error);

#endif
