/*
 * Counts the rows of the current result where they lie, in the receive buffer. Nothing is consumed,
 * so whoever reads them later meets every row, error and failure in its place.
 */
#ifndef TURNOUT_LINK_PREVIEW_H
#define TURNOUT_LINK_PREVIEW_H

#include "link/link.h"

/* Set `room`, and zero the rest. */
struct link_preview {
    size_t room; /* for the rows, with their headers */
    size_t size; /* of those counted */
    uint64_t rows;
};

enum preview_status {
    PREVIEW_AT_END,
    PREVIEW_WANTS_MORE,
    PREVIEW_STUCK, /* at an error, or a row that there is no room for */
};

/* Goes on over what has arrived. */
enum preview_status link_preview_rows(const struct link *link, struct link_preview *preview);

/* Waits for more, for one tick at most. Rows that were borrowed move. False if none will come. */
bool link_preview_more(struct link *link);

#endif
