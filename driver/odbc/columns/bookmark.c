#include "odbc/columns/bookmark.h"

bool bookmark_type_is_valid(SQLSMALLINT c_type)
{
    static const SQLSMALLINT types[] = {SQL_C_VARBOOKMARK, SQL_C_ULONG,   SQL_C_SLONG,  SQL_C_LONG,
                                        SQL_C_UBIGINT,     SQL_C_SBIGINT, SQL_C_DEFAULT};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (types[i] == c_type)
            return true;
    return false;
}

SQLSMALLINT bookmark_type_of(SQLSMALLINT c_type, SQLULEN use_bookmarks)
{
    if (c_type != SQL_C_DEFAULT)
        return c_type;
    return use_bookmarks == SQL_UB_VARIABLE ? SQL_C_VARBOOKMARK : SQL_C_ULONG;
}

enum convert_status bookmark_write(uint64_t row, SQLSMALLINT c_type, struct fetch_target target)
{
    if (!bookmark_type_is_valid(c_type))
        return CONVERT_RESTRICTED;
    if (row > UINT32_MAX)
        return CONVERT_OUT_OF_RANGE;
    uint32_t narrow = (uint32_t)row;
    bool is_wide = c_type_size(c_type) == sizeof row;
    size_t size = is_wide ? sizeof row : sizeof narrow;
    size_t room = c_type == SQL_C_VARBOOKMARK && target.capacity < size ? target.capacity : size;
    if (target.data)
        memcpy(target.data, is_wide ? (const void *)&row : &narrow, room);
    return fetch_finish(room < size ? CONVERT_TRUNCATED : CONVERT_OK, (SQLLEN)size, target);
}

uint64_t bookmark_read(const void *bookmark)
{
    uint32_t row = 0;
    if (bookmark)
        memcpy(&row, bookmark, sizeof row);
    return row;
}
