/*
 * Rows of text in memory: what the server answered, or a catalog result in the making. Cells are
 * added one by one, row after row; a failed allocation sticks until grid_finish.
 */
#ifndef TURNOUT_ODBC_CATALOG_GRID_H
#define TURNOUT_ODBC_CATALOG_GRID_H

#include "base/buffer.h"

/* Set `width`, and zero the rest. */
struct grid {
    size_t width;
    struct buffer encoded;
    size_t cell_count;
    /* These are set by grid_finish. */
    struct span *cells;
    const struct span **rows;
    size_t row_count;
};

/* SQL NULL is a span whose data is NULL, and so is a NULL `text`. */
void grid_add(struct grid *grid, struct span cell);
void grid_add_text(struct grid *grid, const char *text);
void grid_add_null(struct grid *grid);
void grid_add_number(struct grid *grid, int64_t number);
/* NULL unless `applies`. */
void grid_add_number_if(struct grid *grid, bool applies, int64_t number);

/* Makes the rows readable; add no more after it. False when memory ran out. */
bool grid_finish(struct grid *grid);

struct grid_key {
    size_t column;
    bool is_number;
};

/* A stable sort. NULL comes first, and text goes by its bytes. */
void grid_sort(struct grid *grid, const struct grid_key *keys, size_t key_count);

/* A cell's integer; 0 when it has none. */
int64_t grid_number(struct span cell);

/* Leaves it empty, with the same width. */
void grid_free(struct grid *grid);

#endif
