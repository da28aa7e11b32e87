#include "convert/param.h"

#include "base/wide.h"
#include "convert/c_value.h"
#include "convert/digits.h"
#include "convert/real.h"
#include "convert/server_type.h"
#include "convert/transcode.h"
#include "platform/byte_order.h"
#include "wire/builder.h"

#include <math.h>

enum {
    MAX_TIME_HOURS = 838
};

/* Where a value is written for the server: VALUE_TEXT_SIZE bytes, of which it takes `size`. */
struct sending {
    const struct param_plan *plan;
    struct wire_param *param;
    char *room;
    size_t size;
};

typedef enum convert_status send_function(struct sending *sending, const struct value *value);

/* The reference lets a number lose its fraction, but not text. */
static enum convert_status fraction_judge(enum convert_status status, const struct value *value)
{
    return status == CONVERT_FRACTION_DROPPED && value->form == VALUE_TEXT ? CONVERT_DIGITS_LOST
                                                                           : status;
}

static enum convert_status send_text(struct sending *sending, const struct value *value)
{
    sending->size = (size_t)(value_write(sending->room, value) - sending->room);
    return CONVERT_OK;
}

/* An SQL type does not say whether its column is signed, so either range will do. */
static enum convert_status send_integer(struct sending *sending, const struct value *value)
{
    const struct param_plan *plan = sending->plan;
    bool is_bit = plan->sql_type->kind == KIND_BIT;
    struct integer integer;
    enum convert_status status = (is_bit ? value_to_bit : value_to_integer)(value, &integer);
    if (convert_failed(status))
        return status;
    bool stands_for_bigint = plan->options.keys.no_bigint && plan->sql_type->code == SQL_INTEGER;
    if (!integer_fits(integer, stands_for_bigint ? sizeof(int64_t) : plan->sql_type->size,
                      !integer.negative))
        return CONVERT_OUT_OF_RANGE;
    sending->param->is_unsigned =
        plan->c_type->code == SQL_C_UBIGINT || !integer_fits(integer, sizeof(int64_t), false);
    sending->size = sizeof(int64_t);
    builder_store(sending->room, integer_bits(integer), sending->size);
    return is_bit && status != CONVERT_OK ? CONVERT_DIGITS_LOST : fraction_judge(status, value);
}

static enum convert_status send_decimal(struct sending *sending, const struct value *value)
{
    struct decimal number;
    enum convert_status status = value_to_decimal(value, &number);
    if (status != CONVERT_OK)
        return status;
    if (number.point > MAX_DECIMAL_PRECISION)
        return CONVERT_OUT_OF_RANGE;
    int scale = number.scale < MAX_DECIMAL_SCALE ? number.scale : MAX_DECIMAL_SCALE;
    if (number.point + scale > MAX_DECIMAL_PRECISION)
        scale = MAX_DECIMAL_PRECISION - number.point;
    sending->size = (size_t)(decimal_write(sending->room, &number, scale) - sending->room);
    return fraction_judge(
        number.count - number.point > scale ? CONVERT_FRACTION_DROPPED : CONVERT_OK, value);
}

/* Always as a DOUBLE, which is all that a literal can be. */
static enum convert_status send_real(struct sending *sending, const struct value *value)
{
    double real = 0;
    enum convert_status status = value_to_real(value, sending->plan->sql_type->size, &real);
    uint64_t bits;
    memcpy(&bits, &real, sizeof bits);
    sending->size = sizeof bits;
    builder_store(sending->room, bits, sending->size);
    return status;
}

/* Digits past those of the parameter are still sent, since the column may well have them. */
static enum convert_status fraction_check(const struct param_plan *plan,
                                          const struct moment *moment)
{
    if (moment->is_cut || moment->nanoseconds % NANOSECONDS_PER_MICROSECOND != 0)
        return CONVERT_FRACTION_DROPPED;
    bool was_timestamp = !moment->has_date && moment->day != 0;
    int digits = plan->time_digits > 0 ? plan->time_digits : 0;
    return was_timestamp && digits < MAX_FRACTION_DIGITS &&
                   moment->nanoseconds % powers_of_ten[NANOSECOND_DIGITS - digits] != 0
               ? CONVERT_FRACTION_UNDECLARED
               : CONVERT_OK;
}

static enum convert_status send_moment(struct sending *sending, const struct value *value)
{
    const struct convert_options *options = &sending->plan->options;
    struct moment moment;
    enum convert_status status = value_to_moment(value, sending->plan->sql_type->kind, &moment);
    if (status != CONVERT_OK)
        return status;
    if (!moment.has_time && (!moment_is_midnight(&moment) || moment.is_cut) &&
        !options->keys.no_date_overflow)
        return CONVERT_DATETIME_OVERFLOW;
    /* The server would cut a longer time to its largest, without a word. */
    if (moment.hour > MAX_TIME_HOURS)
        return CONVERT_BAD_DATETIME;
    if (options->keys.min_date_to_zero && moment.year <= 1 && moment.month == 1 &&
        moment.day == 1 && moment_is_midnight(&moment))
        moment.year = moment.month = moment.day = 0;
    sending->size = moment_pack(sending->room, &moment);
    return options->keys.no_date_overflow ? CONVERT_OK : fraction_check(sending->plan, &moment);
}

static enum convert_status send_interval(struct sending *sending, const struct value *value)
{
    struct interval interval;
    enum convert_status status = value_to_interval(value, sending->plan->sql_type, &interval);
    if (status != CONVERT_OK)
        return convert_failed(status) ? status : CONVERT_INTERVAL_OVERFLOW;
    /* MySQL would read all nine digits as a count of microseconds. */
    if (interval.nanoseconds % NANOSECONDS_PER_MICROSECOND != 0)
        return CONVERT_INTERVAL_OVERFLOW;
    sending->size = (size_t)(interval_write(sending->room, &interval) - sending->room);
    return CONVERT_OK;
}

/* As text, or as sixteen bytes for a binary type. */
static enum convert_status send_guid(struct sending *sending, const struct value *value)
{
    struct value guid = {.form = VALUE_GUID};
    enum convert_status status = value_to_guid(value, guid.guid);
    if (status != CONVERT_OK)
        return status;
    if (sending->plan->sql_type->kind == KIND_GUID)
        return send_text(sending, &guid);
    memcpy(sending->room, guid.guid, GUID_SIZE);
    sending->size = GUID_SIZE;
    return CONVERT_OK;
}

/* By the kind of the SQL type. */
static const struct {
    send_function *send;
    uint8_t wire_type;
} senders[KIND_COUNT] = {
    [KIND_TEXT] = {send_text, WIRE_TYPE_VAR_STRING},
    [KIND_BYTES] = {send_guid, WIRE_TYPE_BLOB},
    [KIND_BIT] = {send_integer, WIRE_TYPE_LONGLONG},
    [KIND_INTEGER] = {send_integer, WIRE_TYPE_LONGLONG},
    [KIND_DECIMAL] = {send_decimal, WIRE_TYPE_NEWDECIMAL},
    [KIND_REAL] = {send_real, WIRE_TYPE_DOUBLE},
    [KIND_DATE] = {send_moment, WIRE_TYPE_DATE},
    [KIND_TIME] = {send_moment, WIRE_TYPE_TIME},
    [KIND_TIMESTAMP] = {send_moment, WIRE_TYPE_DATETIME},
    [KIND_INTERVAL] = {send_interval, WIRE_TYPE_VAR_STRING},
    [KIND_GUID] = {send_guid, WIRE_TYPE_VAR_STRING},
};

static enum convert_status value_send(const struct param_plan *plan, const struct value *value,
                                      struct arena *arena, struct wire_param *param)
{
    struct sending sending = {plan, param, arena_reserve(arena, VALUE_TEXT_SIZE), 0};
    if (!sending.room)
        return CONVERT_NO_MEMORY;
    enum convert_status status = senders[plan->sql_type->kind].send(&sending, value);
    arena_keep(arena, sending.size);
    param->value = (struct span){sending.room, sending.size};
    return status;
}

static enum convert_status borrow_bytes(const struct param_plan *plan, struct span bytes,
                                        struct arena *arena, struct wire_param *param)
{
    (void)plan;
    (void)arena;
    param->value = bytes;
    return CONVERT_OK;
}

static enum convert_status borrow_number(const struct param_plan *plan, struct span bytes,
                                         struct arena *arena, struct wire_param *param)
{
    if (bytes.size != plan->c_type->size)
        return CONVERT_BAD_LENGTH;
    if (plan->wire_type == WIRE_TYPE_DOUBLE) {
        double real;
        memcpy(&real, bytes.data, sizeof real);
        if (!isfinite(real))
            return CONVERT_OUT_OF_RANGE;
    }
    return borrow_bytes(plan, bytes, arena, param);
}

static enum convert_status convert_fixed(const struct param_plan *plan, struct span bytes,
                                         struct arena *arena, struct wire_param *param)
{
    if (bytes.size != plan->c_type->size)
        return plan->format.type == SQL_C_BINARY ? CONVERT_OUT_OF_RANGE : CONVERT_BAD_LENGTH;
    struct value value;
    enum convert_status status = c_value_load(bytes.data, plan->c_type, plan->format, &value);
    if (convert_failed(status))
        return status;
    /* In digits, 1.1f is 1.1, not 1.100000023841858. */
    enum kind target = plan->sql_type->kind;
    if (plan->c_type->code == SQL_C_FLOAT && (target == KIND_TEXT || target == KIND_DECIMAL))
        value.real = real_from_float((float)value.real);
    enum convert_status sent = value_send(plan, &value, arena, param);
    return sent == CONVERT_OK ? status : sent;
}

/* The date is ignored, so it need not be a valid one. */
static enum convert_status convert_time_of_day(const struct param_plan *plan, struct span bytes,
                                               struct arena *arena, struct wire_param *param)
{
    SQL_TIMESTAMP_STRUCT given;
    if (bytes.size != sizeof given)
        return CONVERT_BAD_LENGTH;
    memcpy(&given, bytes.data, sizeof given);
    given.year = 2000;
    given.month = given.day = 1;
    return convert_fixed(plan, (struct span){(const char *)&given, sizeof given}, arena, param);
}

static enum convert_status wide_narrow(const struct param_plan *plan, struct span bytes,
                                       struct arena *arena, struct span *text)
{
    size_t unit = wide_unit(&plan->options);
    char *room = arena_reserve(arena, wide_utf8_room(bytes, unit));
    size_t size = 0;
    if (!room)
        return CONVERT_NO_MEMORY;
    if (units_in(bytes.size, unit) * unit != bytes.size)
        return CONVERT_BAD_LENGTH;
    if (!wide_to_utf8(bytes, unit, room, &size))
        return CONVERT_BAD_CHARACTER;
    arena_keep(arena, size);
    *text = (struct span){room, size};
    return CONVERT_OK;
}

static enum convert_status convert_text(const struct param_plan *plan, struct span bytes,
                                        struct arena *arena, struct wire_param *param)
{
    struct recoder *recoder = plan->recoder;
    bool wide = plan->c_type->is_wide;
    if (wide && (!recoder || recoder->client->is_utf8))
        return wide_narrow(plan, bytes, arena, &param->value);
    param->value = bytes;
    if (!wide && (!recoder || !recoder->narrow))
        return CONVERT_OK;

    struct span text;
    enum encoding wide_encoding = plan->options.utf32 ? ENCODING_WIDE32 : ENCODING_WIDE;
    enum convert_status status =
        recode_input(recoder, bytes, wide ? wide_encoding : ENCODING_NARROW, ENCODING_CLIENT,
                     &recoder->scratch, &text);
    if (status == CONVERT_OK && text.data != bytes.data) {
        param->value = text;
        if (!param_copy_value(param, arena))
            return CONVERT_NO_MEMORY;
    }
    recoder_trim(recoder);
    return status;
}

/* Text that stands for a value of another type; for bytes, it is hexadecimal. */
static enum convert_status convert_literal(const struct param_plan *plan, struct span bytes,
                                           struct arena *arena, struct wire_param *param)
{
    enum kind target = plan->sql_type->kind;
    /* An empty field of a form: the server's sql_mode says what number that is, if any. */
    if (bytes.size == 0 && target >= KIND_BIT && target <= KIND_REAL) {
        *param = (struct wire_param){.type = WIRE_TYPE_VAR_STRING, .value = bytes};
        return CONVERT_OK;
    }
    enum convert_status status =
        plan->c_type->is_wide ? wide_narrow(plan, bytes, arena, &bytes) : CONVERT_OK;
    if (status != CONVERT_OK)
        return status;
    if (target != KIND_BYTES) {
        struct value value;
        value.form = VALUE_TEXT;
        value.text = bytes;
        return value_send(plan, &value, arena, param);
    }
    char *room = arena_reserve(arena, bytes.size / 2);
    if (!room)
        return CONVERT_NO_MEMORY;
    arena_keep(arena, bytes.size / 2);
    param->value = (struct span){room, bytes.size / 2};
    return hex_read(bytes, room) ? CONVERT_OK : CONVERT_BAD_LITERAL;
}

static enum convert_status convert_refused(const struct param_plan *plan, struct span bytes,
                                           struct arena *arena, struct wire_param *param)
{
    (void)plan;
    (void)bytes;
    (void)arena;
    (void)param;
    return CONVERT_RESTRICTED;
}

/* Whether the application's bytes are what the protocol wants, and any value is in range. */
static bool number_goes_as_it_is(const struct odbc_type *from, const struct odbc_type *to)
{
    if (!IS_LITTLE_ENDIAN || from->kind != to->kind || from->size > to->size)
        return false;
    if (from->kind == KIND_REAL)
        return from->size == sizeof(double);
    return from->kind == KIND_INTEGER && from->size >= sizeof(int32_t) && !from->is_unsigned;
}

static param_function *param_choose(struct param_plan *plan)
{
    enum kind target = plan->sql_type->kind;
    if (plan->c_type->kind == KIND_BYTES) {
        if (target == KIND_TEXT || target == KIND_BYTES) {
            plan->wire_type = WIRE_TYPE_BLOB;
            return borrow_bytes;
        }
        /* The bytes are an image of the SQL type's own C type. */
        plan->c_type = c_type_find(plan->sql_type->default_c_type);
    }
    enum kind source = plan->c_type->kind;
    if (source == KIND_TEXT && target == KIND_BYTES &&
        plan->options.keys.behaviours.binary_as_raw_text)
        return plan->c_type->is_wide ? convert_text : borrow_bytes;
    if (source == KIND_TEXT)
        return target == KIND_TEXT ? convert_text : convert_literal;
    if (!kind_converts(source, plan->sql_type) || (target == KIND_BYTES && source != KIND_GUID))
        return convert_refused;
    if (source == KIND_TIMESTAMP && target == KIND_TIME)
        return convert_time_of_day;
    if (plan->format.type == SQL_C_BINARY || !number_goes_as_it_is(plan->c_type, plan->sql_type))
        return convert_fixed;
    if (plan->c_type->size == sizeof(int32_t))
        plan->wire_type = WIRE_TYPE_LONG;
    return borrow_number;
}

enum convert_status param_plan_make(struct param_plan *plan, struct c_format format,
                                    SQLSMALLINT sql_type, const struct convert_options *options,
                                    struct recoder *recoder)
{
    if (format.type == SQL_C_DEFAULT)
        format.type = c_type_default(sql_type, options->odbc2);
    *plan = (struct param_plan){
        .format = format,
        .time_digits = MAX_FRACTION_DIGITS,
        .c_type = c_type_find(format.type),
        .sql_type = sql_type_find(sql_type),
        .options = *options,
        .recoder = recoder,
    };
    if (!plan->c_type || !plan->sql_type)
        return plan->c_type ? CONVERT_BAD_SQL_TYPE : CONVERT_BAD_C_TYPE;
    plan->wire_type = senders[plan->sql_type->kind].wire_type;
    plan->convert = param_choose(plan);
    return CONVERT_OK;
}

enum convert_status param_convert(const struct param_plan *plan, struct span bytes,
                                  struct arena *arena, struct wire_param *param)
{
    *param = (struct wire_param){.type = plan->wire_type};
    return bytes.data ? plan->convert(plan, bytes, arena, param) : CONVERT_OK;
}

bool param_copy_value(struct wire_param *param, struct arena *arena)
{
    struct span value = param->value;
    if (!value.data)
        return true;
    char *copy = arena_reserve(arena, value.size + 1);
    if (!copy)
        return false;
    memcpy(copy, value.data, value.size);
    arena_keep(arena, value.size);
    param->value.data = copy;
    return true;
}
