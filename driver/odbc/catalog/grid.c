#include "odbc/catalog/grid.h"

#include "wire/reader.h"
#include "wire/row.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

void grid_add(struct grid *grid, struct span cell)
{
    wire_row_append_cell(&grid->encoded, cell);
    grid->cell_count++;
}

void grid_add_text(struct grid *grid, const char *text)
{
    grid_add(grid, span_of(text));
}

void grid_add_null(struct grid *grid)
{
    grid_add_text(grid, NULL);
}

void grid_add_number(struct grid *grid, int64_t number)
{
    char text[sizeof "-9223372036854775808"];
    (void)snprintf(text, sizeof text, "%" PRId64, number);
    grid_add_text(grid, text);
}

void grid_add_number_if(struct grid *grid, bool applies, int64_t number)
{
    if (applies)
        grid_add_number(grid, number);
    else
        grid_add_null(grid);
}

bool grid_finish(struct grid *grid)
{
    size_t row_count = grid->cell_count / grid->width;
    grid->cells = calloc(grid->cell_count + 1, sizeof(struct span));
    grid->rows = calloc(row_count + 1, sizeof(const struct span *));
    if (grid->encoded.failed || !grid->cells || !grid->rows)
        return false;
    struct reader reader = reader_of(buffer_span(&grid->encoded));
    for (size_t i = 0; i < grid->cell_count; i++) {
        if ((uint8_t)reader.rest.data[0] == WIRE_LENGTH_NULL)
            (void)reader_byte(&reader);
        else
            grid->cells[i] = reader_string(&reader);
    }
    for (size_t i = 0; i < row_count; i++)
        grid->rows[i] = grid->cells + i * grid->width;
    grid->row_count = row_count;
    return true;
}

int64_t grid_number(struct span cell)
{
    bool is_negative = cell.size > 0 && cell.data[0] == '-';
    uint64_t value = 0;
    if (is_negative)
        cell = (struct span){cell.data + 1, cell.size - 1};
    if (!span_to_unsigned(cell, &value))
        return 0;
    int64_t magnitude = value < INT64_MAX ? (int64_t)value : INT64_MAX;
    return is_negative ? -magnitude : magnitude;
}

static int compare_cells(struct span left, struct span right, bool are_numbers)
{
    if (!left.data || !right.data)
        return (left.data != NULL) - (right.data != NULL);
    if (are_numbers)
        return (grid_number(left) > grid_number(right)) - (grid_number(left) < grid_number(right));
    int order = memcmp(left.data, right.data, left.size < right.size ? left.size : right.size);
    return order ? order : (left.size > right.size) - (left.size < right.size);
}

struct ordering {
    const struct grid_key *keys;
    size_t key_count;
};

static int compare_rows(const void *left_place, const void *right_place, void *data)
{
    const struct span *left = *(const struct span *const *)left_place;
    const struct span *right = *(const struct span *const *)right_place;
    const struct ordering *ordering = data;
    for (size_t i = 0; i < ordering->key_count; i++) {
        struct grid_key key = ordering->keys[i];
        int order = compare_cells(left[key.column], right[key.column], key.is_number);
        if (order != 0)
            return order;
    }
    return (left > right) - (left < right);
}

void grid_sort(struct grid *grid, const struct grid_key *keys, size_t key_count)
{
    struct ordering ordering = {keys, key_count};
    qsort_r(grid->rows, grid->row_count, sizeof(const struct span *), compare_rows, &ordering);
}

void grid_free(struct grid *grid)
{
    buffer_free(&grid->encoded);
    free(grid->cells);
    free(grid->rows);
    *grid = (struct grid){.width = grid->width};
}
