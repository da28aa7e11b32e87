#include "support/c_text.h"

#include "support/fail.h"

#include <iconv.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum shape {
    SHAPE_NARROW,
    SHAPE_WIDE,
    SHAPE_BYTES,
    SHAPE_SIGNED,
    SHAPE_UNSIGNED,
    SHAPE_REAL,
    SHAPE_NUMERIC,
    SHAPE_DATE,
    SHAPE_TIME,
    SHAPE_TIMESTAMP,
    SHAPE_GUID,
    SHAPE_MONTHS,
    SHAPE_SECONDS,
};

static const struct layout {
    SQLSMALLINT c_type;
    enum shape shape;
    size_t size;
} layouts[] = {
    {SQL_C_CHAR, SHAPE_NARROW, 0},
    {SQL_C_WCHAR, SHAPE_WIDE, 0},
    {SQL_C_BINARY, SHAPE_BYTES, 0},
    {SQL_C_BIT, SHAPE_UNSIGNED, 1},
    {SQL_C_STINYINT, SHAPE_SIGNED, 1},
    {SQL_C_UTINYINT, SHAPE_UNSIGNED, 1},
    {SQL_C_SSHORT, SHAPE_SIGNED, 2},
    {SQL_C_USHORT, SHAPE_UNSIGNED, 2},
    {SQL_C_SLONG, SHAPE_SIGNED, 4},
    {SQL_C_ULONG, SHAPE_UNSIGNED, 4},
    {SQL_C_SBIGINT, SHAPE_SIGNED, 8},
    {SQL_C_UBIGINT, SHAPE_UNSIGNED, 8},
    {SQL_C_FLOAT, SHAPE_REAL, 4},
    {SQL_C_DOUBLE, SHAPE_REAL, 8},
    {SQL_C_NUMERIC, SHAPE_NUMERIC, 0},
    {SQL_C_TYPE_DATE, SHAPE_DATE, 0},
    {SQL_C_TYPE_TIME, SHAPE_TIME, 0},
    {SQL_C_TYPE_TIMESTAMP, SHAPE_TIMESTAMP, 0},
    {SQL_C_GUID, SHAPE_GUID, 0},
    {SQL_C_INTERVAL_YEAR, SHAPE_MONTHS, 0},
    {SQL_C_INTERVAL_MONTH, SHAPE_MONTHS, 0},
    {SQL_C_INTERVAL_YEAR_TO_MONTH, SHAPE_MONTHS, 0},
};

static struct layout layout_of(SQLSMALLINT c_type)
{
    for (size_t i = 0; i < sizeof layouts / sizeof *layouts; i++) {
        if (layouts[i].c_type == c_type)
            return layouts[i];
    }
    if (c_type < SQL_C_INTERVAL_DAY)
        support_fail("no text for C type %d", c_type);
    return (struct layout){c_type, SHAPE_SECONDS, 0};
}

size_t c_text_recode(const char *to, const char *from, const void *text, size_t size, void *out,
                     size_t capacity)
{
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        support_fail("iconv cannot convert %s to %s", from, to);
    char *in = (char *)text;
    char *place = out;
    size_t room = capacity - sizeof(SQLWCHAR);
    if (iconv(converter, &in, &size, &place, &room) == (size_t)-1)
        support_fail("iconv stopped %zu bytes from the end of some %s", size, from);
    iconv_close(converter);
    memset(place, 0, sizeof(SQLWCHAR));
    return (size_t)(place - (char *)out);
}

static void show_hex(char *text, const void *bytes, size_t size)
{
    *text = '\0';
    for (size_t i = 0; i < size && i < C_TEXT_SIZE / 2 - 1; i++)
        must_print(text + 2 * i, 3, "%02X", ((const uint8_t *)bytes)[i]);
}

static void show_number(char *text, struct layout layout, const union c_buffer *value)
{
    int64_t integer = layout.size == 1   ? value->tiny
                      : layout.size == 2 ? value->small
                      : layout.size == 4 ? value->medium
                                         : value->big;
    if (layout.shape == SHAPE_SIGNED) {
        must_print(text, C_TEXT_SIZE, "%" PRId64, integer);
    } else if (layout.shape == SHAPE_UNSIGNED) {
        must_print(text, C_TEXT_SIZE, "%" PRIu64,
                   (uint64_t)integer & UINT64_MAX >> (64 - 8 * layout.size));
    } else if (layout.size == sizeof(float)) {
        must_print(text, C_TEXT_SIZE, "%.6g", value->single);
        if (strtof(text, NULL) != value->single)
            must_print(text, C_TEXT_SIZE, "%.9g", value->single);
    } else {
        must_print(text, C_TEXT_SIZE, "%.15g", value->real);
        if (strtod(text, NULL) != value->real)
            must_print(text, C_TEXT_SIZE, "%.17g", value->real);
    }
}

static void show_numeric(char *text, SQL_NUMERIC_STRUCT numeric)
{
    char digits[48] = "";
    char *start = digits + sizeof digits - 1;
    for (bool more = true; more;) {
        unsigned rest = 0;
        more = false;
        for (size_t i = SQL_MAX_NUMERIC_LEN; i-- > 0; rest %= 10) {
            rest = rest << 8 | numeric.val[i];
            numeric.val[i] = (SQLCHAR)(rest / 10);
            more = more || numeric.val[i];
        }
        *--start = (char)('0' + rest);
    }
    must_print(text, C_TEXT_SIZE, "%s%se%d", numeric.sign ? "" : "-", start, -numeric.scale);
}

void c_text_show(char text[C_TEXT_SIZE], SQLSMALLINT c_type, const union c_buffer *value,
                 size_t size)
{
    const SQL_TIMESTAMP_STRUCT *stamp = &value->timestamp;
    const SQL_DAY_SECOND_STRUCT *span = &value->interval.intval.day_second;
    const char *sign = value->interval.interval_sign ? "-" : "";
    struct layout layout = layout_of(c_type);
    switch (layout.shape) {
    case SHAPE_NARROW:
        must_print(text, C_TEXT_SIZE, "%.*s", (int)size, value->bytes);
        break;
    case SHAPE_WIDE:
        c_text_recode("UTF-8", "UTF-16LE", value->wide, size, text, C_TEXT_SIZE);
        break;
    case SHAPE_BYTES:
        show_hex(text, value->bytes, size);
        break;
    case SHAPE_NUMERIC:
        show_numeric(text, value->numeric);
        break;
    case SHAPE_DATE:
        must_print(text, C_TEXT_SIZE, "%04d-%02u-%02u", stamp->year, stamp->month, stamp->day);
        break;
    case SHAPE_TIME:
        must_print(text, C_TEXT_SIZE, "%02u:%02u:%02u", value->time.hour, value->time.minute,
                   value->time.second);
        break;
    case SHAPE_TIMESTAMP:
        must_print(text, C_TEXT_SIZE, "%04d-%02u-%02u %02u:%02u:%02u.%09u", stamp->year,
                   stamp->month, stamp->day, stamp->hour, stamp->minute, stamp->second,
                   stamp->fraction);
        break;
    case SHAPE_GUID:
        must_print(text, C_TEXT_SIZE, "%08X %04X %04X ", value->guid.Data1, value->guid.Data2,
                   value->guid.Data3);
        show_hex(text + strlen(text), value->guid.Data4, sizeof value->guid.Data4);
        break;
    case SHAPE_MONTHS:
        must_print(text, C_TEXT_SIZE, "%s%u %u", sign, span->day, span->hour);
        break;
    case SHAPE_SECONDS:
        must_print(text, C_TEXT_SIZE, "%s%u %u %u %u %u", sign, span->day, span->hour, span->minute,
                   span->second, span->fraction);
        break;
    default:
        show_number(text, layout, value);
    }
}

/* Takes a number and the one character after it. */
static uint32_t field_read(const char **text, int base)
{
    char *end = NULL;
    uint32_t value = (uint32_t)strtoul(*text, &end, base);
    *text = end + (*end != '\0');
    return value;
}

static size_t read_hex(const char *text, void *bytes)
{
    size_t size = strlen(text) / 2;
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] =
            (uint8_t)strtoul((char[]){text[2 * i], text[2 * i + 1], 0}, NULL, 16);
    return size;
}

static void read_number(const char *text, struct layout layout, union c_buffer *value)
{
    int64_t integer = (int64_t)strtoull(text, NULL, 10);
    if (layout.shape == SHAPE_REAL && layout.size == sizeof(float))
        value->single = strtof(text, NULL);
    else if (layout.shape == SHAPE_REAL)
        value->real = strtod(text, NULL);
    else if (layout.size == 1)
        value->tiny = (int8_t)integer;
    else if (layout.size == 2)
        value->small = (int16_t)integer;
    else if (layout.size == 4)
        value->medium = (int32_t)integer;
    else
        value->big = integer;
}

static void read_numeric(const char *text, SQL_NUMERIC_STRUCT *numeric)
{
    numeric->precision = 38;
    numeric->sign = *text != '-';
    for (text += *text == '-'; *text != 'e'; text++) {
        unsigned carry = (unsigned)(*text - '0');
        for (size_t i = 0; i < SQL_MAX_NUMERIC_LEN; i++, carry >>= 8) {
            carry += numeric->val[i] * 10U;
            numeric->val[i] = (SQLCHAR)carry;
        }
    }
    numeric->scale = (SQLSCHAR)-strtol(text + 1, NULL, 10);
}

/* The structures of dates and times are runs of 16-bit fields, and an interval's of 32-bit ones. */
static void read_fields(const char *text, enum shape shape, union c_buffer *value)
{
    if (shape == SHAPE_MONTHS || shape == SHAPE_SECONDS) {
        value->interval.interval_sign = *text == '-';
        text += *text == '-';
        for (char *place = (char *)&value->interval.intval; *text; place += sizeof(uint32_t))
            memcpy(place, &(uint32_t){field_read(&text, 10)}, sizeof(uint32_t));
        return;
    }
    for (size_t i = 0; i < 6 && *text; i++)
        value->wide[i] = (SQLWCHAR)field_read(&text, 10);
    value->timestamp.fraction = field_read(&text, 10);
}

size_t c_text_read(const char *text, SQLSMALLINT c_type, union c_buffer *value)
{
    struct layout layout = layout_of(c_type);
    memset(value, 0, sizeof *value);
    if (layout.shape == SHAPE_NARROW) {
        must_print(value->bytes, sizeof value->bytes, "%s", text);
        return strlen(text);
    }
    if (layout.shape == SHAPE_WIDE)
        return c_text_recode("UTF-16LE", "UTF-8", text, strlen(text), value->wide,
                             sizeof value->wide);
    if (layout.shape == SHAPE_BYTES)
        return read_hex(text, value->bytes);
    if (layout.size > 0) {
        read_number(text, layout, value);
    } else if (layout.shape == SHAPE_NUMERIC) {
        read_numeric(text, &value->numeric);
    } else if (layout.shape == SHAPE_GUID) {
        value->guid.Data1 = field_read(&text, 16);
        value->guid.Data2 = (WORD)field_read(&text, 16);
        value->guid.Data3 = (WORD)field_read(&text, 16);
        read_hex(text, value->guid.Data4);
    } else {
        read_fields(text, layout.shape, value);
    }
    return 0;
}
