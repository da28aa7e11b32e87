/* Column 0. A bookmark is its row's number, in four bytes. */
#ifndef TURNOUT_ODBC_COLUMNS_BOOKMARK_H
#define TURNOUT_ODBC_COLUMNS_BOOKMARK_H

#include "convert/fetch.h"

enum {
    BOOKMARK_SIZE = sizeof(uint32_t)
};

bool bookmark_type_is_valid(SQLSMALLINT c_type);

/* `c_type` with SQL_C_DEFAULT resolved, by the value of SQL_ATTR_USE_BOOKMARKS. */
SQLSMALLINT bookmark_type_of(SQLSMALLINT c_type, SQLULEN use_bookmarks);

enum convert_status bookmark_write(uint64_t row, SQLSMALLINT c_type, struct fetch_target target);

/* 0, which is no row, for NULL. */
uint64_t bookmark_read(const void *bookmark);

#endif
