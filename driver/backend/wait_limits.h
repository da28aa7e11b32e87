/*
 * What bounds every wait on the link in use: cancel, the query timeout, socket timeouts, the
 * detection of a silent host, and a removed host's grace period. It all runs on the caller's
 * thread, and what it has found lasts until the next call begins.
 */
#ifndef TURNOUT_BACKEND_WAIT_LIMITS_H
#define TURNOUT_BACKEND_WAIT_LIMITS_H

#include "backend/backend.h"
#include "base/call.h"
#include "hosts/member_list.h"
#include "session/journal.h"

struct wait_limits {
    struct waiter waiter; /* first, so that its callback can find the rest */
    const struct member_list *members;
    struct backend *backend;
    struct call *call;
    int64_t waiting_since; /* in this call; 0 until its first tick */
    int64_t kill_again_at;
    int64_t give_up_at;

    bool is_dropping; /* the rows that are coming are not wanted */
    struct journal *journal;
    int64_t drop_until;

    bool has_killed;
    bool is_interrupted; /* the server has been told to stop the statement */
    struct error interruption;
    bool blames_host; /* for the wait that it failed */
    bool timed_out;   /* by socketTimeout, which may be the statement's doing */
};

/* From now on they bound the waits of `backend`, whose host is one of `members`. */
void wait_limits_attach(struct wait_limits *limits, struct backend *backend,
                        const struct member_list *members);

/* Before each use of the link. Forgets the last call's interruption. */
void wait_limits_begin(struct wait_limits *limits, struct call *call);

/* A read that is slow to end is then killed, which abandons `journal`. */
void wait_limits_drop_rows(struct wait_limits *limits, struct journal *journal);

/* Tells the server to stop, if it is time to. LINK_FAILED when the link has had to go. */
enum link_status wait_limits_check_call(struct wait_limits *limits);

/* The kill came too late, and the statement counts as one that was never stopped. */
void wait_limits_end_interruption(struct wait_limits *limits);

/* The link is about to be failed for a reason that says nothing of its host. */
void wait_limits_excuse_host(struct wait_limits *limits);

/* After group_refresh: false, with `why` set, once the host has outstayed its removal. */
bool wait_limits_check_grace(struct wait_limits *limits, struct error *why);

#endif
