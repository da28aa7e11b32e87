/* What may not run: a request after an untold loss, or a write where the session is read-only. */
#ifndef TURNOUT_RECOVERY_ADMISSION_H
#define TURNOUT_RECOVERY_ADMISSION_H

#include "execution/execution.h"

/* No request runs in a session that has lost something which the application does not know of. */
enum outcome admission_check_losses(struct execution *execution, struct call *call);

/*
 * On the backend that routing has chosen: restores the transaction, applies the session, and stops
 * the request if it would meet a loss, or write where it may not.
 */
enum outcome admission_make_ready(struct execution *execution, struct call *call);

#endif
