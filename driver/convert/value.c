#include "convert/value.h"

#include "convert/digits.h"
#include "convert/real.h"

#include <math.h>

/* The bytes in each group of a GUID's text. */
static const uint8_t guid_groups[] = {4, 2, 2, 2, 6};

static enum convert_status interval_to_decimal(const struct interval *interval,
                                               struct decimal *number)
{
    if (interval->type->first_field != interval->type->last_field)
        return CONVERT_RESTRICTED;
    char text[INTERVAL_TEXT_SIZE];
    decimal_parse((struct span){text, (size_t)(interval_write(text, interval) - text)}, number);
    return CONVERT_OK;
}

enum convert_status value_to_decimal(const struct value *value, struct decimal *number)
{
    if (value->form == VALUE_TEXT)
        return decimal_parse(value->text, number) ? CONVERT_OK : CONVERT_BAD_LITERAL;
    if (value->form == VALUE_INTERVAL)
        return interval_to_decimal(&value->interval, number);
    if (value->form == VALUE_INTEGER)
        decimal_make(number, value->integer.negative, value->integer.magnitude, 0);
    else if (value->form == VALUE_REAL)
        real_to_decimal(value->real, number);
    else
        *number = value->decimal;
    return CONVERT_OK;
}

/* `integer->negative` is the sign before the fraction was cut. */
static enum convert_status value_truncate(const struct value *value, struct integer *integer)
{
    if (value->form == VALUE_INTEGER) {
        *integer = value->integer;
        return CONVERT_OK;
    }
    if (value->form == VALUE_REAL) {
        double size = fabs(value->real);
        if (size >= 0x1p64)
            return CONVERT_OUT_OF_RANGE;
        *integer = (struct integer){(uint64_t)size, value->real < 0};
        return (double)integer->magnitude == size ? CONVERT_OK : CONVERT_FRACTION_DROPPED;
    }
    struct decimal number;
    enum convert_status status = value_to_decimal(value, &number);
    if (status != CONVERT_OK)
        return status;
    integer->negative = number.negative;
    return decimal_to_magnitude(&number, &integer->magnitude);
}

enum convert_status value_to_integer(const struct value *value, struct integer *integer)
{
    *integer = (struct integer){0};
    enum convert_status status = value_truncate(value, integer);
    integer->negative = integer->negative && integer->magnitude > 0;
    return status;
}

enum convert_status value_to_bit(const struct value *value, struct integer *integer)
{
    *integer = (struct integer){0};
    enum convert_status status = value_truncate(value, integer);
    return integer->negative || integer->magnitude > 1 ? CONVERT_OUT_OF_RANGE : status;
}

enum convert_status value_to_truth(const struct value *value, struct integer *integer)
{
    enum convert_status status = value_to_integer(value, integer);
    if (status != CONVERT_OUT_OF_RANGE && !integer->negative && integer->magnitude <= 1)
        return status;
    *integer = (struct integer){.magnitude = 1};
    return CONVERT_TAKEN_AS_TRUE;
}

enum convert_status value_to_real(const struct value *value, size_t width, double *real)
{
    if (value->form == VALUE_REAL) {
        *real = value->real;
    } else if (value->form == VALUE_INTEGER) {
        *real = (double)value->integer.magnitude * (value->integer.negative ? -1 : 1);
    } else {
        struct decimal number;
        enum convert_status status = value_to_decimal(value, &number);
        if (status != CONVERT_OK)
            return status;
        *real = decimal_to_real(&number);
    }
    /* Below this, a double rounds to a float rather than to infinity. */
    double limit = width == sizeof(float) ? 0x1.ffffffp127 : INFINITY;
    return fabs(*real) < limit ? CONVERT_OK : CONVERT_OUT_OF_RANGE;
}

static enum convert_status interval_to_moment(const struct interval *interval,
                                              struct moment *moment)
{
    if (interval_counts_months(interval->type))
        return CONVERT_RESTRICTED;
    if (interval->amount > UINT32_MAX)
        return CONVERT_INTERVAL_OVERFLOW;
    uint32_t seconds = (uint32_t)interval->amount;
    *moment = (struct moment){.hour = seconds / 3600,
                              .minute = seconds / 60 % 60,
                              .second = seconds % 60,
                              .nanoseconds = interval->nanoseconds,
                              .negative = interval->negative,
                              .has_time = true};
    return CONVERT_OK;
}

enum convert_status value_to_moment(const struct value *value, enum kind kind,
                                    struct moment *moment)
{
    if (value->form == VALUE_INTERVAL)
        return interval_to_moment(&value->interval, moment);
    if (value->form == VALUE_MOMENT) {
        *moment = value->moment;
        if (!moment_is_valid(moment))
            return CONVERT_BAD_DATETIME;
    } else if (!moment_parse(value->text, moment) || !moment_is_valid(moment) ||
               (kind == KIND_DATE && !moment->has_date) ||
               (kind == KIND_TIME && !moment->has_time)) {
        return CONVERT_BAD_LITERAL;
    }
    if (kind == KIND_TIMESTAMP && !moment->has_date) {
        if (!moment_is_within_day(moment))
            return CONVERT_TIME_OUT_OF_DAY;
        moment_set_today(moment);
    }
    moment->has_date = kind != KIND_TIME;
    moment->has_time = kind != KIND_DATE;
    return CONVERT_OK;
}

static enum convert_status number_to_interval(const struct value *value,
                                              const struct odbc_type *type,
                                              struct interval *interval)
{
    if (type->first_field != type->last_field)
        return CONVERT_RESTRICTED;
    struct decimal number;
    enum convert_status status = value_to_decimal(value, &number);
    uint64_t whole = 0;
    if (status != CONVERT_OK)
        return status;
    status = decimal_to_magnitude(&number, &whole);
    if (convert_failed(status) || whole > UINT32_MAX)
        return CONVERT_INTERVAL_OVERFLOW;
    *interval =
        (struct interval){type, whole * interval_unit(type->first_field), 0, number.negative};
    if (type->first_field != FIELD_SECOND)
        return status;
    for (int power = -1; power >= -NANOSECOND_DIGITS; power--)
        interval->nanoseconds = interval->nanoseconds * 10 + decimal_digit(&number, power);
    return number.count - number.point > NANOSECOND_DIGITS ? CONVERT_FRACTION_DROPPED : CONVERT_OK;
}

enum convert_status value_to_interval(const struct value *value, const struct odbc_type *type,
                                      struct interval *interval)
{
    if (value->form == VALUE_TEXT) {
        enum convert_status status = interval_parse(value->text, type, interval);
        if (status != CONVERT_OK)
            return status;
    } else if (value->form == VALUE_MOMENT) {
        const struct moment *time = &value->moment;
        uint64_t seconds = ((uint64_t)time->hour * 60 + time->minute) * 60 + time->second;
        *interval = (struct interval){sql_type_find(SQL_INTERVAL_SECOND), seconds,
                                      time->nanoseconds, time->negative};
    } else if (value->form == VALUE_INTERVAL) {
        *interval = value->interval;
    } else {
        return number_to_interval(value, type, interval);
    }
    return interval_cast(interval, type);
}

static bool guid_parse(struct span text, char *guid)
{
    text = span_trim(text);
    bool braced = text_take(&text, '{');
    for (size_t i = 0; i < COUNT_OF(guid_groups); guid += guid_groups[i++]) {
        size_t digits = (size_t)2 * guid_groups[i];
        if ((i > 0 && !text_take(&text, '-')) || text.size < digits ||
            !hex_read((struct span){text.data, digits}, guid))
            return false;
        text = (struct span){text.data + digits, text.size - digits};
    }
    return (!braced || text_take(&text, '}')) && text.size == 0;
}

enum convert_status value_to_guid(const struct value *value, char guid[GUID_SIZE])
{
    if (value->form == VALUE_TEXT)
        return guid_parse(value->text, guid) ? CONVERT_OK : CONVERT_BAD_LITERAL;
    if (value->form == VALUE_BYTES && value->text.size != GUID_SIZE)
        return guid_parse(value->text, guid) ? CONVERT_OK : CONVERT_RESTRICTED;
    memcpy(guid, value->form == VALUE_BYTES ? value->text.data : value->guid, GUID_SIZE);
    return CONVERT_OK;
}

/* In lower case, as the server's UUID() writes it. */
static char *guid_write(char *out, const char *guid)
{
    for (size_t i = 0; i < COUNT_OF(guid_groups); guid += guid_groups[i++]) {
        size_t digits = (size_t)2 * guid_groups[i];
        if (i > 0)
            *out++ = '-';
        hex_write(out, guid, 0, digits);
        for (; digits > 0; digits--, out++)
            *out = ascii_lower(*out);
    }
    return out;
}

char *value_write(char *out, const struct value *value)
{
    switch (value->form) {
    case VALUE_INTEGER:
        return integer_write(out, value->integer);
    case VALUE_REAL:
        return real_write(out, value->real, REAL_ANY_SCALE, REAL_TEXT_SIZE);
    case VALUE_DECIMAL:
        return decimal_write(out, &value->decimal, value->decimal.scale);
    case VALUE_MOMENT:
        return moment_write(out, &value->moment, 0);
    case VALUE_INTERVAL:
        return interval_write(out, &value->interval);
    default:
        return guid_write(out, value->guid);
    }
}
