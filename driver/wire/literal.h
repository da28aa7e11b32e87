/*
 * Values and names written into SQL text, so that they stay data under every sql_mode. The caller
 * keeps them apart from the words on either side.
 */
#ifndef TURNOUT_WIRE_LITERAL_H
#define TURNOUT_WIRE_LITERAL_H

#include "base/buffer.h"
#include "wire/param.h"

/* Text in `charset`, the server's name for it. Safe whatever the session's character set. */
void wire_literal_append_text(struct buffer *sql, struct span text, const char *charset);

/*
 * A literal that means what `param` would as a bound parameter; false for NaN or an infinity. Text
 * is in `charset`, which is the session's unless `session_may_differ` by the time it is read.
 * Text with a backslash or a NUL has the default collation of `charset`, not the session's.
 */
bool wire_literal_append_param(struct buffer *sql, const struct wire_param *param,
                               const char *charset, bool session_may_differ);

/* A UTF-8 identifier, in backticks. */
void wire_literal_append_name(struct buffer *sql, struct span name);

#endif
