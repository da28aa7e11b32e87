/* The settings of a connection that change how values are described and converted. */
#ifndef TURNOUT_CONVERT_OPTIONS_H
#define TURNOUT_CONVERT_OPTIONS_H

#include "base/utf.h"
#include "config/value_keys.h"

struct convert_options {
    bool odbc2; /* the application asked for SQL_OV_ODBC2 */
    bool wide;  /* text is described as SQL_WCHAR and its kin */
    /* The most bytes that a character is described as taking; 0 for the four of UTF-8 and UTF-16.
     */
    unsigned character_size;
    bool utf32; /* SQLWCHAR has four bytes */
    struct value_keys keys;
};

static inline size_t wide_unit(const struct convert_options *options)
{
    return options->utf32 ? UTF32_UNIT : UTF16_UNIT;
}

#endif
