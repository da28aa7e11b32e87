#include "convert/cell.h"

#include "convert/digits.h"
#include "convert/real.h"
#include "convert/transcode.h"
#include "convert/types.h"
#include "platform/byte_order.h"
#include "wire/protocol.h"

#include <math.h>

enum {
    MAX_ZEROFILL_WIDTH = 255
};

static enum convert_status integer_parse(struct span cell, struct integer *integer)
{
    struct span rest = cell;
    bool negative = text_take(&rest, '-');
    if (digits_take(&rest, MAX_INTEGER_DIGITS - 1, &integer->magnitude) && rest.size == 0) {
        integer->negative = negative && integer->magnitude > 0;
        return CONVERT_OK;
    }
    struct value text = {.form = VALUE_TEXT, .text = cell};
    enum convert_status status = value_to_integer(&text, integer);
    return status == CONVERT_FRACTION_DROPPED ? CONVERT_BAD_LITERAL : status;
}

static bool bits_fit(const struct fetch_plan *plan, uint64_t value)
{
    return plan->kind == KIND_DECIMAL || plan->width >= 64 || value >> plan->width == 0;
}

static bool bits_from_bytes(struct span cell, uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < cell.size; i++)
        *value = *value << 8 | (uint8_t)cell.data[i];
    return cell.size <= sizeof *value;
}

/* A server writes no leading zero, but may take the 64th bit for a sign. */
static bool bits_from_digits(const struct fetch_plan *plan, struct span cell, uint64_t *value)
{
    bool negative = text_take(&cell, '-');
    if (!span_to_unsigned(cell, value) || (cell.data[0] == '0' && (negative || cell.size > 1)))
        return false;
    *value = negative ? -*value : *value;
    return bits_fit(plan, *value);
}

static bool has_size_of_bytes(const struct fetch_plan *plan, struct span cell)
{
    return cell.size == (plan->width + 7) / 8;
}

static bool bits_from_latin1(const struct fetch_plan *plan, struct span cell, uint64_t *value)
{
    struct recoder *recoder = plan->recoder;
    if (!recoder || !recoder->results || recoder->results->shortest > 1)
        return false;
    struct buffer storage = {0};
    struct span bytes;
    bool is_read = transcode(recoder, cell, recoder->results, charset_named("latin1"), &storage,
                             &bytes) == CONVERT_OK &&
                   bits_from_bytes(bytes, value) && bits_fit(plan, *value);
    buffer_free(&storage);
    return is_read;
}

static bool could_be_bytes(const struct fetch_plan *plan, struct span cell)
{
    uint64_t value;
    return has_size_of_bytes(plan, cell) && bits_from_bytes(cell, &value) && bits_fit(plan, value);
}

bool cell_bits_read_both_ways(const struct fetch_plan *plan, struct span cell)
{
    uint64_t value;
    return could_be_bytes(plan, cell) && bits_from_digits(plan, cell, &value);
}

struct span cell_mend_decimal(const struct fetch_plan *plan, struct span cell,
                              char room[VALUE_TEXT_SIZE])
{
    size_t plain = cell.size > 1 && cell.data[0] == '-';
    while (plain < cell.size &&
           (ascii_is_digit(cell.data[plain]) || (plain > 0 && cell.data[plain] == '.')))
        plain++;
    struct integer integer = {0};
    if (plain == cell.size || !bits_from_latin1(plan, cell, &integer.magnitude))
        return cell;
    return (struct span){room, (size_t)(integer_write(room, integer) - room)};
}

static enum convert_status bits_read(const struct fetch_plan *plan, struct span cell,
                                     struct integer *integer)
{
    *integer = (struct integer){0};
    uint64_t *value = &integer->magnitude;
    bool expects_digits = plan->bits == BITS_AS_DIGITS || plan->bits == BITS_UNSURE;
    bool may_be_recoded = plan->bits == BITS_AS_LATIN1 || !has_size_of_bytes(plan, cell);
    /* What cannot be the column's bytes is digits, whatever was expected. */
    bool is_read = (expects_digits && bits_from_digits(plan, cell, value)) ||
                   (may_be_recoded && bits_from_latin1(plan, cell, value)) ||
                   (bits_from_bytes(cell, value) && bits_fit(plan, *value)) ||
                   bits_from_digits(plan, cell, value) || bits_from_bytes(cell, value);
    return is_read ? CONVERT_OK : CONVERT_OUT_OF_RANGE;
}

/*
 * A text row has only six digits of a FLOAT, and only the fixed digits of a column that has them.
 * A binary row's value is rounded to the same, so that it does not depend on the protocol.
 */
static enum convert_status real_read(const struct fetch_plan *plan, struct span cell, double *real)
{
    bool single = plan->wire_type == WIRE_TYPE_FLOAT;
    if (!plan->binary) {
        struct decimal number;
        if (!decimal_parse(cell, &number))
            return CONVERT_BAD_LITERAL;
        *real = decimal_to_real(&number);
    } else if (single) {
        float value;
        memcpy(&value, &(uint32_t){(uint32_t)little_endian_load(cell.data, sizeof value)},
               sizeof value);
        *real = value;
    } else {
        memcpy(real, &(uint64_t){little_endian_load(cell.data, sizeof *real)}, sizeof *real);
    }
    if (!isfinite(*real))
        return CONVERT_OUT_OF_RANGE;
    if (plan->decimals < DECIMALS_NOT_FIXED)
        *real = real_round_scale(*real, plan->decimals);
    else if (single)
        *real = real_round_significant(*real, FLT_DIG);
    *real += 0.0; /* MariaDB writes no sign before a zero */
    return CONVERT_OK;
}

static enum convert_status moment_read(const struct fetch_plan *plan, struct span cell,
                                       struct moment *moment)
{
    bool has_date = plan->kind != KIND_TIME;
    bool has_time = plan->kind != KIND_DATE;
    if (plan->binary)
        *moment = has_date ? moment_unpack_date(cell, has_time) : moment_unpack_time(cell);
    else if (!moment_parse(cell, moment) || moment->has_date != has_date)
        return CONVERT_BAD_DATETIME;
    if (plan->binary)
        moment->nanoseconds = cell_fraction(plan, moment->nanoseconds);
    moment->has_time = has_time;
    moment->negative = moment->negative && !moment_is_midnight(moment);
    return CONVERT_OK;
}

enum convert_status cell_read(const struct fetch_plan *plan, struct span cell, struct value *value)
{
    switch (plan->kind) {
    case KIND_INTEGER:
        value->form = VALUE_INTEGER;
        if (!plan->binary)
            return integer_parse(cell, &value->integer);
        value->integer = cell_integer(plan, cell);
        return CONVERT_OK;
    case KIND_BIT:
    case KIND_BITS:
        value->form = VALUE_INTEGER;
        return bits_read(plan, cell, &value->integer);
    case KIND_REAL:
        value->form = VALUE_REAL;
        return real_read(plan, cell, &value->real);
    case KIND_DECIMAL:
        value->form = VALUE_DECIMAL;
        return decimal_parse(cell, &value->decimal) ? CONVERT_OK : CONVERT_BAD_LITERAL;
    case KIND_DATE:
    case KIND_TIME:
    case KIND_TIMESTAMP:
        value->form = VALUE_MOMENT;
        return moment_read(plan, cell, &value->moment);
    default:
        /* Bytes may spell a value as text does, and sixteen of them are a GUID. */
        value->form =
            plan->kind == KIND_BYTES && plan->c_type->kind == KIND_GUID ? VALUE_BYTES : VALUE_TEXT;
        value->text = cell;
        return CONVERT_OK;
    }
}

static struct span zeros_fill(char *room, struct span text, size_t width)
{
    width = width < MAX_ZEROFILL_WIDTH ? width : MAX_ZEROFILL_WIDTH;
    if (text.size >= width || text.size == 0 || text.data[0] == '-')
        return text;
    memmove(room + width - text.size, text.data, text.size);
    memset(room, '0', width - text.size);
    return (struct span){room, width};
}

/* Both protocols send a DECIMAL as text, but only one of them with its ZEROFILL. */
static struct span decimal_text(const struct fetch_plan *plan, struct span cell, char *room)
{
    if (!plan->zerofill)
        return cell;
    while (cell.size > 1 && cell.data[0] == '0' && ascii_is_digit(cell.data[1]))
        text_take(&cell, '0');
    return zeros_fill(room, cell, plan->width);
}

enum convert_status cell_text(const struct fetch_plan *plan, struct span cell,
                              char room[VALUE_TEXT_SIZE], struct span *text)
{
    if (plan->kind == KIND_DECIMAL) {
        *text = decimal_text(plan, cell, room);
        return CONVERT_OK;
    }
    struct value value;
    enum convert_status status = cell_read(plan, cell, &value);
    if (status != CONVERT_OK)
        return status;

    char *end = NULL;
    if (value.form == VALUE_REAL) {
        int scale = plan->decimals < DECIMALS_NOT_FIXED ? plan->decimals : REAL_ANY_SCALE;
        end = real_write(room, value.real, scale,
                         real_display_size(plan->wire_type, plan->width, plan->decimals));
    } else if (value.form == VALUE_MOMENT) {
        size_t loose = value.moment.nanoseconds > 0 ? MAX_FRACTION_DIGITS : 0;
        end = moment_write(room, &value.moment,
                           plan->decimals <= MAX_FRACTION_DIGITS ? plan->decimals : loose);
    } else {
        end = value_write(room, &value);
    }
    *text = (struct span){room, (size_t)(end - room)};
    if (plan->zerofill)
        *text = zeros_fill(room, *text, plan->width);
    return CONVERT_OK;
}

enum convert_status cell_bits(const struct fetch_plan *plan, struct span cell,
                              char room[sizeof(uint64_t)], struct span *bytes)
{
    struct integer integer;
    enum convert_status status = bits_read(plan, cell, &integer);
    size_t size = plan->width < 64 ? (plan->width + 7) / 8 : sizeof(uint64_t);
    while (size < sizeof(uint64_t) && integer.magnitude >> 8 * size)
        size++;
    memcpy(room, &(uint64_t){big_endian_64(integer.magnitude)}, sizeof(uint64_t));
    *bytes = (struct span){room + sizeof(uint64_t) - size, size};
    return status;
}
