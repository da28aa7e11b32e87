/*
 * ODBC's scalar functions that the servers lack, or define in another way. Any other name in a
 * {fn} escape is the server's own function.
 */
#ifndef TURNOUT_SQL_FUNCTIONS_H
#define TURNOUT_SQL_FUNCTIONS_H

#include "base/buffer.h"
#include "base/error.h"
#include "sql/mode.h"

enum {
    SQL_CALL_MAX_ARGUMENTS = 3
};

/* A call that is already written at the end of the output. Offsets are into that output. */
struct sql_call {
    struct span name;
    size_t start;
    size_t argument_count; /* offsets are kept for only the first few */
    /* The opening parenthesis, then the comma or parenthesis after each argument. */
    size_t separators[SQL_CALL_MAX_ARGUMENTS + 1];
};

/* Writes the call again if it needs that. Every argument that is a value is used once, in order. */
bool sql_call_rewrite(struct buffer *native, const struct sql_call *call, struct sql_mode mode,
                      struct error *error);

#endif
