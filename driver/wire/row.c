#include "wire/row.h"

#include "wire/builder.h"
#include "wire/reader.h"

enum {
    /* The first bits of a binary row's NULL bitmap belong to no column. */
    BITMAP_OFFSET = 2,
    DATE_SIZES = 1 << 0 | 1 << 4 | 1 << 7 | 1 << 11,
    TIME_SIZES = 1 << 0 | 1 << 8 | 1 << 12,
    LONGEST_TIME = 12,
};

/* A type with neither a width nor a set of sizes is a length-encoded string. */
static const struct layout {
    uint16_t width;
    uint16_t sizes; /* a bit for each size that a cell may have */
} layouts[UINT8_MAX + 1] = {
    [WIRE_TYPE_TINY] = {1, 0},
    [WIRE_TYPE_SHORT] = {2, 0},
    [WIRE_TYPE_YEAR] = {2, 0},
    [WIRE_TYPE_INT24] = {4, 0},
    [WIRE_TYPE_LONG] = {4, 0},
    [WIRE_TYPE_FLOAT] = {4, 0},
    [WIRE_TYPE_LONGLONG] = {8, 0},
    [WIRE_TYPE_DOUBLE] = {8, 0},
    [WIRE_TYPE_DATE] = {0, DATE_SIZES},
    [WIRE_TYPE_NEWDATE] = {0, DATE_SIZES},
    [WIRE_TYPE_DATETIME] = {0, DATE_SIZES},
    [WIRE_TYPE_TIMESTAMP] = {0, DATE_SIZES},
    [WIRE_TYPE_TIME] = {0, TIME_SIZES},
};

size_t wire_type_width(uint8_t type)
{
    return layouts[type].width;
}

/* Apart from take_string, so that the reader stays out of the loops over cells. */
__attribute__((noinline)) static const char *take_long_string(const char *at, const char *end,
                                                              struct span *cell)
{
    struct reader reader = reader_of((struct span){at, (size_t)(end - at)});
    *cell = reader_string(&reader);
    return reader.failed ? NULL : reader.rest.data;
}

/* Returns where the next cell starts; NULL when this one runs past `end`. */
static inline const char *take_string(const char *at, const char *end, struct span *cell)
{
    if (at == end)
        return NULL;
    size_t size = (uint8_t)*at;
    if (size >= WIRE_LENGTH_NULL)
        return take_long_string(at, end, cell);
    if (size >= (size_t)(end - at))
        return NULL;
    *cell = (struct span){at + 1, size};
    return at + 1 + size;
}

static bool split_text(struct span row, size_t count, struct span *cells)
{
    const char *at = row.data;
    const char *end = at + row.size;
    for (size_t i = 0; i < count; i++) {
        if (at != end && (uint8_t)*at == WIRE_LENGTH_NULL) {
            cells[i] = (struct span){NULL, 0};
            at++;
            continue;
        }
        at = take_string(at, end, &cells[i]);
        if (!at)
            return false;
    }
    return at == end;
}

static bool split_binary(struct span row, const struct wire_column *items, size_t count,
                         struct span *cells)
{
    size_t prefix = 1 + (count + BITMAP_OFFSET + 7) / 8;
    if (row.size < prefix || row.data[0] != 0)
        return false;
    const uint8_t *bitmap = (const uint8_t *)row.data + 1;
    const char *at = row.data + prefix;
    const char *end = row.data + row.size;

    for (size_t i = 0; i < count; i++) {
        struct layout layout = layouts[items[i].type];
        if (bitmap[(i + BITMAP_OFFSET) / 8] >> (i + BITMAP_OFFSET) % 8 & 1) {
            cells[i] = (struct span){NULL, 0};
        } else if (layout.width > 0) {
            if (layout.width > (size_t)(end - at))
                return false;
            cells[i] = (struct span){at, layout.width};
            at += layout.width;
        } else {
            at = take_string(at, end, &cells[i]);
            if (!at || (layout.sizes &&
                        (cells[i].size > LONGEST_TIME || !(layout.sizes >> cells[i].size & 1))))
                return false;
        }
    }
    return at == end;
}

bool wire_row_split(struct span row, const struct wire_columns *columns, bool binary,
                    struct span *cells)
{
    return binary ? split_binary(row, columns->items, columns->count, cells)
                  : split_text(row, columns->count, cells);
}

void wire_row_append_cell(struct buffer *row, struct span cell)
{
    if (cell.data)
        builder_string(row, cell);
    else
        buffer_append_byte(row, WIRE_LENGTH_NULL);
}
