/* Stopping a backend's statement with KILL QUERY, over a second link to the very same server. */
#ifndef TURNOUT_BACKEND_KILL_H
#define TURNOUT_BACKEND_KILL_H

#include "backend/backend.h"

enum kill_result {
    KILL_SENT,
    KILL_MISDIRECTED, /* to another server, where the id is a stranger's */
    KILL_UNREACHABLE,
    KILL_FAILED,
};

enum kill_result kill_query(const struct backend *backend);

#endif
