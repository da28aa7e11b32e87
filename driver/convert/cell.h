/*
 * A cell of either protocol as a value, and that value as its column's text. Text is made here
 * for both protocols alike, which is what keeps them in agreement.
 */
#ifndef TURNOUT_CONVERT_CELL_H
#define TURNOUT_CONVERT_CELL_H

#include "convert/fetch_plan.h"
#include "convert/server_type.h"
#include "convert/value.h"

/* Text is left in the column's character set. */
enum convert_status cell_read(const struct fetch_plan *plan, struct span cell, struct value *value);

/* For an integer column of a binary row. */
static inline struct integer cell_integer(const struct fetch_plan *plan, struct span cell)
{
    return integer_of(little_endian_load(cell.data, cell.size), cell.size, plan->is_unsigned);
}

/* MySQL's functions can put more digits in a binary row than their column has, or a text row. */
static inline uint32_t cell_fraction(const struct fetch_plan *plan, uint32_t nanoseconds)
{
    if (nanoseconds == 0 || plan->decimals >= MAX_FRACTION_DIGITS)
        return nanoseconds;
    return nanoseconds - nanoseconds % (uint32_t)powers_of_ten[NANOSECOND_DIGITS - plan->decimals];
}

/* For a column that is not a string: `*text` is the cell itself, or is in `room`. */
enum convert_status cell_text(const struct fetch_plan *plan, struct span cell,
                              char room[VALUE_TEXT_SIZE], struct span *text);

/* The bytes of BIT(n), likewise. */
enum convert_status cell_bits(const struct fetch_plan *plan, struct span cell,
                              char room[sizeof(uint64_t)], struct span *bytes);

/* Whether a cell of BIT(n) is one value as bytes, and another as digits. */
bool cell_bits_read_both_ways(const struct fetch_plan *plan, struct span cell);

/* A DECIMAL's cell itself; or, if it holds the bytes of a BIT value, its digits in `room`. */
struct span cell_mend_decimal(const struct fetch_plan *plan, struct span cell,
                              char room[VALUE_TEXT_SIZE]);

#endif
