/* One attempt on one host: its name, each of its addresses, the login and the session's set-up. */
#ifndef TURNOUT_BACKEND_CONNECT_H
#define TURNOUT_BACKEND_CONNECT_H

#include "backend/backend.h"

/* A waiter for work that has a deadline of its own, and that a cancel ends at once. */
struct dial_waiter {
    struct waiter waiter;
    const atomic_bool *cancelled;
};

/* `cancelled` may be NULL. */
struct dial_waiter dial_waiter_until(int64_t deadline, const atomic_bool *cancelled);

struct dial_plan {
    struct config *config;
    struct host *host;
    const char *database;
    bool needs_writable;
};

enum dial_result {
    DIAL_OPENED,
    DIAL_DOWN,    /* the host is at fault */
    DIAL_UNFIT,   /* it is up, but not what was asked for */
    DIAL_GIVE_UP, /* no other host would do better */
};

/* The new lane is left with `waiter`. */
enum dial_result dial_host(struct lane **lane, const struct dial_plan *plan, struct waiter *waiter,
                           struct error *error);

/*
 * A second link to the very address that `beside` is on, with no database and no set-up: for a
 * probe or a cancel.
 */
enum link_attempt dial_beside(struct lane **lane, const struct lane *beside, struct waiter *waiter,
                              struct error *error);

/* Whether a lane that has been set up will do. LINK_REFUSED's cause is the lane's error. */
enum dial_result dial_judge(const struct lane *lane, enum link_status status, struct error *error);

/* DIAL_UNFIT when `server_read_only` is set. It keeps the host's record up to date. */
enum dial_result dial_judge_writable(const struct lane *lane, struct error *error);

#endif
