/*
 * Rows, split into one cell for each column. Cells borrow the row's bytes, and SQL NULL is a cell
 * whose data is NULL.
 *
 * A text row's cells are the server's text. A binary row's are little-endian integers and IEEE
 * floats of exactly their type's width (INT24 has 4 bytes, YEAR 2); dates of 0, 4, 7 or 11 bytes
 * and times of 0, 8 or 12, as the protocol packs them; or, for all other types, as in a text row.
 */
#ifndef TURNOUT_WIRE_ROW_H
#define TURNOUT_WIRE_ROW_H

#include "base/buffer.h"
#include "wire/column.h"

/* False when the row does not hold exactly these columns, in these sizes. */
bool wire_row_split(struct span row, const struct wire_columns *columns, bool binary,
                    struct span *cells);

/* The size of every binary cell of `type`; 0 when each carries its own. */
size_t wire_type_width(uint8_t type);

/* Appends one cell of a text row, for results that the driver makes itself. */
void wire_row_append_cell(struct buffer *row, struct span cell);

#endif
