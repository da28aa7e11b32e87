/*
 * How each column of a result reaches the application, bound or through SQLGetData. Plans outlive
 * the cursor, and serve the next one too if its columns and the bindings are the same. Set `query`,
 * and zero the rest.
 */
#ifndef TURNOUT_ODBC_COLUMNS_PLANS_H
#define TURNOUT_ODBC_COLUMNS_PLANS_H

#include "odbc/descriptors/place.h"
#include "odbc/queries/query.h"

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
    const struct query *query;
    SQLULEN max_length; /* SQL_ATTR_MAX_LENGTH: forget the plans after changing it */

    uint64_t revision; /* the ARD's, when `bound` was made; 0 if it must be made again */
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

/* For the columns of a result that has just become current. */
bool plans_follow_result(struct plans *plans, struct wire_columns *columns, bool binary,
                         struct report *report);

/* Brings `bound` and the bookmark up to date with the ARD. */
bool plans_bind(struct plans *plans, const struct descriptor *ard, SQLULEN use_bookmarks,
                struct report *report);

/* For when another descriptor becomes the ARD. */
static inline void plans_unbind(struct plans *plans)
{
    plans->revision = 0;
}

/* The plan for SQLGetData, which is made unless the column was last asked for as that type. */
const struct fetch_plan *plans_ask(struct plans *plans, size_t index, SQLSMALLINT c_type);

void plans_forget(struct plans *plans);
void plans_free(struct plans *plans);

/* For a whole value, by the connection's settings. */
struct fetch_request plan_request(const struct data_source *source, bool binary,
                                  struct c_format format);

/* A plan that is not kept: for a column of the result, or one that was read again for it. */
void plan_make(struct fetch_plan *plan, const struct plans *plans, const struct wire_column *column,
               bool binary, struct c_format format);

#endif
