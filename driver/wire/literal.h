/*
 * Values and names written into SQL text, so that they stay data under every sql_mode. The caller
 * keeps them apart from the words on either side.
 */
#ifndef TURNOUT_WIRE_LITERAL_H
#define TURNOUT_WIRE_LITERAL_H

#include "base/buffer.h"
#include "wire/param.h"

enum {
    /* No parameter's literal is longer than this and twice the value's size. */
    WIRE_LITERAL_OVERHEAD = 64
};

/* Text in `charset`, the server's name for it. Safe whatever the session's character set. */
void wire_literal_append_text(struct buffer *sql, struct span text, const char *charset);

/* The same, but always in hexadecimal, so that it has that character set and not the session's. */
void wire_literal_append_hex(struct buffer *sql, struct span bytes, const char *charset);

/* Where in SQL text a parameter goes. */
struct wire_literal_place {
    const char *charset;     /* of text values: the session's, when the SQL is sent */
    bool session_may_differ; /* by the time that the server reads this far */
    bool takes_expression;   /* and not only a literal */
    bool may_be_comment; /* a versioned one, where a server that passes over it ignores quotes */
};

/*
 * SQL that means what `param` would as a bound parameter; false for NaN or an infinity. Text that
 * is not safe in quotes has the default collation of its character set, not the session's.
 */
bool wire_literal_append_param(struct buffer *sql, const struct wire_param *param,
                               const struct wire_literal_place *place);

/* What stands between the quotes of a DATE's, TIME's or DATETIME's literal. */
void wire_literal_append_bare_time(struct buffer *sql, const struct wire_param *param);

/* A UTF-8 identifier, in backticks. */
void wire_literal_append_name(struct buffer *sql, struct span name);

#endif
