/*
 * The questions that each haMode answers, in a file of its own under modes/: what a host is to the
 * connection, where a search goes first and next, and when to move.
 */
#ifndef TURNOUT_ROUTING_MODE_H
#define TURNOUT_ROUTING_MODE_H

#include "backend/backend.h"
#include "base/call.h"

struct pass;
struct routing;

enum role {
    ROLE_SOURCE,
    ROLE_REPLICA,
    ROLE_PRIMARY,
    ROLE_SECONDARY,
};

struct route_request {
    enum {
        ROUTE_OTHER,
        ROUTE_CONNECTED,   /* the connection has just found its first host */
        ROUTE_STATEMENT,   /* a first attempt to execute one */
        ROUTE_ACCESS_MODE, /* which has just changed */
    } occasion;
    const struct sql_facts *facts; /* NULL without a statement */
    bool needs_source;             /* a replica has refused it */
};

enum search_reason {
    SEARCH_AT_CONNECT,
    SEARCH_AFTER_FAILURE,
    SEARCH_FOR_SOURCE,
    SEARCH_FOR_REPLICA,
    SEARCH_FOR_WRITABLE, /* the host in use has been demoted */
    SEARCH_TO_RELOCATE,  /* the host list has changed */
    SEARCH_TO_REBALANCE,
    SEARCH_TO_RENEW, /* a new link to the same host */
};

enum search_result {
    SEARCH_FOUND,     /* and it is now in use */
    SEARCH_EXHAUSTED, /* this and the rest leave the backend in use as it was */
    SEARCH_REFUSED,   /* by a password, an unknown database or two writable replicas */
    SEARCH_STOPPED,   /* by a cancel, the call's timeout or a lack of memory */
};

struct choice {
    const struct candidate *candidates; /* one for each member */
    size_t count;
    size_t failed; /* the one that has just failed, or PICK_NONE */
    bool is_for_replica;
};

struct mode {
    const char *name;
    bool has_blocklist;
    bool keeps_spares;         /* a link that it leaves stays open */
    bool retries_failed_host;  /* in its usual place in the order, unless it was silent */
    bool connects_in_one_pass; /* so that a typo fails at once */

    /* Optional: without it, every host is a source. */
    enum role (*role_of)(const struct routing *routing, const struct member *member);
    /* Where first? One pass of a search, made of the steps in pass.h. */
    enum search_result (*search)(struct pass *pass);
    /* Where next, within one such step? An available candidate, or PICK_NONE. */
    size_t (*pick)(const struct routing *routing, const struct choice *choice);
    /* When to move? Optional. Called at each boundary; a move that fails is silent. */
    void (*move)(struct routing *routing, const struct route_request *request, struct call *call);
    /* Optional, where the host depends on the request. It calls route_at_boundary itself. */
    enum outcome (*route)(struct routing *routing, const struct route_request *request,
                          struct call *call);
};

#endif
