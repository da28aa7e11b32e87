/* How a conversion ended, and the diagnostic that stands for it. */
#ifndef TURNOUT_CONVERT_STATUS_H
#define TURNOUT_CONVERT_STATUS_H

#include <stdbool.h>

enum convert_status {
    CONVERT_OK,
    CONVERT_NULL,    /* the value counts as NULL; never leaves this folder */
    CONVERT_NO_DATA, /* fetch_piece: all of the value has been returned */

    /* Warnings: a value was delivered. */
    CONVERT_TRUNCATED,
    CONVERT_FRACTION_DROPPED,
    CONVERT_FRACTION_UNDECLARED,
    CONVERT_TAKEN_AS_TRUE,
    CONVERT_CHARACTER_REPLACED,
    CONVERT_BITS_GUESSED,

    /* Errors. */
    CONVERT_RESTRICTED,
    CONVERT_DIGITS_LOST,
    CONVERT_NO_INDICATOR,
    CONVERT_OUT_OF_RANGE,
    CONVERT_NO_ROOM,
    CONVERT_BAD_DATETIME,
    CONVERT_ZERO_DATE,
    CONVERT_TIME_OUT_OF_DAY,
    CONVERT_DATETIME_OVERFLOW,
    CONVERT_INTERVAL_OVERFLOW,
    CONVERT_BAD_LITERAL,
    CONVERT_BAD_CHARACTER,
    CONVERT_NO_MEMORY,
    CONVERT_BAD_C_TYPE,
    CONVERT_BAD_SQL_TYPE,
    CONVERT_NULL_POINTER,
    CONVERT_BAD_LENGTH,
    CONVERT_BAD_PRECISION,
    CONVERT_UNKNOWN_CHARSET,
};

static inline bool convert_failed(enum convert_status status)
{
    return status >= CONVERT_RESTRICTED;
}

/* For warnings and errors. */
const char *convert_sqlstate(enum convert_status status);
const char *convert_message(enum convert_status status);

#endif
