/* One attempt on one host: its name, each of its addresses, the login and the session's set-up. */
#ifndef TURNOUT_BACKEND_CONNECT_H
#define TURNOUT_BACKEND_CONNECT_H

#include "backend/backend.h"

struct connect_plan {
    struct config *config;
    struct host *host;
    const char *database;
    bool needs_writable;
};

enum connect_result {
    CONNECT_OPENED,
    CONNECT_DOWN,    /* the host is at fault */
    CONNECT_UNFIT,   /* it is up, but not what was asked for */
    CONNECT_GIVE_UP, /* no other host would do better */
};

/* The new backend is left with `waiter`. */
enum connect_result connect_to_host(struct backend **backend, const struct connect_plan *plan,
                                    struct waiter *waiter, struct error *error);

/*
 * A second link to the very address that `beside` is on, with no database and no set-up: for a
 * probe or a cancel.
 */
enum link_attempt connect_beside(struct backend **backend, const struct backend *beside,
                                 struct waiter *waiter, struct error *error);

/* Whether a backend that has been set up will do. LINK_REFUSED's cause is the backend's error. */
enum connect_result connect_judge(const struct backend *backend, enum link_status status,
                                  struct error *error);

/* CONNECT_UNFIT when `server_read_only` is set. It keeps the host's record up to date. */
enum connect_result connect_check_writable(const struct backend *backend, struct error *error);

#endif
