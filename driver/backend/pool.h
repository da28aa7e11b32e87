/*
 * The driver's own pool: idle links, to any of the hosts, for one set of settings and credentials.
 * maximumPoolSize bounds the connections that are open at once, and the links that lie idle.
 */
#ifndef TURNOUT_BACKEND_POOL_H
#define TURNOUT_BACKEND_POOL_H

#include "backend/backend.h"
#include "base/call.h"

#define POOL_IDLE_TIME (180 * SECOND)

struct pool;

/* Waits for a free place. NULL, with an error in the call's report, if there is none in time. */
struct pool *pool_join(struct config *config, struct call *call);
/* Takes NULL. */
void pool_leave(struct pool *pool);

/* An idle link to `host`, which is reset but not yet set up or checked; NULL if there is none. */
struct backend *pool_take(struct pool *pool, const struct host *host);

/* Takes over a backend that has been reset. */
void pool_put(struct pool *pool, struct backend *backend);

/* Closes its idle links, and refuses those that are now in use. */
void pool_clear(struct pool *pool);

/* Closes its idle links to hosts that are no longer in the list. */
void pool_keep_to(struct pool *pool, const struct member_list *members);

/* As pool_clear, for the links to one host, in every pool. */
void pool_drop_host(struct host *host);

/*
 * Closes, in every pool, the links above minimumPoolSize that have lain idle too long by `now`.
 * Returns when there will next be any; NO_DEADLINE for never. A thread does the same by the clock;
 * this is for a test that cannot wait so long.
 */
int64_t pool_expire(int64_t now);

#endif
