#include "convert/c_value.h"

#include "platform/byte_order.h"

#include <math.h>

/* Any of the C types, aligned. */
union c_any {
    uint8_t bits8;
    uint16_t bits16;
    uint32_t bits32;
    uint64_t bits64;
    float single;
    double real;
    SQL_NUMERIC_STRUCT numeric;
    SQL_TIME_STRUCT time;
    SQL_TIMESTAMP_STRUCT timestamp; /* starts with a date's fields */
    SQLGUID guid;
    SQL_INTERVAL_STRUCT interval;
};

/* Between the structure's integers and the bytes of the text, either way. */
static SQLGUID guid_reorder(SQLGUID guid)
{
    guid.Data1 = big_endian_32(guid.Data1);
    guid.Data2 = big_endian_16(guid.Data2);
    guid.Data3 = big_endian_16(guid.Data3);
    return guid;
}

static enum convert_status moment_load(const union c_any *given, enum kind kind,
                                       struct moment *moment)
{
    *moment = (struct moment){.has_date = kind != KIND_TIME, .has_time = kind != KIND_DATE};
    if (kind == KIND_TIME) {
        moment->hour = given->time.hour;
        moment->minute = given->time.minute;
        moment->second = given->time.second;
    } else {
        moment->year = (uint32_t)given->timestamp.year;
        moment->month = given->timestamp.month;
        moment->day = given->timestamp.day;
    }
    if (kind == KIND_TIMESTAMP) {
        moment->hour = given->timestamp.hour;
        moment->minute = given->timestamp.minute;
        moment->second = given->timestamp.second;
        moment->nanoseconds = given->timestamp.fraction;
    }
    bool valid =
        moment_is_valid(moment) && !moment_is_zero_date(moment) && moment_is_within_day(moment);
    return valid ? CONVERT_OK : CONVERT_BAD_DATETIME;
}

static enum convert_status numeric_load(const SQL_NUMERIC_STRUCT *numeric, struct c_format format,
                                        struct decimal *number)
{
    /* The reference reads the descriptor's scale, but many applications set only the structure's.
     */
    int scale = format.scale != 0 || format.scale_decides ? format.scale : numeric->scale;
    if (scale < INT8_MIN || scale > INT8_MAX)
        return CONVERT_BAD_PRECISION;
    decimal_from_numeric(number, numeric, scale);
    return CONVERT_OK;
}

enum convert_status c_value_load(const void *bytes, const struct odbc_type *type,
                                 struct c_format format, struct value *value)
{
    union c_any given = {.interval = {0}};
    size_t size = type->size;
    memcpy(&given, bytes, size);
    switch (type->kind) {
    case KIND_BIT:
    case KIND_INTEGER:
        value->form = VALUE_INTEGER;
        value->integer = integer_of(size == 8   ? given.bits64
                                    : size == 4 ? given.bits32
                                    : size == 2 ? given.bits16
                                                : given.bits8,
                                    size, type->is_unsigned);
        if (type->kind != KIND_BIT || given.bits8 <= 1)
            return CONVERT_OK;
        value->integer = (struct integer){.magnitude = 1};
        return CONVERT_TAKEN_AS_TRUE;
    case KIND_REAL:
        value->form = VALUE_REAL;
        value->real = size == sizeof(float) ? given.single : given.real;
        return isfinite(value->real) ? CONVERT_OK : CONVERT_OUT_OF_RANGE;
    case KIND_DECIMAL:
        value->form = VALUE_DECIMAL;
        return numeric_load(&given.numeric, format, &value->decimal);
    case KIND_INTERVAL:
        value->form = VALUE_INTERVAL;
        return interval_load(bytes, type, format, &value->interval);
    case KIND_GUID:
        value->form = VALUE_GUID;
        given.guid = guid_reorder(given.guid);
        memcpy(value->guid, &given.guid, GUID_SIZE);
        return CONVERT_OK;
    default:
        value->form = VALUE_MOMENT;
        return moment_load(&given, type->kind, &value->moment);
    }
}

struct store_request {
    const struct odbc_type *type;
    struct c_format format;
    const struct convert_options *options;
};

typedef enum convert_status store_function(const struct store_request *request,
                                           const struct value *value, union c_any *made);

static enum convert_status store_integer(const struct store_request *request,
                                         const struct value *value, union c_any *made)
{
    const struct odbc_type *type = request->type;
    struct integer integer;
    enum convert_status status =
        (type->kind == KIND_BIT ? value_to_truth : value_to_integer)(value, &integer);
    c_integer_store(made, integer_bits(integer), type->size);
    return convert_failed(status) || integer_fits(integer, type->size, type->is_unsigned)
               ? status
               : CONVERT_OUT_OF_RANGE;
}

static enum convert_status store_real(const struct store_request *request,
                                      const struct value *value, union c_any *made)
{
    enum convert_status status = value_to_real(value, request->type->size, &made->real);
    if (status == CONVERT_OK && request->type->size == sizeof(float))
        made->single = (float)made->real;
    return status;
}

static enum convert_status store_numeric(const struct store_request *request,
                                         const struct value *value, union c_any *made)
{
    struct decimal number;
    enum convert_status status = value_to_decimal(value, &number);
    if (status != CONVERT_OK)
        return status;
    return decimal_to_numeric(&number, request->format.precision, request->format.scale,
                              &made->numeric);
}

/* Old schemas keep dates as text, and leave it empty for none. */
static bool is_blank(const struct value *value)
{
    return value->form == VALUE_TEXT && span_trim(value->text).size == 0;
}

static enum convert_status store_time(const struct store_request *request,
                                      const struct value *value, union c_any *made)
{
    if (is_blank(value))
        return request->options->keys.zero_date_is_error ? CONVERT_ZERO_DATE : CONVERT_NULL;
    struct moment moment;
    enum convert_status status = value_to_moment(value, KIND_TIME, &moment);
    /* A date alone is at midnight. */
    if (status == CONVERT_BAD_LITERAL)
        status = value_to_moment(value, KIND_DATE, &moment);
    if (status != CONVERT_OK)
        return status;
    if (!moment_is_within_day(&moment))
        return CONVERT_TIME_OUT_OF_DAY;
    made->time = (SQL_TIME_STRUCT){(SQLUSMALLINT)moment.hour, (SQLUSMALLINT)moment.minute,
                                   (SQLUSMALLINT)moment.second};
    return moment.nanoseconds > 0 || moment.is_cut ? CONVERT_FRACTION_DROPPED : CONVERT_OK;
}

static enum convert_status store_date(const struct store_request *request,
                                      const struct value *value, union c_any *made)
{
    struct moment moment = {.has_date = true};
    enum convert_status status =
        is_blank(value) ? CONVERT_OK : value_to_moment(value, request->type->kind, &moment);
    if (status != CONVERT_OK)
        return status;
    if (moment_is_zero_date(&moment)) {
        if (request->options->keys.zero_date_is_error)
            return CONVERT_ZERO_DATE;
        if (!request->options->keys.zero_date_to_min)
            return CONVERT_NULL;
        moment.year += moment.year == 0;
        moment.month += moment.month == 0;
        moment.day += moment.day == 0;
    }
    made->timestamp = (SQL_TIMESTAMP_STRUCT){
        (SQLSMALLINT)moment.year,  (SQLUSMALLINT)moment.month,  (SQLUSMALLINT)moment.day,
        (SQLUSMALLINT)moment.hour, (SQLUSMALLINT)moment.minute, (SQLUSMALLINT)moment.second,
        moment.nanoseconds};
    bool is_whole = !moment.is_cut && (moment.has_time || moment_is_midnight(&moment));
    return is_whole ? CONVERT_OK : CONVERT_FRACTION_DROPPED;
}

static enum convert_status store_interval(const struct store_request *request,
                                          const struct value *value, union c_any *made)
{
    struct interval interval;
    enum convert_status status = value_to_interval(value, request->type, &interval);
    if (convert_failed(status))
        return status;
    enum convert_status stored = interval_store(made, &interval, request->format);
    return stored == CONVERT_OK ? status : stored;
}

static enum convert_status store_guid(const struct store_request *request,
                                      const struct value *value, union c_any *made)
{
    (void)request;
    enum convert_status status = value_to_guid(value, (char *)&made->guid);
    if (status == CONVERT_OK)
        made->guid = guid_reorder(made->guid);
    return status;
}

enum convert_status c_value_store(void *bytes, const struct odbc_type *type, struct c_format format,
                                  const struct value *value, const struct convert_options *options)
{
    static store_function *const stores[KIND_COUNT] = {
        [KIND_BIT] = store_integer,     [KIND_INTEGER] = store_integer,
        [KIND_DECIMAL] = store_numeric, [KIND_REAL] = store_real,
        [KIND_DATE] = store_date,       [KIND_TIME] = store_time,
        [KIND_TIMESTAMP] = store_date,  [KIND_INTERVAL] = store_interval,
        [KIND_GUID] = store_guid,
    };
    union c_any made;
    enum convert_status status =
        stores[type->kind](&(struct store_request){type, format, options}, value, &made);
    if (!convert_failed(status) && status != CONVERT_NULL)
        memcpy(bytes, &made, type->size);
    return status;
}
