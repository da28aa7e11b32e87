/* What ODBC's C types and SQL types hold, and which of them convert to which. */
#ifndef TURNOUT_CONVERT_KINDS_H
#define TURNOUT_CONVERT_KINDS_H

#include <sqlext.h>
#include <stdbool.h>
#include <stdint.h>

enum kind {
    KIND_NONE,
    KIND_TEXT,
    KIND_BYTES,
    KIND_BIT,
    KIND_BITS, /* BIT(n): bytes that are also a number */
    KIND_INTEGER,
    KIND_DECIMAL,
    KIND_REAL,
    KIND_DATE,
    KIND_TIME,
    KIND_TIMESTAMP,
    KIND_INTERVAL,
    KIND_GUID,
    KIND_COUNT,
};

enum interval_field {
    FIELD_YEAR,
    FIELD_MONTH,
    FIELD_DAY,
    FIELD_HOUR,
    FIELD_MINUTE,
    FIELD_SECOND,
};

struct odbc_type {
    SQLSMALLINT code;
    SQLSMALLINT default_c_type; /* of an SQL type */
    uint8_t kind;
    uint8_t size; /* of a C type, or of the number that an SQL type holds; 0 when it varies */
    uint8_t first_field; /* of an interval */
    uint8_t last_field;
    bool is_unsigned;
    bool is_wide;
};

/* ODBC's conversion tables, and the few additions that lose nothing. */
bool kind_converts(enum kind from, const struct odbc_type *to);

#endif
