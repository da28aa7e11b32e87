/* Getting a backend to one host, ready for the session: a spare, a pooled one, or a new one. */
#ifndef TURNOUT_BACKEND_ACQUIRE_H
#define TURNOUT_BACKEND_ACQUIRE_H

#include "backend/backends.h"
#include "backend/connect.h"
#include "session/session.h"

struct acquire_plan {
    struct connect_plan connect; /* but for its database, which is the session's */
    bool as_replica;
    bool forces_read_only; /* whatever the session's access mode */
    bool doubts_spares;    /* after a failure, which may have reached other hosts too */
    bool is_new_session;   /* so it takes what the DSN's start-up SQL chooses */
    struct waiter waiter;
};

/* The backend is not yet the one in use, and waits by the plan's waiter. */
enum connect_result acquire_backend(struct backend **backend, struct backends *backends,
                                    struct session *session, struct acquire_plan *plan,
                                    struct error *error);

#endif
