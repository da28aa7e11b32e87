/*
 * Cells of a row into the application's buffers. The conversion is chosen once, as a plan, and
 * then applied to the column's cell in each row.
 */
#ifndef TURNOUT_CONVERT_FETCH_H
#define TURNOUT_CONVERT_FETCH_H

#include "convert/c_types.h"
#include "convert/options.h"
#include "convert/recode.h"
#include "wire/column.h"

struct charset;
struct fetch_plan;
struct odbc_type;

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

/* One value's place in the application's memory. Any pointer may be NULL. */
struct fetch_target {
    void *data;
    size_t capacity; /* BufferLength; types of a fixed size ignore it */
    SQLLEN *length;
    SQLLEN *indicator; /* often the same as `length` */
};

/* False if what the plan gives with no warning may not be the stored value. `cell` is not NULL. */
bool fetch_is_exact(const struct fetch_plan *plan, struct span cell);

/* For fetch_cell: the length alone. */
enum convert_status fetch_measure(const struct fetch_plan *plan, struct span cell, SQLLEN *length);

/* For fetch_cell: sets the length and the indicator. */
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

/* How far SQLGetData has read one cell. Zeroed, it is at the start. */
struct fetch_progress {
    enum {
        FETCH_UNREAD,
        FETCH_BEGUN,   /* the first piece has gone */
        FETCH_RESUMED, /* and the fields below are set */
        FETCH_DONE,
    } stage;
    SQLSMALLINT c_type;
    fetch_function *convert;
    size_t sent;           /* bytes, as the application counts them */
    size_t total;          /* likewise */
    size_t source_offset;  /* bytes of the cell that made whole characters of those sent */
    bool inside_pair;      /* the last piece ended between two surrogates */
    bool replaced;         /* some character was */
    bool in_cell;          /* the value is the cell itself, not `recoded` */
    struct buffer recoded; /* the whole value, where it cannot be converted piece by piece */
};

/* For another cell. */
static inline void fetch_progress_restart(struct fetch_progress *progress)
{
    progress->stage = FETCH_UNREAD;
}

void fetch_progress_free(struct fetch_progress *progress);

/*
 * SQLGetData: the next piece of `cell`, which holds the same bytes at each call; after the last,
 * CONVERT_NO_DATA. `target.data` is not NULL. A change of C type starts the value again.
 */
enum convert_status fetch_piece(const struct fetch_plan *plan, struct fetch_progress *progress,
                                struct span cell, const struct fetch_target *target);

#endif
