/* Telling the application what a failure has cost it. The last failure is named as the cause. */
#ifndef TURNOUT_RECOVERY_LOSSES_H
#define TURNOUT_RECOVERY_LOSSES_H

#include "recovery/verdict.h"
#include "routing/routing.h"
#include "session/run.h"

/* For a request that will not be sent again. It also settles what becomes of the transaction. */
enum verdict losses_report_verdict(struct routing *routing, const struct run *run,
                                   struct in_flight request, struct report *report);

/* Adds nothing unless the transaction is lost. */
void losses_report_transaction(const struct session *session, struct report *report);

/* Adds nothing unless state was lost; and then only once, to a run that is attended. */
void losses_report_state(struct session *session, const struct run *run, struct report *report);

#endif
