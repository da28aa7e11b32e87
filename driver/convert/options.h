/* The settings of a connection that change how values are described and converted. */
#ifndef TURNOUT_CONVERT_OPTIONS_H
#define TURNOUT_CONVERT_OPTIONS_H

#include "config/value_keys.h"

struct convert_options {
    bool odbc2; /* the application asked for SQL_OV_ODBC2 */
    bool wide;  /* text is described as SQL_WCHAR and its kin */
    struct value_keys keys;
};

#endif
