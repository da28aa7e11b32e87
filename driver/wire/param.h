/* A parameter's value, ready for the server. */
#ifndef TURNOUT_WIRE_PARAM_H
#define TURNOUT_WIRE_PARAM_H

#include "base/span.h"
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

#endif
