/* The settings of a connection that change how values are described and converted. */
#ifndef TURNOUT_CONVERT_OPTIONS_H
#define TURNOUT_CONVERT_OPTIONS_H

#include <stdbool.h>

struct convert_options {
    bool odbc2; /* the application asked for SQL_OV_ODBC2 */
    bool wide;  /* text is described as SQL_WCHAR and its kin */

    /* As the DSN keys of the same names. */
    bool pad_space;
    bool no_bigint;
    bool no_binary_result;
    bool no_date_overflow;
    bool zero_date_to_min;
    bool min_date_to_zero;
    bool zero_date_is_error;
    bool time_as_text;
    unsigned max_column_size; /* 0 for no limit */
};

#endif
