/* ODBC's intervals, which the server lacks: as text, and as SQL_INTERVAL_STRUCT. */
#ifndef TURNOUT_CONVERT_INTERVAL_H
#define TURNOUT_CONVERT_INTERVAL_H

#include "convert/c_types.h"
#include "convert/kinds.h"

enum {
    INTERVAL_TEXT_SIZE = 48
};

struct interval {
    const struct odbc_type *type; /* which fields it is written in */
    uint64_t amount;              /* months if those are years and months, and else seconds */
    uint32_t nanoseconds;
    bool negative;
};

/* The months or the seconds in one of `field`. */
uint64_t interval_unit(enum interval_field field);

static inline bool interval_counts_months(const struct odbc_type *type)
{
    return type->first_field <= FIELD_MONTH;
}

/* A literal, such as INTERVAL -'1 2:03' DAY TO MINUTE, or just the fields of `type`: -1 2:03. */
enum convert_status interval_parse(struct span text, const struct odbc_type *type,
                                   struct interval *interval);

/* Just the fields, as INTERVAL ? DAY_MINUTE takes them. Returns the end. */
char *interval_write(char *out, const struct interval *interval);

/* Moves it to the fields of `type`: CONVERT_FRACTION_DROPPED when later ones were not zero. */
enum convert_status interval_cast(struct interval *interval, const struct odbc_type *type);

enum convert_status interval_load(const void *bytes, const struct odbc_type *type,
                                  struct c_format format, struct interval *interval);
enum convert_status interval_store(void *bytes, const struct interval *interval,
                                   struct c_format format);

#endif
