#include "convert/c_types.h"

#include "base/wide.h"
#include "convert/kinds.h"

enum {
    LOWEST_CODE = SQL_C_UTINYINT,
    HIGHEST_CODE = SQL_INTERVAL_MINUTE_TO_SECOND,
    CODE_COUNT = HIGHEST_CODE - LOWEST_CODE + 1,

    DEFAULT_NUMERIC_PRECISION = 38,
    DEFAULT_SECONDS_PRECISION = 6,
};

#define TYPE(type, ...) [(type)-LOWEST_CODE] = {.code = (type), __VA_ARGS__}
#define C_TYPE(type, holds, c_struct) TYPE(type, .kind = (holds), .size = sizeof(c_struct))
#define C_UNSIGNED(type, c_struct)                                                                 \
    TYPE(type, .kind = KIND_INTEGER, .size = sizeof(c_struct), .is_unsigned = true)
#define SQL_TYPE(type, holds, c_type, bytes)                                                       \
    TYPE(type, .kind = (holds), .default_c_type = (c_type), .size = (bytes))
#define INTERVAL(type, first, last)                                                                \
    TYPE(type, .kind = KIND_INTERVAL, .default_c_type = (type),                                    \
         .size = sizeof(SQL_INTERVAL_STRUCT), .first_field = (first), .last_field = (last))

/* An interval's C type and SQL type share a code. */
static const struct odbc_type intervals[CODE_COUNT] = {
    INTERVAL(SQL_INTERVAL_YEAR, FIELD_YEAR, FIELD_YEAR),
    INTERVAL(SQL_INTERVAL_MONTH, FIELD_MONTH, FIELD_MONTH),
    INTERVAL(SQL_INTERVAL_DAY, FIELD_DAY, FIELD_DAY),
    INTERVAL(SQL_INTERVAL_HOUR, FIELD_HOUR, FIELD_HOUR),
    INTERVAL(SQL_INTERVAL_MINUTE, FIELD_MINUTE, FIELD_MINUTE),
    INTERVAL(SQL_INTERVAL_SECOND, FIELD_SECOND, FIELD_SECOND),
    INTERVAL(SQL_INTERVAL_YEAR_TO_MONTH, FIELD_YEAR, FIELD_MONTH),
    INTERVAL(SQL_INTERVAL_DAY_TO_HOUR, FIELD_DAY, FIELD_HOUR),
    INTERVAL(SQL_INTERVAL_DAY_TO_MINUTE, FIELD_DAY, FIELD_MINUTE),
    INTERVAL(SQL_INTERVAL_DAY_TO_SECOND, FIELD_DAY, FIELD_SECOND),
    INTERVAL(SQL_INTERVAL_HOUR_TO_MINUTE, FIELD_HOUR, FIELD_MINUTE),
    INTERVAL(SQL_INTERVAL_HOUR_TO_SECOND, FIELD_HOUR, FIELD_SECOND),
    INTERVAL(SQL_INTERVAL_MINUTE_TO_SECOND, FIELD_MINUTE, FIELD_SECOND),
};

static const struct odbc_type c_types[CODE_COUNT] = {
    TYPE(SQL_C_CHAR, .kind = KIND_TEXT),
    TYPE(SQL_C_WCHAR, .kind = KIND_TEXT, .is_wide = true),
    TYPE(SQL_C_BINARY, .kind = KIND_BYTES),
    C_TYPE(SQL_C_BIT, KIND_BIT, SQLCHAR),
    C_TYPE(SQL_C_TINYINT, KIND_INTEGER, SQLSCHAR),
    C_TYPE(SQL_C_STINYINT, KIND_INTEGER, SQLSCHAR),
    C_TYPE(SQL_C_SHORT, KIND_INTEGER, SQLSMALLINT),
    C_TYPE(SQL_C_SSHORT, KIND_INTEGER, SQLSMALLINT),
    C_TYPE(SQL_C_LONG, KIND_INTEGER, SQLINTEGER),
    C_TYPE(SQL_C_SLONG, KIND_INTEGER, SQLINTEGER),
    C_TYPE(SQL_C_SBIGINT, KIND_INTEGER, SQLBIGINT),
    C_UNSIGNED(SQL_C_UTINYINT, SQLCHAR),
    C_UNSIGNED(SQL_C_USHORT, SQLUSMALLINT),
    C_UNSIGNED(SQL_C_ULONG, SQLUINTEGER),
    C_UNSIGNED(SQL_C_UBIGINT, SQLUBIGINT),
    C_TYPE(SQL_C_NUMERIC, KIND_DECIMAL, SQL_NUMERIC_STRUCT),
    C_TYPE(SQL_C_FLOAT, KIND_REAL, SQLREAL),
    C_TYPE(SQL_C_DOUBLE, KIND_REAL, SQLDOUBLE),
    C_TYPE(SQL_C_DATE, KIND_DATE, SQL_DATE_STRUCT),
    C_TYPE(SQL_C_TYPE_DATE, KIND_DATE, SQL_DATE_STRUCT),
    C_TYPE(SQL_C_TIME, KIND_TIME, SQL_TIME_STRUCT),
    C_TYPE(SQL_C_TYPE_TIME, KIND_TIME, SQL_TIME_STRUCT),
    C_TYPE(SQL_C_TIMESTAMP, KIND_TIMESTAMP, SQL_TIMESTAMP_STRUCT),
    C_TYPE(SQL_C_TYPE_TIMESTAMP, KIND_TIMESTAMP, SQL_TIMESTAMP_STRUCT),
    C_TYPE(SQL_C_GUID, KIND_GUID, SQLGUID),
};

static const struct odbc_type sql_types[CODE_COUNT] = {
    SQL_TYPE(SQL_CHAR, KIND_TEXT, SQL_C_CHAR, 0),
    SQL_TYPE(SQL_VARCHAR, KIND_TEXT, SQL_C_CHAR, 0),
    SQL_TYPE(SQL_LONGVARCHAR, KIND_TEXT, SQL_C_CHAR, 0),
    SQL_TYPE(SQL_WCHAR, KIND_TEXT, SQL_C_WCHAR, 0),
    SQL_TYPE(SQL_WVARCHAR, KIND_TEXT, SQL_C_WCHAR, 0),
    SQL_TYPE(SQL_WLONGVARCHAR, KIND_TEXT, SQL_C_WCHAR, 0),
    SQL_TYPE(SQL_BINARY, KIND_BYTES, SQL_C_BINARY, 0),
    SQL_TYPE(SQL_VARBINARY, KIND_BYTES, SQL_C_BINARY, 0),
    SQL_TYPE(SQL_LONGVARBINARY, KIND_BYTES, SQL_C_BINARY, 0),
    SQL_TYPE(SQL_BIT, KIND_BIT, SQL_C_BIT, 1),
    SQL_TYPE(SQL_TINYINT, KIND_INTEGER, SQL_C_STINYINT, 1),
    SQL_TYPE(SQL_SMALLINT, KIND_INTEGER, SQL_C_SSHORT, 2),
    SQL_TYPE(SQL_INTEGER, KIND_INTEGER, SQL_C_SLONG, 4),
    SQL_TYPE(SQL_BIGINT, KIND_INTEGER, SQL_C_SBIGINT, 8),
    SQL_TYPE(SQL_DECIMAL, KIND_DECIMAL, SQL_C_CHAR, 0),
    SQL_TYPE(SQL_NUMERIC, KIND_DECIMAL, SQL_C_CHAR, 0),
    SQL_TYPE(SQL_REAL, KIND_REAL, SQL_C_FLOAT, 4),
    SQL_TYPE(SQL_FLOAT, KIND_REAL, SQL_C_DOUBLE, 8),
    SQL_TYPE(SQL_DOUBLE, KIND_REAL, SQL_C_DOUBLE, 8),
    SQL_TYPE(SQL_DATE, KIND_DATE, SQL_C_DATE, 0),
    SQL_TYPE(SQL_TYPE_DATE, KIND_DATE, SQL_C_TYPE_DATE, 0),
    SQL_TYPE(SQL_TIME, KIND_TIME, SQL_C_TIME, 0),
    SQL_TYPE(SQL_TYPE_TIME, KIND_TIME, SQL_C_TYPE_TIME, 0),
    SQL_TYPE(SQL_TIMESTAMP, KIND_TIMESTAMP, SQL_C_TIMESTAMP, 0),
    SQL_TYPE(SQL_TYPE_TIMESTAMP, KIND_TIMESTAMP, SQL_C_TYPE_TIMESTAMP, 0),
    SQL_TYPE(SQL_GUID, KIND_GUID, SQL_C_GUID, 0),
};

static const struct odbc_type *type_find(const struct odbc_type *table, SQLSMALLINT code)
{
    if (code < LOWEST_CODE || code > HIGHEST_CODE)
        return NULL;
    const struct odbc_type *type =
        &(code >= SQL_INTERVAL_YEAR ? intervals : table)[code - LOWEST_CODE];
    return type->kind == KIND_NONE ? NULL : type;
}

const struct odbc_type *c_type_find(SQLSMALLINT code)
{
    return type_find(c_types, code);
}

const struct odbc_type *sql_type_find(SQLSMALLINT code)
{
    return type_find(sql_types, code);
}

struct c_format c_format_of(SQLSMALLINT c_type)
{
    return (struct c_format){
        .type = c_type,
        .precision =
            c_type == SQL_C_NUMERIC ? DEFAULT_NUMERIC_PRECISION : DEFAULT_SECONDS_PRECISION,
        .leading_precision = ANY_LEADING_PRECISION,
    };
}

bool c_type_is_valid(SQLSMALLINT c_type)
{
    return c_type == SQL_C_DEFAULT || c_type_find(c_type);
}

bool sql_type_is_valid(SQLSMALLINT sql_type)
{
    return sql_type_find(sql_type);
}

size_t c_type_size(SQLSMALLINT c_type)
{
    const struct odbc_type *type = c_type_find(c_type);
    return type ? type->size : 0;
}

SQLSMALLINT c_type_default(SQLSMALLINT sql_type, bool odbc2)
{
    const struct odbc_type *type = sql_type_find(sql_type);
    /* ODBC 2 has no 64-bit C type. */
    if (!type || (odbc2 && sql_type == SQL_BIGINT))
        return SQL_C_CHAR;
    return type->default_c_type;
}

SQLSMALLINT sql_type_default(SQLSMALLINT c_type)
{
    static const SQLSMALLINT by_kind[KIND_COUNT] = {
        [KIND_TEXT] = SQL_VARCHAR,
        [KIND_BYTES] = SQL_VARBINARY,
        [KIND_BIT] = SQL_BIT,
        [KIND_INTEGER] = SQL_BIGINT,
        [KIND_DECIMAL] = SQL_DECIMAL,
        [KIND_REAL] = SQL_DOUBLE,
        [KIND_DATE] = SQL_TYPE_DATE,
        [KIND_TIME] = SQL_TYPE_TIME,
        [KIND_TIMESTAMP] = SQL_TYPE_TIMESTAMP,
        [KIND_GUID] = SQL_GUID,
    };
    const struct odbc_type *type = c_type_find(c_type);
    if (!type)
        return SQL_UNKNOWN_TYPE;
    if (type->kind == KIND_INTERVAL)
        return c_type;
    return by_kind[type->kind];
}

enum convert_status c_value_bytes(SQLSMALLINT c_type, size_t unit, const void *data, SQLLEN length,
                                  struct span *bytes)
{
    *bytes = (struct span){NULL, 0};
    if (length == SQL_NULL_DATA)
        return CONVERT_OK;
    size_t size = c_type_size(c_type);
    if (!data && (size > 0 || length != 0))
        return CONVERT_NULL_POINTER;
    if (size == 0 && length == SQL_NTS)
        size = unit > 1 ? wide_size(data, unit) : strlen(data);
    else if (size == 0 && length < 0)
        return CONVERT_BAD_LENGTH;
    else if (size == 0)
        size = (size_t)length;
    *bytes = (struct span){data ? data : "", size};
    return CONVERT_OK;
}
