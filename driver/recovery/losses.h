/* Telling the application what a failure has cost it. The last failure is named as the cause. */
#ifndef TURNOUT_RECOVERY_LOSSES_H
#define TURNOUT_RECOVERY_LOSSES_H

#include "execution/execution.h"
#include "recovery/verdict.h"

/* For a request that will not be sent again. It also settles what becomes of the transaction. */
void losses_report_verdict(struct execution *execution, struct call *call, enum verdict verdict);

void losses_report_result_cut(const struct cluster *cluster, struct report *report);

/* Adds nothing unless the transaction is lost. */
void losses_report_transaction(const struct cluster *cluster, struct report *report);

/* Adds nothing unless state was lost; and then only once, to an execution that is attended. */
void losses_report_state(const struct execution *execution, struct report *report);

/* Adds to what the next report of lost state will name. */
void losses_note_state(struct cluster *cluster, const char *what);

/* Counts as lost what this statement would read, if that went with a link. Never LINK_REFUSED. */
enum link_status losses_note_needs(struct cluster *cluster, const struct sql_facts *facts);

/* A warning for the application's next statement. */
void losses_note_new_snapshot(struct cluster *cluster);

#endif
