/* A small result that the driver writes itself, cell by cell. A failure shows only at the end. */
#ifndef TURNOUT_CLUSTER_TABLE_H
#define TURNOUT_CLUSTER_TABLE_H

#include "base/buffer.h"
#include "base/store.h"
#include "cluster/reply.h"

enum {
    TABLE_MAX_COLUMNS = 12
};

struct table_heading {
    const char *name;
    bool is_number;
};

struct table {
    struct store *rows;
    struct buffer row;
    bool failed;
};

struct table table_begin(void);

/* NULL text, and a negative number, are SQL NULL. */
void table_add_text(struct table *table, const char *text);
void table_add_number(struct table *table, int64_t number);
void table_end_row(struct table *table);

/* Uses the table up. NULL, with HY001 in the call's report, if memory ran out. */
struct cluster_reply *table_finish(struct table *table, const struct table_heading *headings,
                                   size_t count, struct call *call);

#endif
