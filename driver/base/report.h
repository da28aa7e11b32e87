/*
 * The errors and warnings of one call, in the order that they were raised. A zeroed report is
 * empty. Whether the call failed is its return value's to say, not the report's.
 */
#ifndef TURNOUT_BASE_REPORT_H
#define TURNOUT_BASE_REPORT_H

#include "base/error.h"

#include <stddef.h>

enum {
    /* Past this many records, a new error replaces the last record and a warning is dropped. */
    REPORT_MAX_RECORDS = 1000
};

struct report_record {
    struct error error;
    int64_t row;    /* from 1; 0 when it concerns no row */
    int32_t column; /* or parameter; likewise */
};

struct report {
    struct report_record *records;
    size_t count;
    size_t capacity;
    bool out_of_memory; /* stands for an HY001 record, which there may be no memory to hold */
};

/*
 * These return false, so that a failing function can end with `return report_add(...)`. Like
 * report_move they take a NULL `report`, for work whose records nobody will read.
 */
bool report_add(struct report *report, const char *sqlstate, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool report_add_native(struct report *report, const char *sqlstate, int32_t native,
                       const char *format, ...) __attribute__((format(printf, 4, 5)));
bool report_add_error(struct report *report, const struct error *error);
bool report_add_no_memory(struct report *report);

/* Appends the records of `from`, and empties it. */
void report_move(struct report *report, struct report *from);

static inline bool report_is_empty(const struct report *report)
{
    return report->count == 0 && !report->out_of_memory;
}

static inline void report_clear(struct report *report)
{
    report->count = 0;
    report->out_of_memory = false;
}

void report_free(struct report *report);

#endif
