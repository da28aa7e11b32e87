/* A parameter's value, ready for the server. */
#ifndef TURNOUT_WIRE_PARAM_H
#define TURNOUT_WIRE_PARAM_H

#include "base/buffer.h"
#include "wire/protocol.h"

struct wire_param {
    /*
     * TINY, SHORT, LONG, LONGLONG, FLOAT, DOUBLE, DATE, TIME, DATETIME, NEWDECIMAL, VAR_STRING
     * (text in the session's character set), BLOB (bytes) or NULL.
     */
    uint8_t type;
    bool is_unsigned;
    /* Borrowed, and encoded as a cell of a binary row (wire/row.h): NULL data is SQL NULL. */
    struct span value;
};

static inline bool wire_param_is_null(const struct wire_param *param)
{
    return !param->value.data || param->type == WIRE_TYPE_NULL;
}

/* Appends what follows the statement's id in an execute. */
void wire_params_append(struct buffer *packet, const struct wire_param *params, size_t count);

/* Of `row_count` runs of `count` parameters: whether each column, NULLs aside, has one type. */
bool wire_params_suit_bulk(const struct wire_param *params, size_t count, size_t row_count);

/* As wire_params_append, for MariaDB's bulk execute of rows that suit it. */
void wire_params_append_bulk(struct buffer *packet, const struct wire_param *params, size_t count,
                             size_t row_count);

#endif
