/* What the conversions need to know of a server's types. See convert/types.h. */
#ifndef TURNOUT_CONVERT_SERVER_TYPE_H
#define TURNOUT_CONVERT_SERVER_TYPE_H

#include "convert/kinds.h"

enum {
    /* A column's `decimals` from here up mean that it has no fixed number. */
    DECIMALS_NOT_FIXED = 31,
    MAX_FRACTION_DIGITS = 6,
    MAX_DECIMAL_PRECISION = 65,
    MAX_DECIMAL_SCALE = 38, /* MariaDB's */
};

struct column_traits {
    enum kind kind;
    SQLSMALLINT default_c_type;
    uint32_t characters; /* of CHAR(n), or the n of BIT(n) */
    bool is_unsigned;
    bool is_char; /* CHAR(n), which PAD_SPACE pads */
};

#endif
