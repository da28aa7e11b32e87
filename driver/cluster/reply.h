/*
 * The results of one execution, read forwards. Rows stream from the link. Any number of replies
 * may be open: when the link is needed for something else, the rest of its reply goes to a store.
 */
#ifndef TURNOUT_CLUSTER_REPLY_H
#define TURNOUT_CLUSTER_REPLY_H

#include "base/call.h"
#include "wire/column.h"

struct cluster_reply;

struct cluster_result {
    struct wire_columns *columns; /* NULL for a result that is only a count */
    bool binary;                  /* which of the encodings of wire/row.h the rows have */
    /* For a result with columns, these are known once its rows have ended. */
    uint64_t affected_rows;
    uint64_t insert_id;
    unsigned warning_count;
    bool found_rows; /* true too if they already had the values that an UPDATE gave them */
    bool is_undone;  /* rows sent in bulk were not applied, and are to be sent singly */
    /*
     * The current row, and its cells. They stay readable until the reply moves on, but other use
     * of the cluster may relocate them: keep no copy of these pointers between ODBC calls.
     */
    struct span row;
    struct span *cells;
};

enum cluster_step {
    STEP_READY,
    STEP_END,
    STEP_FAILED, /* the reply is over: only closing it remains */
};

/* The current result. Its address is the same for the life of the reply. */
const struct cluster_result *cluster_reply_result(const struct cluster_reply *reply);

enum cluster_step cluster_reply_next_row(struct cluster_reply *reply, struct call *call);

/*
 * Sets `*count` to the rows left in the current result, but no more than `most`; or to -1 if that
 * cannot be learnt in little memory and time. Their errors wait for cluster_reply_next_row. Only a
 * cancel or a lack of memory fails it, and ends the reply.
 */
bool cluster_reply_count_rows(struct cluster_reply *reply, struct call *call, uint64_t most,
                              int64_t *count);

/*
 * Takes all that is left off the link, so that the server is done with it; of a lone read, no more
 * than `most` rows. It fails likewise, and on a timeout too.
 */
bool cluster_reply_store(struct cluster_reply *reply, struct call *call, uint64_t most);

/* Skips the rows that are left. An error before the next result's first row is this call's. */
enum cluster_step cluster_reply_next_result(struct cluster_reply *reply, struct call *call);

/* One row with a CALL's OUT and INOUT values, from the start of the reply; NULL if it had none. */
const struct cluster_result *cluster_reply_out_params(const struct cluster_reply *reply);

/* Before closing a batch of reads: drops the rest, but reports a statement that the server refused.
 */
bool cluster_reply_drop_reads(struct cluster_reply *reply, struct call *call);

/*
 * Frees the reply, whatever it returns. Dropping a read is cheap and cannot fail. Anything else
 * runs to its end, and an error on the way is reported: to `call`, or if that is NULL, as a
 * warning on the connection's next statement. Takes a NULL reply.
 */
bool cluster_reply_close(struct cluster_reply *reply, struct call *call);

/*
 * A result that the driver makes itself, from text rows (wire/row.h) in `rows`. Takes over both
 * the reference to `columns` and `rows`, even when it returns NULL for lack of memory.
 */
struct store;
struct cluster_reply *cluster_reply_from_rows(struct wire_columns *columns, struct store *rows);

#endif
