/*
 * The values that each row of the application's arrays gives the server: parameters, or the bound
 * columns of an edit. They are read from their buffers, or gathered from SQLPutData. Inputs are
 * numbered from 1, and rows from 0.
 */
#ifndef TURNOUT_ODBC_PARAMETERS_INPUTS_H
#define TURNOUT_ODBC_PARAMETERS_INPUTS_H

#include "convert/param.h"
#include "odbc/descriptors/place.h"

struct input {
    bool is_used;
    struct place place;
    struct param_plan plan;
    size_t fixed_size;     /* of its C type; 0 for characters and bytes */
    bool ends_with_buffer; /* it has no length, and is read no further than its BufferLength */

    bool fetch_may_have_cut; /* the current row's value; for the caller of inputs_convert to set */

    /* Of the current row, after inputs_convert. */
    bool is_given; /* used, and not SQL_COLUMN_IGNORE */
    struct wire_param value;

    /* What SQLPutData has sent. */
    enum {
        PUT_NOTHING,
        PUT_BYTES,
        PUT_NULL,
    } put;
    struct buffer pieces;
};

struct inputs {
    struct input *items;
    size_t count;
    size_t capacity;
    bool are_columns; /* which may be SQL_COLUMN_IGNORE, or hold what a fetch cut short */
    ptrdiff_t bind_offset;
    struct arena arena;   /* of converted values */
    struct buffer params; /* in which the caller lists them for the server */
};

/* Makes `count` inputs, none of them used yet. */
bool inputs_start(struct inputs *inputs, const struct descriptor *bindings, size_t count,
                  bool are_columns, struct report *report);

/* Has an input read the record of that number in `bindings`. `format` may say SQL_C_DEFAULT. */
bool inputs_use(struct inputs *inputs, const struct descriptor *bindings, size_t number,
                struct c_format format, SQLSMALLINT sql_type, struct report *report);

/* Whether the row takes the input from its binding: it is not ignored, or sent with SQLPutData. */
bool inputs_reads_binding(const struct inputs *inputs, size_t row, size_t number);

/*
 * Reports HY090 if one of these rows has a value in an array whose elements have no size, where it
 * would be the first row's. `operations` may be NULL.
 */
bool inputs_check_arrays(const struct inputs *inputs, size_t first, size_t end,
                         const SQLUSMALLINT *operations, struct report *report);

/* Sets each input's `value`, in place of any earlier row's. */
bool inputs_convert(struct inputs *inputs, size_t row, struct report *report);

/*
 * Converts into `params`, keeping earlier rows' values. False for a row that has a diagnostic, or
 * more than `room` bytes to copy.
 */
bool inputs_convert_plainly(struct inputs *inputs, size_t row, struct wire_param *params,
                            size_t room);

/* The first input past number `after` that comes through SQLPutData; 0 for none. */
size_t inputs_next_to_put(const struct inputs *inputs, size_t row, size_t after);

/* Forgets the input's pieces, and returns the token by which SQLParamData asks for new ones. */
SQLPOINTER inputs_begin_putting(struct inputs *inputs, size_t row, size_t number);
bool inputs_put(struct inputs *inputs, size_t number, const void *data, SQLLEN length,
                struct report *report);

/* Drops the pieces and the converted values. It comes before another start, and before the free. */
void inputs_release(struct inputs *inputs);
void inputs_free(struct inputs *inputs);

#endif
