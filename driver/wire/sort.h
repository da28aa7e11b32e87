/*
 * Sorts of parameter values. MySQL 8.0.22 and later type each marker from its place in the
 * statement. The first value that does not suit has all of them typed anew, for good, and most
 * later values are forced into those types: '007' becomes 7. Two values are of one sort if the
 * server would choose the same type for either.
 */
#ifndef TURNOUT_WIRE_SORT_H
#define TURNOUT_WIRE_SORT_H

#include "wire/column.h"
#include "wire/param.h"

enum {
    WIRE_SORT_NULL = 0,
    WIRE_SORT_UNSURE = 1, /* and so like no other, even of this sort */
};

uint8_t wire_sort_of(const struct wire_param *param, const struct wire_column *marker);

/* Whether it is NULL, or surely of the very type that the server wants for the marker. */
bool wire_sort_is_expected(const struct wire_param *param, const struct wire_column *marker);

#endif
