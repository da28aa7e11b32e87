/*
 * How each column of a result reaches the application, bound or through SQLGetData. Plans outlive
 * the cursor, and serve the next one too if its columns and the bindings are the same.
 */
#ifndef TURNOUT_ODBC_COLUMNS_PLANS_H
#define TURNOUT_ODBC_COLUMNS_PLANS_H

#include "odbc/descriptors/place.h"

struct bound_column {
    struct place place;
    size_t index;  /* from 0 */
    bool is_plain; /* it has a buffer, and its length doubles as its indicator, as in SQLBindCol */
    struct fetch_plan plan;
};

struct asked_column {
    int32_t c_type; /* as SQLGetData was given it; past any SQLSMALLINT until there is a plan */
    struct fetch_plan plan;
};

struct plans {
    uint64_t revision; /* the ARD's, when `bound` was made */
    struct bound_column *bound;
    size_t bound_count;
    struct asked_column *asked; /* one for each column */
    size_t capacity;            /* of both lists */
    SQLSMALLINT bookmark_type;  /* 0 unless column 0 is bound */
    struct place bookmark;

    /* What they were made for. */
    struct wire_columns *columns;
    unsigned charset_epoch;
    bool binary;
};

/* Whether a conversion with this outcome put nothing of the value in its buffer. */
static inline bool leaves_unfilled(enum convert_status status, size_t capacity)
{
    return convert_failed(status) || (status == CONVERT_TRUNCATED && capacity == 0);
}

/* For a cursor that has just opened. */
bool plans_follow_cursor(struct statement *statement);

/* Brings `bound` and the bookmark up to date with the ARD. */
bool plans_bind(struct statement *statement);

void plans_forget(struct plans *plans);
void plans_free(struct plans *plans);

/* For a whole value, by the connection's settings. */
struct fetch_request plan_request(const struct connection *connection, bool binary,
                                  struct c_format format);

/* For a result's column, which SQL_ATTR_MAX_LENGTH limits. */
void plan_make(struct fetch_plan *plan, struct statement *statement,
               const struct wire_column *column, bool binary, struct c_format format);

#endif
