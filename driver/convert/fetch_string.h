/*
 * Cells as characters or bytes, whole or in pieces. A piece always fills its buffer, even if that
 * splits a character, because clients take a truncated buffer to be full.
 */
#ifndef TURNOUT_CONVERT_FETCH_STRING_H
#define TURNOUT_CONVERT_FETCH_STRING_H

#include "convert/fetch_plan.h"

/* For a plan whose C type has no fixed size. */
fetch_function *fetch_string_choose(const struct fetch_plan *plan);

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
