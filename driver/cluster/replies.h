/* How the rest of this layer makes a reply, and gets the link back from one. */
#ifndef TURNOUT_CLUSTER_REPLIES_H
#define TURNOUT_CLUSTER_REPLIES_H

#include "cluster/reply.h"
#include "cluster/statement.h"

/* As cluster_statement_execute, for a statement that a server answers. */
struct cluster_reply *reply_start(struct cluster_statement *statement, struct call *call,
                                  struct request_arguments arguments);

/*
 * Stores the rest of any reply that is still coming in; its errors wait there for its reader. Fails
 * only for lack of memory, and then leaves that reply as it was.
 */
bool reply_free_link(struct cluster *cluster, struct call *call);

#endif
