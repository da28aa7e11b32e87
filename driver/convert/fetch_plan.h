/* The conversion that convert/fetch.h has chosen for a column, and where its values go. */
#ifndef TURNOUT_CONVERT_FETCH_PLAN_H
#define TURNOUT_CONVERT_FETCH_PLAN_H

#include "convert/c_types.h"
#include "convert/options.h"
#include "convert/recode.h"

struct charset;
struct fetch_plan;

/* `cell` is not SQL NULL, and no pointer is NULL. */
typedef enum convert_status fetch_function(const struct fetch_plan *plan, struct span cell,
                                           void *out, size_t capacity, SQLLEN *length);

/* What a BIT(n) column's cells hold. Some functions send a value's decimal digits. */
enum bits_form {
    BITS_OF_OUTPUT, /* digits for a procedure's parameter, and bytes for a function's value */
    BITS_AS_BYTES,
    BITS_AS_LATIN1, /* bytes, which MySQL has recoded as if they were Latin-1 text */
    BITS_AS_DIGITS,
    BITS_UNSURE, /* a cell that could be either is read as digits, with a warning */
};

/* Owns nothing, and borrows only the recoder. */
struct fetch_plan {
    fetch_function *convert;
    struct c_format format; /* with SQL_C_DEFAULT resolved */

    /* The rest is private to this folder. */
    fetch_function *inner; /* what a `convert` for doubtful bits passes the cell to */
    const struct odbc_type *c_type;
    const struct odbc_type *natural; /* the column's default C type */
    struct convert_options options;
    struct recoder *recoder;
    const struct charset *from;
    const struct charset *to;
    size_t max_length;
    uint32_t width;
    uint8_t kind;
    uint8_t wire_type;
    uint8_t decimals;
    uint8_t unit; /* bytes in a unit of the application's text */
    bool binary;
    bool is_unsigned;
    bool zerofill;
    bool padded;
    uint8_t bits;
};

/* One value's place in the application's memory. Any pointer may be NULL. */
struct fetch_target {
    void *data;
    size_t capacity; /* BufferLength; types of a fixed size ignore it */
    SQLLEN *length;
    SQLLEN *indicator; /* often the same as `length` */
};

/* Ends a conversion: sets the length and the indicator. */
static inline enum convert_status fetch_finish(enum convert_status status, SQLLEN length,
                                               struct fetch_target target)
{
    if (__builtin_expect(status != CONVERT_OK, 0)) {
        if (convert_failed(status))
            return status;
        if (status == CONVERT_NULL) {
            if (!target.indicator)
                return CONVERT_NO_INDICATOR;
            *target.indicator = SQL_NULL_DATA;
            return CONVERT_OK;
        }
    }
    if (target.indicator)
        *target.indicator = 0;
    if (target.length)
        *target.length = length;
    return status;
}

#endif
