/*
 * Cells of a row into the application's buffers. The conversion is chosen once, as a plan, and
 * then applied to the column's cell in each row.
 */
#ifndef TURNOUT_CONVERT_FETCH_H
#define TURNOUT_CONVERT_FETCH_H

#include "convert/fetch_plan.h"
#include "convert/fetch_string.h"
#include "wire/column.h"

/* What a plan is made for, besides the column. */
struct fetch_request {
    const struct convert_options *options;
    struct recoder *recoder;
    struct c_format format;
    size_t max_length; /* SQL_ATTR_MAX_LENGTH */
    bool binary;       /* the rows are in the binary protocol */
    enum bits_form bits;
};

/*
 * A conversion that ODBC does not allow still makes a plan, which fails on each value that is not
 * NULL, as an invalid C type does.
 */
void fetch_plan_make(struct fetch_plan *plan, const struct wire_column *column,
                     const struct fetch_request *request);

/* False if what the plan gives with no warning may not be the stored value. `cell` is not NULL. */
bool fetch_is_exact(const struct fetch_plan *plan, struct span cell);

/* For fetch_cell: the length alone. */
enum convert_status fetch_measure(const struct fetch_plan *plan, struct span cell, SQLLEN *length);

/* A bound column, or an output parameter. Bytes of the buffer past the value may be changed. */
static inline enum convert_status fetch_cell(const struct fetch_plan *plan, struct span cell,
                                             struct fetch_target target)
{
    SQLLEN length = 0;
    enum convert_status status = CONVERT_NULL;
    if (cell.data)
        status = target.data ? plan->convert(plan, cell, target.data, target.capacity, &length)
                             : fetch_measure(plan, cell, &length);
    return fetch_finish(status, length, target);
}

#endif
