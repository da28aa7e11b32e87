/*
 * Values of ODBC's C types as text, so that a table of cases can hold them. Nothing here uses the
 * driver's own conversions.
 *
 *     wide text   its UTF-8                 bytes, GUID   00FF
 *     numeric     -12345678e-3              timestamp     2024-02-29 01:02:03.000450000
 *     interval    -1 2 3 4 5: days to fraction, or years and months
 */
#ifndef SUPPORT_C_TEXT_H
#define SUPPORT_C_TEXT_H

#include <sqlext.h>
#include <stddef.h>
#include <stdint.h>

enum {
    C_TEXT_SIZE = 1024
};

/* Room for a value of any C type. */
union c_buffer {
    char bytes[C_TEXT_SIZE];
    SQLWCHAR wide[C_TEXT_SIZE / 2];
    int8_t tiny;
    int16_t small;
    int32_t medium;
    int64_t big;
    float single;
    double real;
    SQL_NUMERIC_STRUCT numeric;
    SQL_TIME_STRUCT time;
    SQL_TIMESTAMP_STRUCT timestamp;
    SQLGUID guid;
    SQL_INTERVAL_STRUCT interval;
};

/* `size` is in bytes, and counts only for characters and bytes. */
void c_text_show(char text[C_TEXT_SIZE], SQLSMALLINT c_type, const union c_buffer *value,
                 size_t size);

/* Returns the size of characters or bytes. */
size_t c_text_read(const char *text, SQLSMALLINT c_type, union c_buffer *value);

/* Through iconv. Returns the bytes made, without the terminator that it adds. */
size_t c_text_recode(const char *to, const char *from, const void *text, size_t size, void *out,
                     size_t capacity);

#endif
