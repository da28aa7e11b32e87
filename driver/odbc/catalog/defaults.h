/* A column's default as ODBC writes it, from the different ways that the servers do. */
#ifndef TURNOUT_ODBC_CATALOG_DEFAULTS_H
#define TURNOUT_ODBC_CATALOG_DEFAULTS_H

#include "base/buffer.h"
#include "wire/server.h"

/* Cells of information_schema.COLUMNS. */
struct column_default {
    struct span value;
    struct span declaration;
    struct span extra;
    bool is_nullable;
};

/*
 * Text in quotes, a number or an expression as it is, the word NULL, or SQL NULL for no default.
 * The result may borrow `room`, whose contents are replaced and which may be left failed.
 */
struct span column_default_text(const struct wire_server *server, struct column_default column,
                                struct buffer *room);

#endif
