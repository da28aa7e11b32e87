#include "wire/param.h"

#include "wire/builder.h"
#include "wire/reader.h"
#include "wire/row.h"

enum {
    TYPE_UNSIGNED = 0x8000,
    BULK_SENDS_TYPES = 128,
};

static void append_type(struct buffer *packet, const struct wire_param *param)
{
    /* A typed NULL would give its type to the expression that it is in. */
    unsigned type = param->type | (param->is_unsigned ? TYPE_UNSIGNED : 0U);
    builder_integer(packet, wire_param_is_null(param) ? WIRE_TYPE_NULL : type, 2);
}

static void append_value(struct buffer *packet, const struct wire_param *param)
{
    if (wire_param_is_null(param))
        return;
    if (wire_type_width(param->type) == 0)
        builder_length(packet, param->value.size);
    buffer_append_span(packet, param->value);
}

void wire_params_append(struct buffer *packet, const struct wire_param *params, size_t count)
{
    buffer_append_byte(packet, 0); /* no cursor */
    builder_integer(packet, 1, 4); /* one iteration */
    if (count == 0)
        return;

    for (size_t first = 0; first < count; first += 8) {
        unsigned nulls = 0;
        for (size_t i = first; i < count && i < first + 8; i++)
            nulls |= (unsigned)wire_param_is_null(&params[i]) << (i - first);
        buffer_append_byte(packet, (uint8_t)nulls);
    }
    buffer_append_byte(packet, 1); /* types follow */
    for (size_t i = 0; i < count; i++)
        append_type(packet, &params[i]);
    for (size_t i = 0; i < count; i++)
        append_value(packet, &params[i]);
}

/* The parameter that gives a column its type: the first that is not NULL, or else the last. */
static const struct wire_param *column_model(const struct wire_param *column, size_t count,
                                             size_t row_count)
{
    size_t row = 0;
    while (row + 1 < row_count && wire_param_is_null(&column[row * count]))
        row++;
    return &column[row * count];
}

bool wire_params_suit_bulk(const struct wire_param *params, size_t count, size_t row_count)
{
    for (size_t column = 0; column < count; column++) {
        const struct wire_param *model = column_model(params + column, count, row_count);
        for (size_t i = column; i < count * row_count; i += count) {
            if ((params[i].type != model->type || params[i].is_unsigned != model->is_unsigned) &&
                !wire_param_is_null(&params[i]))
                return false;
        }
    }
    return true;
}

/* As an indicator and append_value, but with one look at the packet's room. */
static void append_bulk_value(struct buffer *packet, const struct wire_param *param)
{
    struct span value = param->value;
    if (wire_param_is_null(param) || value.size >= WIRE_LENGTH_NULL ||
        packet->capacity - packet->size < 2 + value.size) {
        buffer_append_byte(packet, wire_param_is_null(param));
        append_value(packet, param);
        return;
    }
    char *place = packet->data + packet->size;
    size_t prefix = wire_type_width(param->type) == 0 ? 2 : 1;
    place[0] = 0;
    place[1] = (char)value.size;
    memcpy(place + prefix, value.data, value.size);
    packet->size += prefix + value.size;
}

void wire_params_append_bulk(struct buffer *packet, const struct wire_param *params, size_t count,
                             size_t row_count)
{
    builder_integer(packet, BULK_SENDS_TYPES, 2);
    for (size_t column = 0; column < count; column++)
        append_type(packet, column_model(params + column, count, row_count));
    for (size_t i = 0; i < count * row_count; i++)
        append_bulk_value(packet, &params[i]);
}
