/*
 * What bounds every wait on the link in use: cancel, the query timeout, socket timeouts, the
 * detection of a silent host, and a removed host's grace period. It all runs on the caller's
 * thread.
 */
#ifndef TURNOUT_BACKEND_WAIT_LIMITS_H
#define TURNOUT_BACKEND_WAIT_LIMITS_H

#include "backend/backend.h"

struct watch {
    struct waiter waiter; /* first, so that its callback can find the rest */
    struct cluster *cluster;
    struct call *call;

    bool is_dropping; /* the rows that are coming are not wanted */
    int64_t drop_until;
    bool has_killed;

    bool is_interrupted; /* the server has been told to stop the statement */
    struct error interruption;
    int64_t kill_again_at;
    int64_t give_up_at;

    int64_t waiting_since; /* in this call; 0 until its first tick */
    int64_t suspect_since;
    bool blames_host; /* for the wait that it failed */
    bool timed_out;   /* by socketTimeout, which may be the statement's doing */
};

void watch_init(struct watch *watch, struct cluster *cluster);

/* Forgets the last call's interruption. */
void watch_begin(struct watch *watch, struct call *call);

/* Tells the server to stop, if it is time to. False, with `why` set, when the link must go. */
bool watch_check_call(struct watch *watch, struct error *why);

/* After group_refresh: false, with `why` set, once the host in use has outstayed its removal. */
bool watch_check_grace(struct cluster *cluster, struct error *why);

#endif
