/* Ending an execution that the server refused or was told to stop, on a link that still works. */
#ifndef TURNOUT_RECOVERY_REFUSAL_H
#define TURNOUT_RECOVERY_REFUSAL_H

#include "execution/execution.h"

/* Asks what became of the transaction, if that is in doubt. False when the link proves dead. */
bool refusal_learn_status(struct execution *execution, enum error_meaning meaning);

/* Makes `refusal` the execution's answer. Returns OUTCOME_STOPPED. */
enum outcome refusal_accept(struct execution *execution, struct call *call,
                            const struct error *refusal);

/* For a statement that has met no error since a cancel or a timeout asked for its end. */
enum outcome refusal_after_interruption(struct execution *execution, struct call *call);

#endif
