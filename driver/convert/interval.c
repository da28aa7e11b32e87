#include "convert/interval.h"

#include "convert/digits.h"

enum {
    /* Twelve digits of days, in seconds, fit in 64 bits. */
    MAX_LEADING_DIGITS = 12
};

static const struct {
    const char *name;
    uint32_t unit;
    char separator; /* before it, when it is not the first */
    size_t offset;
} fields[] = {
    [FIELD_YEAR] = {"YEAR", 12, 0, offsetof(SQL_INTERVAL_STRUCT, intval.year_month.year)},
    [FIELD_MONTH] = {"MONTH", 1, '-', offsetof(SQL_INTERVAL_STRUCT, intval.year_month.month)},
    [FIELD_DAY] = {"DAY", 86400, 0, offsetof(SQL_INTERVAL_STRUCT, intval.day_second.day)},
    [FIELD_HOUR] = {"HOUR", 3600, ' ', offsetof(SQL_INTERVAL_STRUCT, intval.day_second.hour)},
    [FIELD_MINUTE] = {"MINUTE", 60, ':', offsetof(SQL_INTERVAL_STRUCT, intval.day_second.minute)},
    [FIELD_SECOND] = {"SECOND", 1, ':', offsetof(SQL_INTERVAL_STRUCT, intval.day_second.second)},
};

uint64_t interval_unit(enum interval_field field)
{
    return fields[field].unit;
}

/* False when a field that is not the first is too large for the one before it. */
static bool field_add(struct interval *interval, unsigned field, uint64_t value)
{
    interval->amount += value * fields[field].unit;
    return field == interval->type->first_field ||
           value * fields[field].unit < fields[field - 1].unit;
}

static uint64_t field_get(const struct interval *interval, unsigned field)
{
    bool first = field == interval->type->first_field;
    return (first ? interval->amount : interval->amount % fields[field - 1].unit) /
           fields[field].unit;
}

static bool fields_parse(struct span text, struct interval *interval)
{
    const struct odbc_type *type = interval->type;
    interval->negative ^= text_take_sign(&text);
    for (unsigned field = type->first_field; field <= type->last_field; field++) {
        uint64_t value = 0;
        if ((field > type->first_field && !text_take(&text, fields[field].separator)) ||
            !digits_take(&text, MAX_LEADING_DIGITS, &value) || !field_add(interval, field, value))
            return false;
    }
    if (type->last_field == FIELD_SECOND)
        interval->nanoseconds = digits_take_fraction(&text);
    return text.size == 0;
}

static bool word_take(struct span *text, const char *word)
{
    if (!span_starts_with(*text, word))
        return false;
    *text = span_trim((struct span){text->data + strlen(word), text->size - strlen(word)});
    return true;
}

/* A field's name, and any precision after it; -1 when there is none. */
static int field_name_take(struct span *text)
{
    for (int field = FIELD_YEAR; field <= FIELD_SECOND; field++) {
        if (!word_take(text, fields[field].name))
            continue;
        const char *close = text_take(text, '(') ? memchr(text->data, ')', text->size) : NULL;
        if (close)
            *text =
                span_trim((struct span){close + 1, (size_t)(text->data + text->size - close - 1)});
        return field;
    }
    return -1;
}

static const struct odbc_type *qualifier_parse(struct span text)
{
    int first = field_name_take(&text);
    int last = word_take(&text, "TO") ? field_name_take(&text) : first;
    for (SQLSMALLINT code = SQL_INTERVAL_YEAR; code <= SQL_INTERVAL_MINUTE_TO_SECOND; code++) {
        const struct odbc_type *type = sql_type_find(code);
        if (type->first_field == first && type->last_field == last && text.size == 0)
            return type;
    }
    return NULL;
}

enum convert_status interval_parse(struct span text, const struct odbc_type *type,
                                   struct interval *interval)
{
    *interval = (struct interval){.type = type};
    text = span_trim(text);
    if (text.size >= 2 && text.data[0] == '{' && text.data[text.size - 1] == '}')
        text = span_trim((struct span){text.data + 1, text.size - 2});
    if (word_take(&text, "INTERVAL")) {
        interval->negative = text_take_sign(&text);
        text = span_trim(text);
        const char *close = text_take(&text, '\'') ? memchr(text.data, '\'', text.size) : NULL;
        if (!close)
            return CONVERT_BAD_LITERAL;
        size_t size = (size_t)(close - text.data);
        interval->type = qualifier_parse(span_trim((struct span){close + 1, text.size - size - 1}));
        text.size = size;
    }
    bool valid = interval->type && fields_parse(text, interval) &&
                 interval_counts_months(interval->type) == interval_counts_months(type);
    return valid ? CONVERT_OK : CONVERT_BAD_LITERAL;
}

char *interval_write(char *out, const struct interval *interval)
{
    const struct odbc_type *type = interval->type;
    if (interval->negative)
        *out++ = '-';
    out = digits_write(out, field_get(interval, type->first_field));
    for (unsigned field = type->first_field + 1U; field <= type->last_field; field++) {
        *out++ = fields[field].separator;
        out = digits_write_fixed(out, field_get(interval, field), 2);
    }
    /* The server counts the digits after the point of an interval as microseconds. */
    return digits_write_fraction(out, interval->nanoseconds, interval->nanoseconds > 0 ? 6 : 0);
}

enum convert_status interval_cast(struct interval *interval, const struct odbc_type *type)
{
    if (interval_counts_months(interval->type) != interval_counts_months(type))
        return CONVERT_RESTRICTED;
    interval->type = type;
    if (type->last_field == FIELD_SECOND)
        return CONVERT_OK;
    uint64_t rest = interval->amount % fields[type->last_field].unit;
    bool dropped = rest > 0 || interval->nanoseconds > 0;
    interval->amount -= rest;
    interval->nanoseconds = 0;
    return dropped ? CONVERT_FRACTION_DROPPED : CONVERT_OK;
}

static bool format_is_valid(const struct odbc_type *type, struct c_format format)
{
    return type->last_field != FIELD_SECOND ||
           (format.precision >= 0 && format.precision <= NANOSECOND_DIGITS);
}

enum convert_status interval_load(const void *bytes, const struct odbc_type *type,
                                  struct c_format format, struct interval *interval)
{
    if (!format_is_valid(type, format))
        return CONVERT_BAD_PRECISION;
    SQL_INTERVAL_STRUCT given;
    memcpy(&given, bytes, sizeof given);
    *interval = (struct interval){.type = type, .negative = given.interval_sign != SQL_FALSE};
    for (unsigned field = type->first_field; field <= type->last_field; field++) {
        SQLUINTEGER value;
        memcpy(&value, (const char *)bytes + fields[field].offset, sizeof value);
        if (!field_add(interval, field, value))
            return CONVERT_INTERVAL_OVERFLOW;
    }
    if (type->last_field != FIELD_SECOND)
        return CONVERT_OK;
    uint64_t fraction = given.intval.day_second.fraction;
    interval->nanoseconds =
        (uint32_t)(fraction * powers_of_ten[NANOSECOND_DIGITS - format.precision]);
    return fraction < powers_of_ten[format.precision] ? CONVERT_OK : CONVERT_INTERVAL_OVERFLOW;
}

enum convert_status interval_store(void *bytes, const struct interval *interval,
                                   struct c_format format)
{
    const struct odbc_type *type = interval->type;
    if (!format_is_valid(type, format) || format.leading_precision < 1)
        return CONVERT_BAD_PRECISION;
    uint64_t leading = field_get(interval, type->first_field);
    if (leading > UINT32_MAX || digits_count(leading) > (size_t)format.leading_precision)
        return CONVERT_INTERVAL_OVERFLOW;

    SQL_INTERVAL_STRUCT made;
    memset(&made, 0, sizeof made);
    made.interval_type = (SQLINTERVAL)(type->code - SQL_INTERVAL_YEAR + SQL_IS_YEAR);
    made.interval_sign = interval->negative;
    for (unsigned field = type->first_field; field <= type->last_field; field++) {
        SQLUINTEGER value = (SQLUINTEGER)field_get(interval, field);
        memcpy((char *)&made + fields[field].offset, &value, sizeof value);
    }
    uint64_t step = 1;
    if (type->last_field == FIELD_SECOND) {
        step = powers_of_ten[NANOSECOND_DIGITS - format.precision];
        made.intval.day_second.fraction = (SQLUINTEGER)(interval->nanoseconds / step);
    }
    memcpy(bytes, &made, sizeof made);
    return interval->nanoseconds % step > 0 ? CONVERT_FRACTION_DROPPED : CONVERT_OK;
}
