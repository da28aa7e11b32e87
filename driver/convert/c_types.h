/* ODBC's C types and SQL types, by their concise codes. ODBC 2's date codes are accepted too. */
#ifndef TURNOUT_CONVERT_C_TYPES_H
#define TURNOUT_CONVERT_C_TYPES_H

#include "convert/status.h"

#include "base/span.h"

#include <sqlext.h>

/* What an application's descriptor record says of its buffer. */
struct c_format {
    SQLSMALLINT type;             /* may be SQL_C_DEFAULT */
    SQLSMALLINT precision;        /* SQL_C_NUMERIC's digits; an interval's fractional digits */
    SQLSMALLINT scale;            /* SQL_C_NUMERIC's */
    SQLINTEGER leading_precision; /* an interval's */
    bool scale_decides;           /* even a scale of 0 overrules that in an SQL_NUMERIC_STRUCT */
};

enum {
    /* Of an interval for which the application has set none: all that its structure holds. */
    ANY_LEADING_PRECISION = 10
};

/* With the default precisions, as SQLGetData uses them unless given SQL_ARD_TYPE. */
struct c_format c_format_of(SQLSMALLINT c_type);

struct odbc_type; /* see convert/kinds.h */

/* NULL for a code that names none, as SQL_C_DEFAULT does not. */
const struct odbc_type *c_type_find(SQLSMALLINT code);
const struct odbc_type *sql_type_find(SQLSMALLINT code);

/* SQL_C_DEFAULT is valid. */
bool c_type_is_valid(SQLSMALLINT c_type);
bool sql_type_is_valid(SQLSMALLINT sql_type);

/* 0 for characters and bytes, whose buffers have a length. */
size_t c_type_size(SQLSMALLINT c_type);

/* What SQL_C_DEFAULT means for a parameter of `sql_type`. */
SQLSMALLINT c_type_default(SQLSMALLINT sql_type, bool odbc2);

/* The SQL type that holds every value of a C type; SQL_UNKNOWN_TYPE for SQL_C_DEFAULT. */
SQLSMALLINT sql_type_default(SQLSMALLINT c_type);

/*
 * The bytes of an input value, or of one SQLPutData piece. `length` is a count of bytes, SQL_NTS
 * or SQL_NULL_DATA, which gives NULL data; types of a fixed size ignore all but the last.
 * `c_type` is not SQL_C_DEFAULT, and `unit` is the size of its terminator.
 */
enum convert_status c_value_bytes(SQLSMALLINT c_type, size_t unit, const void *data, SQLLEN length,
                                  struct span *bytes);

#endif
