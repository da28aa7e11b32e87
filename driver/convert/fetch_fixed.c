#include "convert/fetch_fixed.h"

#include "convert/c_value.h"
#include "convert/cell.h"
#include "convert/digits.h"
#include "convert/server_type.h"
#include "convert/transcode.h"
#include "wire/row.h"

#define INFINITY_BITS UINT64_C(0x7FF0000000000000)

/* Not inlined, so that the short ways below need no stack frame. */
__attribute__((noinline)) enum convert_status fetch_fixed(const struct fetch_plan *plan,
                                                          struct span cell, void *out,
                                                          size_t capacity, SQLLEN *length)
{
    (void)capacity;
    struct value value;
    enum convert_status status = CONVERT_OK;
    if (plan->from->shortest > 1 && plan->recoder)
        status = transcode(plan->recoder, cell, plan->from, charset_utf8, &plan->recoder->scratch,
                           &cell);
    if (!convert_failed(status))
        status = cell_read(plan, cell, &value);
    if (status != CONVERT_OK)
        return status;
    *length = plan->c_type->size;
    return c_value_store(out, plan->c_type, plan->format, &value, &plan->options);
}

static enum convert_status copy_32_bits(const struct fetch_plan *plan, struct span cell, void *out,
                                        size_t capacity, SQLLEN *length)
{
    (void)plan;
    (void)capacity;
    c_integer_store(out, little_endian_load(cell.data, 4), 4);
    *length = 4;
    return CONVERT_OK;
}

static enum convert_status copy_64_bits(const struct fetch_plan *plan, struct span cell, void *out,
                                        size_t capacity, SQLLEN *length)
{
    (void)plan;
    (void)capacity;
    c_integer_store(out, little_endian_load(cell.data, 8), 8);
    *length = 8;
    return CONVERT_OK;
}

static inline enum convert_status integer_deliver(const struct odbc_type *type,
                                                  struct integer integer, void *out, SQLLEN *length)
{
    if (!integer_fits(integer, type->size, type->is_unsigned))
        return CONVERT_OUT_OF_RANGE;
    *length = type->size;
    c_integer_store(out, integer_bits(integer), type->size);
    return CONVERT_OK;
}

static enum convert_status integer_resize(const struct fetch_plan *plan, struct span cell,
                                          void *out, size_t capacity, SQLLEN *length)
{
    (void)capacity;
    return integer_deliver(plan->c_type, cell_integer(plan, cell), out, length);
}

static enum convert_status digits_to_integer(const struct fetch_plan *plan, struct span cell,
                                             void *out, size_t capacity, SQLLEN *length)
{
    struct span rest = cell;
    struct integer integer = {.negative = text_take(&rest, '-')};
    if (!digits_take(&rest, MAX_INTEGER_DIGITS - 1, &integer.magnitude) || rest.size > 0 ||
        (integer.negative && integer.magnitude == 0))
        return fetch_fixed(plan, cell, out, capacity, length);
    return integer_deliver(plan->c_type, integer, out, length);
}

static enum convert_status copy_double(const struct fetch_plan *plan, struct span cell, void *out,
                                       size_t capacity, SQLLEN *length)
{
    (void)plan;
    (void)capacity;
    uint64_t bits = little_endian_load(cell.data, 8);
    if (bits << 1 >= INFINITY_BITS << 1)
        return CONVERT_OUT_OF_RANGE;
    /* As in a text row, zero has no sign. */
    c_integer_store(out, bits << 1 ? bits : 0, 8);
    *length = sizeof(double);
    return CONVERT_OK;
}

static enum convert_status digits_to_double(const struct fetch_plan *plan, struct span cell,
                                            void *out, size_t capacity, SQLLEN *length)
{
    const char *end = cell.data + cell.size;
    bool negative = cell.size > 0 && cell.data[0] == '-';
    const char *at = cell.data + negative;
    uint64_t digits = 0;
    for (; at < end && ascii_is_digit(*at); at++)
        digits = digits * 10 + (uint64_t)(*at - '0');
    const char *fraction = end;
    if (at < end && *at == '.') {
        for (fraction = ++at; at < end && ascii_is_digit(*at); at++)
            digits = digits * 10 + (uint64_t)(*at - '0');
    }
    double value = 0;
    if (at < end || cell.size >= MAX_INTEGER_DIGITS || cell.size <= negative ||
        !real_scale_exactly(digits, (int)(fraction - end), &value))
        return fetch_fixed(plan, cell, out, capacity, length);
    value = negative ? 0 - value : value;
    memcpy(out, &value, sizeof value);
    *length = sizeof value;
    return CONVERT_OK;
}

/* Returns false, with nothing written, for a date that is zero or that its month may not have. */
static inline bool packed_date_store(struct span cell, char *out)
{
    if (cell.size < 4)
        return false;
    SQL_DATE_STRUCT date = {(SQLSMALLINT)little_endian_load(cell.data, 2), (uint8_t)cell.data[2],
                            (uint8_t)cell.data[3]};
    if (date.month - 1U >= 12 || date.day - 1U >= moment_month_days[date.month])
        return false;
    memcpy(out, &date, sizeof date);
    return true;
}

static enum convert_status unpack_date(const struct fetch_plan *plan, struct span cell, void *out,
                                       size_t capacity, SQLLEN *length)
{
    if (!packed_date_store(cell, out))
        return fetch_fixed(plan, cell, out, capacity, length);
    *length = sizeof(SQL_DATE_STRUCT);
    return CONVERT_OK;
}

static enum convert_status unpack_timestamp(const struct fetch_plan *plan, struct span cell,
                                            void *out, size_t capacity, SQLLEN *length)
{
    if (!packed_date_store(cell, out))
        return fetch_fixed(plan, cell, out, capacity, length);
    /* Each field goes straight out: a structure built on the stack is slow to read back whole. */
    char *place = out;
    bool has_time = cell.size >= 7;
    c_integer_store(place + offsetof(SQL_TIMESTAMP_STRUCT, hour),
                    has_time ? (uint8_t)cell.data[4] : 0, 2);
    c_integer_store(place + offsetof(SQL_TIMESTAMP_STRUCT, minute),
                    has_time ? (uint8_t)cell.data[5] : 0, 2);
    c_integer_store(place + offsetof(SQL_TIMESTAMP_STRUCT, second),
                    has_time ? (uint8_t)cell.data[6] : 0, 2);
    uint32_t microseconds = cell.size >= 11 ? (uint32_t)little_endian_load(cell.data + 7, 4) : 0;
    c_integer_store(place + offsetof(SQL_TIMESTAMP_STRUCT, fraction),
                    cell_fraction(plan, microseconds * NANOSECONDS_PER_MICROSECOND), 4);
    *length = sizeof(SQL_TIMESTAMP_STRUCT);
    return CONVERT_OK;
}

static fetch_function *integer_choose(const struct fetch_plan *plan)
{
    const struct odbc_type *target = plan->c_type;
    if (!plan->binary)
        return digits_to_integer;
    bool same = target->size == wire_type_width(plan->wire_type) &&
                target->is_unsigned == plan->is_unsigned;
    if (same && target->size >= 4)
        return target->size == 4 ? copy_32_bits : copy_64_bits;
    return integer_resize;
}

fetch_function *fetch_direct_choose(const struct fetch_plan *plan)
{
    enum kind target = plan->c_type->kind;
    if (target == KIND_INTEGER && plan->kind == KIND_INTEGER)
        return integer_choose(plan);
    if (target == KIND_INTEGER && plan->kind == KIND_DECIMAL)
        return digits_to_integer;
    if (plan->format.type == SQL_C_DOUBLE && plan->kind == KIND_DECIMAL)
        return digits_to_double;
    if (plan->format.type == SQL_C_DOUBLE && plan->wire_type == WIRE_TYPE_DOUBLE &&
        plan->decimals >= DECIMALS_NOT_FIXED)
        return plan->binary ? copy_double : digits_to_double;
    if (plan->binary && target == plan->kind && (target == KIND_DATE || target == KIND_TIMESTAMP))
        return target == KIND_DATE ? unpack_date : unpack_timestamp;
    return NULL;
}
