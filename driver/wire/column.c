#include "wire/column.h"

#include "wire/packet.h"
#include "wire/reader.h"

#include <stdlib.h>

enum {
    EXTENDED_TYPE = 0,
};

static const size_t text_fields[] = {
    offsetof(struct wire_column, database),   offsetof(struct wire_column, table),
    offsetof(struct wire_column, base_table), offsetof(struct wire_column, name),
    offsetof(struct wire_column, base_name),  offsetof(struct wire_column, extended_type),
};

static struct span *text_field(struct wire_column *column, size_t index)
{
    return (struct span *)((char *)column + text_fields[index]);
}

/* One block holds the list, its items and then `text_size` bytes at `*text`. */
static struct wire_columns *columns_allocate(size_t count, size_t text_size, char **text)
{
    struct wire_columns *columns =
        malloc(sizeof *columns + count * sizeof *columns->items + text_size);
    if (!columns)
        return NULL;
    atomic_init(&columns->references, 1);
    columns->count = count;
    columns->items = (struct wire_column *)(columns + 1);
    *text = (char *)(columns->items + count);
    columns->definitions = (struct span){*text, 0};
    return columns;
}

struct wire_columns *wire_columns_create(const struct wire_column *items, size_t count)
{
    size_t text_size = 0;
    for (size_t i = 0; i < count; i++) {
        struct wire_column item = items[i];
        for (size_t field = 0; field < COUNT_OF(text_fields); field++)
            text_size += text_field(&item, field)->size;
    }

    char *text;
    struct wire_columns *columns = columns_allocate(count, text_size, &text);
    for (size_t i = 0; columns && i < count; i++) {
        columns->items[i] = items[i];
        for (size_t field = 0; field < COUNT_OF(text_fields); field++) {
            struct span *span = text_field(&columns->items[i], field);
            if (span->size > 0)
                memcpy(text, span->data, span->size);
            span->data = text;
            text += span->size;
        }
    }
    return columns;
}

static bool extension_parse(struct span extension, struct wire_column *column)
{
    struct reader reader = reader_of(extension);
    while (reader.rest.size > 0 && !reader.failed) {
        uint8_t tag = reader_byte(&reader);
        struct span value = reader_string(&reader);
        if (tag == EXTENDED_TYPE)
            column->extended_type = value;
    }
    return !reader.failed;
}

static bool column_parse(struct span packet, uint64_t capabilities, struct wire_column *column)
{
    struct reader reader = reader_of(packet);
    reader_string(&reader); /* the catalog, always "def" */
    column->database = reader_string(&reader);
    column->table = reader_string(&reader);
    column->base_table = reader_string(&reader);
    column->name = reader_string(&reader);
    column->base_name = reader_string(&reader);
    column->extended_type = (struct span){"", 0};
    if ((capabilities & WIRE_CAN_EXTENDED_METADATA) &&
        !extension_parse(reader_string(&reader), column))
        return false;

    struct reader fixed = reader_of(reader_string(&reader));
    column->collation = (uint16_t)reader_integer(&fixed, 2);
    column->length = (uint32_t)reader_integer(&fixed, 4);
    column->type = reader_byte(&fixed);
    column->flags = (uint16_t)reader_integer(&fixed, 2);
    column->decimals = reader_byte(&fixed);
    return !fixed.failed;
}

struct wire_columns *wire_columns_parse(struct span definitions, size_t count,
                                        uint64_t capabilities, bool *malformed)
{
    char *text;
    struct wire_columns *columns = columns_allocate(count, definitions.size, &text);
    *malformed = false;
    if (!columns)
        return NULL;
    memcpy(text, definitions.data, definitions.size);
    columns->definitions.size = definitions.size;

    struct reader reader = reader_of(columns->definitions);
    for (size_t i = 0; i < count; i++) {
        if (!column_parse(reader_string(&reader), capabilities, &columns->items[i])) {
            *malformed = true;
            free(columns);
            return NULL;
        }
    }
    return columns;
}

struct wire_columns *wire_columns_retain(struct wire_columns *columns)
{
    if (columns)
        atomic_fetch_add_explicit(&columns->references, 1, memory_order_relaxed);
    return columns;
}

void wire_columns_release(struct wire_columns *columns)
{
    if (columns && atomic_fetch_sub_explicit(&columns->references, 1, memory_order_acq_rel) == 1)
        free(columns);
}

bool wire_columns_match(const struct wire_columns *left, const struct wire_columns *right)
{
    if (left == right)
        return true;
    if (!left || !right || left->count != right->count)
        return false;
    for (size_t i = 0; i < left->count; i++) {
        const struct wire_column *one = &left->items[i];
        const struct wire_column *other = &right->items[i];
        if (one->type != other->type || one->collation != other->collation ||
            ((one->flags ^ other->flags) & WIRE_COLUMN_UNSIGNED) ||
            !span_equals(one->name, other->name))
            return false;
    }
    return true;
}
