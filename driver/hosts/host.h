/*
 * What the whole process knows about one server. Records are shared by every connection that
 * names the server and are never freed, so their addresses serve as identities.
 */
#ifndef TURNOUT_HOSTS_HOST_H
#define TURNOUT_HOSTS_HOST_H

#include "config/hosts.h"

#include <stdatomic.h>

#define LAG_UNKNOWN INT64_C(-1)

/* A moment of 0 is "not so" or "never". */
struct host {
    struct host *next;
    struct host_spec spec;
    char label[HOST_LABEL_SIZE];

    _Atomic int64_t failed_at;    /* cleared when it next serves */
    _Atomic int64_t silent_at;    /* when a probe last gave up on it; cleared likewise */
    _Atomic int64_t heard_at;     /* when a probe last got an answer */
    _Atomic int64_t read_only_at; /* when it was last found refusing writes */
    _Atomic int64_t dropped_at;   /* when pools last gave up their links to it */
    _Atomic int64_t trial_until;  /* one connection is trying it for all */

    atomic_uint links;
    atomic_uint links_in_use;
    _Atomic uint64_t transactions;
    _Atomic uint64_t failures;

    _Atomic int64_t response_time;
    _Atomic int64_t response_measured_at;
    _Atomic int64_t lag;
    _Atomic int64_t lag_measured_at;
};

/* NULL when memory runs out. */
struct host *host_find(const struct host_spec *spec);

void host_note_failure(struct host *host);
void host_note_alive(struct host *host);
void host_note_read_only(struct host *host, bool is_read_only);
void host_note_response(struct host *host, int64_t duration, int64_t now);

/* The moving average; negative when there is none, or it is old enough to measure again. */
int64_t host_response_time(const struct host *host, int64_t now);

bool host_is_blocked(const struct host *host, int64_t blocklist_timeout, int64_t now);

/*
 * For a host that was not blocked when picked. If its entry has expired, only one caller gets
 * true, and the host is blocked again for the others until it serves.
 */
bool host_claim_retry(struct host *host, int64_t blocklist_timeout);

/* Makes the caller the only one to probe or retry the host, until `until` or host_end_trial. */
bool host_begin_trial(struct host *host, int64_t until);
/* The next may begin at `next_at`; with 0, at once. */
void host_end_trial(struct host *host, int64_t next_at);

#endif
