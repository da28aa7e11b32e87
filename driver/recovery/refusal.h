/*
 * An error on a link that still works, or a statement that was told to stop. What each error number
 * means is in wire/dialect.c; what is done about each meaning is here.
 */
#ifndef TURNOUT_RECOVERY_REFUSAL_H
#define TURNOUT_RECOVERY_REFUSAL_H

#include "execution/execution.h"

/* For OUTCOME_REFUSED: the error is the answer, or fails the link, or leads to another host. */
enum outcome refusal_handle(struct execution *execution, struct call *call);

/* For a statement that has met no error since a cancel or a timeout asked for its end. */
enum outcome refusal_after_interruption(struct execution *execution, struct call *call);

#endif
