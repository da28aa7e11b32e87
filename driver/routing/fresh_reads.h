/* readConsistency and maxReplicaLag: how far writes have reached, and keeping reads up with them.
 */
#ifndef TURNOUT_ROUTING_FRESH_READS_H
#define TURNOUT_ROUTING_FRESH_READS_H

#include "routing/routing.h"
#include "session/run.h"

/* For each OK of a statement. */
void fresh_reads_note_ok(struct routing *routing, const struct wire_ok *ok);

/* After tracking_note_results. */
void fresh_reads_note_results(struct routing *routing, const struct run *run, bool succeeded);

/* Something may have been committed under a GTID that is unknown, so only the source is fresh. */
void fresh_reads_note_untracked_write(struct routing *routing);

bool fresh_reads_may_lack_own_writes(const struct routing *routing);

/* Before a statement outside a transaction: waits for the host in use, or moves to a fresher one.
 */
enum outcome fresh_reads_keep(struct routing *routing, const struct sql_facts *facts,
                              struct call *call);

#endif
