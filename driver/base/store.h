/*
 * An append-only list of records, read back by number. It holds rows that cannot stay on their
 * link, and those of scrollable cursors. Past a memory budget it spills to unlinked temporary
 * files in $TMPDIR, so its memory stays flat however many records it holds.
 */
#ifndef TURNOUT_BASE_STORE_H
#define TURNOUT_BASE_STORE_H

#include "base/error.h"
#include "base/span.h"

enum {
    /* Records whose sizes, each with the overhead, come to no more than the budget need no file. */
    STORE_MEMORY_BUDGET = 1024 * 1024,
    STORE_RECORD_OVERHEAD = 16,
};

struct store;

/* NULL when memory runs out. */
struct store *store_create(void);
void store_free(struct store *store);

/* Empties it, but keeps its memory for the next records. */
void store_clear(struct store *store);

/* After a failure the store keeps its earlier records. */
bool store_append(struct store *store, struct span record, struct error *error);

uint64_t store_count(const struct store *store);

/* `record` is valid until the next store_read or store_append. */
bool store_read(struct store *store, uint64_t index, struct span *record, struct error *error);

#endif
