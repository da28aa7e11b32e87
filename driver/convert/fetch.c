#include "convert/fetch.h"

#include "convert/cell.h"
#include "convert/fetch_fixed.h"
#include "convert/server_type.h"
#include "convert/transcode.h"
#include "convert/types.h"

/* SQL_C_BINARY has a number or a date as it would be in its own C type. */
static enum convert_status fetch_image(const struct fetch_plan *plan, struct span cell, void *out,
                                       size_t capacity, SQLLEN *length)
{
    if (capacity == 0) {
        *length = plan->natural->size;
        return CONVERT_TRUNCATED;
    }
    if (capacity < plan->natural->size)
        return CONVERT_NO_ROOM;
    struct fetch_plan natural = *plan;
    natural.c_type = plan->natural;
    return fetch_fixed(&natural, cell, out, capacity, length);
}

static enum convert_status fetch_refused(const struct fetch_plan *plan, struct span cell, void *out,
                                         size_t capacity, SQLLEN *length)
{
    (void)cell;
    (void)out;
    (void)capacity;
    *length = 0;
    return plan->c_type ? CONVERT_RESTRICTED : CONVERT_BAD_C_TYPE;
}

static fetch_function *fetch_choose(const struct fetch_plan *plan)
{
    const struct odbc_type *target = plan->c_type;
    /* Only here: a parameter would lose its date. */
    if (target && target->kind == KIND_TIME && plan->kind == KIND_DATE)
        return fetch_fixed;
    if (!target || !kind_converts(plan->kind, target))
        return fetch_refused;
    if (target->kind == KIND_BYTES && plan->natural->size > 0)
        return fetch_image;
    if (target->size == 0)
        return fetch_string_choose(plan);
    fetch_function *direct = fetch_direct_choose(plan);
    return direct ? direct : fetch_fixed;
}

static enum convert_status fetch_unsure_bits(const struct fetch_plan *plan, struct span cell,
                                             void *out, size_t capacity, SQLLEN *length)
{
    enum convert_status status = plan->inner(plan, cell, out, capacity, length);
    return status == CONVERT_OK && cell_bits_read_both_ways(plan, cell) ? CONVERT_BITS_GUESSED
                                                                        : status;
}

static enum convert_status fetch_decimal_or_bits(const struct fetch_plan *plan, struct span cell,
                                                 void *out, size_t capacity, SQLLEN *length)
{
    char room[VALUE_TEXT_SIZE];
    return plan->inner(plan, cell_mend_decimal(plan, cell, room), out, capacity, length);
}

/* Whether the cell's bytes are taken for the application's narrow text, whatever their label. */
static bool reads_as_narrow_text(const struct fetch_plan *plan)
{
    /* Wide text went into such a column as UTF-8, and must come back as it went. */
    const struct recoder *recoder = plan->recoder;
    if (plan->kind == KIND_TEXT)
        return recoder && recoder->passes_bytes && plan->from->shortest == 1;
    return (plan->kind == KIND_BYTES || plan->kind == KIND_BITS) &&
           plan->options.keys.behaviours.binary_as_raw_text;
}

void fetch_plan_make(struct fetch_plan *plan, const struct wire_column *column,
                     const struct fetch_request *request)
{
    struct column_traits traits = column_traits_of(column, request->options);
    bool is_text = traits.kind == KIND_TEXT;
    bool is_number = traits.kind >= KIND_INTEGER && traits.kind <= KIND_REAL;
    enum bits_form of_output = column->table.size > 0 ? BITS_AS_DIGITS : BITS_AS_BYTES;
    *plan = (struct fetch_plan){
        .format = request->format,
        .natural = c_type_find(traits.default_c_type),
        .options = *request->options,
        .recoder = request->recoder,
        .from = is_text ? charset_of_collation(column->collation) : charset_utf8,
        .max_length = is_text || traits.kind == KIND_BYTES ? request->max_length : 0,
        .width = is_text || column->type == WIRE_TYPE_BIT ? traits.characters : column->length,
        .kind = (uint8_t)traits.kind,
        .wire_type = column->type,
        .decimals = column->decimals,
        .binary = request->binary,
        .is_unsigned = traits.is_unsigned,
        .zerofill = is_number && (column->flags & WIRE_COLUMN_ZEROFILL),
        .padded = traits.is_char && request->options->keys.pad_space,
        .bits = (uint8_t)(request->bits == BITS_OF_OUTPUT ? of_output : request->bits),
    };
    if (plan->format.type == SQL_C_DEFAULT)
        plan->format.type = traits.default_c_type;
    plan->c_type = c_type_find(plan->format.type);
    if (reads_as_narrow_text(plan))
        plan->from = recoder_narrow_output(plan->recoder, charset_utf8);
    plan->to = plan->from;
    plan->unit = 1;
    if (plan->c_type && plan->c_type->is_wide) {
        plan->to = plan->options.utf32 ? charset_wide32 : charset_wide;
        plan->unit = plan->to->shortest;
    } else if (plan->c_type && plan->c_type->kind == KIND_TEXT) {
        plan->to = recoder_narrow_output(plan->recoder, plan->from);
    }
    plan->convert = plan->inner = fetch_choose(plan);
    if (plan->bits == BITS_UNSURE)
        plan->convert = fetch_unsure_bits;
    else if (plan->bits == BITS_AS_LATIN1 && plan->kind == KIND_DECIMAL)
        plan->convert = fetch_decimal_or_bits;
}

bool fetch_is_exact(const struct fetch_plan *plan, struct span cell)
{
    const struct odbc_type *target = plan->c_type;
    if (!target || plan->max_length > 0 || plan->wire_type == WIRE_TYPE_FLOAT)
        return false;
    /* Bytes lose the value's sign or character set. */
    if (target->kind == KIND_BYTES)
        return plan->kind == KIND_BYTES;
    /* The server sends a question mark for a character that the session's set lacks. */
    if (plan->kind == KIND_TEXT && memchr(cell.data, '?', cell.size))
        return false;
    return target->size == 0 || (plan->kind == KIND_INTEGER && target->kind == KIND_INTEGER);
}

enum convert_status fetch_measure(const struct fetch_plan *plan, struct span cell, SQLLEN *length)
{
    /* Room for any number or date, as wide text. */
    char room[UTF32_UNIT * VALUE_TEXT_SIZE];
    enum convert_status status = plan->convert(plan, cell, room, sizeof room, length);
    return convert_failed(status) || status == CONVERT_NULL ? status : CONVERT_OK;
}
