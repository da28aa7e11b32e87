/*
 * The results of one execution, read forwards. Rows stream from the link. Any number of replies
 * may be open: when the link is needed for something else, the rest of its reply goes to a store.
 */
#ifndef TURNOUT_CLUSTER_REPLY_H
#define TURNOUT_CLUSTER_REPLY_H

#include "base/call.h"
#include "cluster/result.h"
#include "session/request.h"

struct cluster;
struct cluster_reply;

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

/* For this folder alone: runs a statement that a server answers. NULL on failure. */
struct cluster_reply *reply_start(struct cluster *cluster, struct request request,
                                  struct call *call);

/*
 * Likewise: stores the rest of any reply that is still coming in; its errors wait there for its
 * reader. Fails only for lack of memory, and then leaves that reply as it was.
 */
bool reply_free_link(struct cluster *cluster, struct call *call);

#endif
