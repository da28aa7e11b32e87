/* ODBC's cursor positioning rules: where a fetch in any direction starts its rowset. */
#ifndef TURNOUT_ODBC_CURSORS_SCROLL_H
#define TURNOUT_ODBC_CURSORS_SCROLL_H

#include <stdbool.h>
#include <stdint.h>

/* Rows count from 1. Row 0 is before the start, and any row past `last` is after the end. */
struct scroll_state {
    int64_t first; /* of the current rowset */
    int64_t next;  /* the row after the current rowset, had that been full */
    int64_t last;  /* of the result */
    int64_t rowset_size;
    int64_t bookmark;
    bool is_after_end;
};

struct scroll_target {
    int64_t row;
    bool is_clamped; /* the rowset would have begun before the first row (01S06) */
};

/* False for an orientation that is not one of SQL_FETCH_. */
bool scroll_find(const struct scroll_state *state, int orientation, int64_t offset,
                 struct scroll_target *target);

#endif
