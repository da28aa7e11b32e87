#include "backend/pool.h"

#include "base/process.h"
#include "platform/fork.h"
#include "platform/thread.h"

#include <stdlib.h>

#define WAIT_WITHOUT_LOGIN_TIMEOUT (30 * SECOND)

struct pool {
    struct pool *next;
    struct config *config;
    unsigned generation;
    unsigned borrowers;
    unsigned waiting;
    struct backend *idle; /* the most recently used first */
    int64_t cleared_at;
};

static struct pool *pools;
static bool reaper_runs;
static unsigned reaper_generation; /* a forked child has no reaper, whatever its parent had */

/* A pool holds a password, so it goes as soon as it has no use. */
static void free_unused_pools(void)
{
    for (struct pool **place = &pools; *place;) {
        struct pool *pool = *place;
        if (pool->borrowers > 0 || pool->waiting > 0 || pool->idle) {
            place = &pool->next;
            continue;
        }
        *place = pool->next;
        config_release(pool->config);
        free(pool);
    }
}

/* A forked child starts pools of its own. */
static struct pool *find_pool(struct config *config)
{
    unsigned generation = fork_generation();
    for (struct pool *pool = pools; pool; pool = pool->next) {
        if (pool->generation == generation && config_equals(pool->config, config))
            return pool;
    }
    struct pool *pool = malloc(sizeof *pool);
    if (pool) {
        *pool =
            (struct pool){.next = pools, .config = config_retain(config), .generation = generation};
        pools = pool;
    }
    return pool;
}

static bool wait_for_place(struct pool *pool, struct call *call)
{
    int64_t deadline =
        call->timeout > 0 ? call_deadline(call) : clock_deadline(WAIT_WITHOUT_LOGIN_TIMEOUT);
    unsigned limit = pool->config->maximum_pool_size;
    while (pool->borrowers >= limit) {
        struct error why;
        if (call_is_cancelled(call) && !call_check(call, &why))
            return report_add_error(call->report, &why);
        if (clock_now() >= deadline)
            return report_add(call->report, "HYT00",
                              "Timeout expired: all %u connections of the pool are in use "
                              "(maximumPoolSize)",
                              limit);
        pool->waiting++;
        process_wait(clock_earlier(deadline, clock_deadline(WAITER_TICK)));
        pool->waiting--;
    }
    return true;
}

struct pool *pool_join(struct config *config, struct call *call)
{
    bool counts_forks = fork_watch();
    process_lock();
    struct pool *pool = counts_forks ? find_pool(config) : NULL;
    if (!pool)
        report_add_no_memory(call->report);
    else if (wait_for_place(pool, call))
        pool->borrowers++;
    else
        pool = NULL;
    process_unlock();
    return pool;
}

void pool_leave(struct pool *pool)
{
    if (!pool)
        return;
    process_lock();
    pool->borrowers--;
    if (pool->waiting > 0)
        process_wake();
    free_unused_pools();
    process_unlock();
}

struct backend *pool_take(struct pool *pool, const struct host *host)
{
    process_lock();
    struct backend *taken = backend_list_take(&pool->idle, host);
    process_unlock();
    return taken;
}

/* Moves the links that are stale, surplus or expired to `unwanted`. Returns when more will expire.
 */
static int64_t collect_unwanted(int64_t now, struct backend **unwanted)
{
    int64_t next = NO_DEADLINE;
    for (struct pool *pool = pools; pool; pool = pool->next) {
        unsigned kept = 0;
        for (struct backend **place = &pool->idle; *place;) {
            struct backend *idle = *place;
            int64_t expiry = idle->used_at + POOL_IDLE_TIME;
            bool is_extra = kept >= pool->config->minimum_pool_size;
            if (idle->opened_at <= pool->cleared_at || idle->opened_at <= idle->host->dropped_at ||
                kept >= pool->config->maximum_pool_size || (is_extra && expiry <= now)) {
                backend_list_add(unwanted, backend_list_take(place, NULL));
                continue;
            }
            if (is_extra)
                next = clock_earlier(next, expiry);
            kept++;
            place = &idle->next;
        }
    }
    free_unused_pools();
    return next;
}

static void *reap(void *unused)
{
    (void)unused;
    for (int64_t next = 0; next != NO_DEADLINE;) {
        struct backend *unwanted = NULL;
        process_lock();
        next = collect_unwanted(clock_now(), &unwanted);
        if (next == NO_DEADLINE)
            reaper_runs = false;
        else if (!unwanted)
            process_wait(next);
        process_unlock();
        backend_list_close(unwanted);
    }
    return NULL;
}

/* Ends each change to a pool. Without a reaper, links still expire whenever this runs. */
static int64_t sweep_and_unlock(int64_t now)
{
    struct backend *unwanted = NULL;
    int64_t next = collect_unwanted(now, &unwanted);
    if (next != NO_DEADLINE && (!reaper_runs || reaper_generation != fork_generation())) {
        reaper_runs = thread_start(NULL, reap, NULL) == 0;
        reaper_generation = fork_generation();
    }
    if (unwanted)
        process_wake();
    process_unlock();
    backend_list_close(unwanted);
    return next;
}

int64_t pool_expire(int64_t now)
{
    process_lock();
    return sweep_and_unlock(now);
}

void pool_put(struct pool *pool, struct backend *backend)
{
    backend->used_at = clock_now();
    process_lock();
    backend_list_add(&pool->idle, backend);
    sweep_and_unlock(backend->used_at);
}

void pool_clear(struct pool *pool)
{
    process_lock();
    pool->cleared_at = clock_now();
    sweep_and_unlock(pool->cleared_at);
}

void pool_keep_to(struct pool *pool, const struct member_list *members)
{
    process_lock();
    struct backend *unlisted = backend_list_take_unlisted(&pool->idle, members);
    process_unlock();
    backend_list_close(unlisted);
}

void pool_drop_host(struct host *host)
{
    process_lock();
    host->dropped_at = clock_now();
    sweep_and_unlock(host->dropped_at);
}
