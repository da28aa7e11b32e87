/* The backends that one connection owns: the one in use, and at most one spare for each host. */
#ifndef TURNOUT_BACKEND_BACKENDS_H
#define TURNOUT_BACKEND_BACKENDS_H

#include "backend/pool.h"
#include "backend/wait_limits.h"

/* Zeroed, there are none. */
struct backends {
    struct backend *current; /* NULL between a failure and the next host */
    struct backend *spares;
    struct pool *pool; /* NULL without pooling */
    struct wait_limits limits;
    struct server_traits last_traits;
};

/* Under pooling, waits for a place in the pool. */
bool backends_open(struct backends *backends, struct config *config, struct call *call);

/* Of the one in use; NULL if there is none. */
static inline struct host *backends_host(const struct backends *backends)
{
    return backends->current ? backends->current->host : NULL;
}

/* Of the one in use, or last used. */
static inline const struct server_traits *backends_traits(const struct backends *backends)
{
    return backends->current ? &backends->current->session.traits : &backends->last_traits;
}

/* None may be in use. */
void backends_use(struct backends *backends, struct backend *backend,
                  const struct member_list *members);

/* Returns the one in use, for the caller to close or to keep as a spare. */
struct backend *backends_release(struct backends *backends);

void backends_keep_spare(struct backends *backends, struct backend *backend);

/* A spare, or else one from the pool; NULL if there is neither. */
struct backend *backends_take_idle(struct backends *backends, const struct host *host);

/* Tells the process that `host` has failed, and closes the idle links to it. */
void backends_blame(struct backends *backends, struct host *host);

/* Closes the idle links to hosts that are no longer in the list. */
void backends_keep_to(struct backends *backends, const struct member_list *members);

/* A spare that fails is closed; one that is silent also counts against its host. */
void backends_ask_spares(struct backends *backends, struct call *call,
                         enum link_status (*ask)(struct backend *));

/* Walks all of them, from NULL to NULL. */
struct backend *backends_next(const struct backends *backends, const struct backend *backend);

/* Leaves only spares whose sessions have been reset, and which lead to `members`. */
void backends_reset_spares(struct backends *backends, const struct member_list *members);

/* None may be in use. Under pooling, the spares that can be reset go to the pool. */
void backends_close(struct backends *backends, const struct member_list *members);

#endif
