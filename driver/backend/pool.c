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

static void move_first(struct backend **from, struct backend **to)
{
    backend_list_add(to, backend_list_take(from, NULL));
}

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
        if (call_is_cancelled(call)) {
            struct error why;
            call_explain_cancel(&why);
            return report_add_error(call->report, &why);
        }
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

/* Moves what has expired to `expired`, and returns when the next will. */
static int64_t collect_expired(int64_t now, struct backend **expired)
{
    int64_t next = NO_DEADLINE;
    for (struct pool *pool = pools; pool; pool = pool->next) {
        unsigned kept = 0;
        for (struct backend **place = &pool->idle; *place;) {
            int64_t expiry = (*place)->used_at + POOL_IDLE_TIME;
            bool is_extra = kept >= pool->config->minimum_pool_size;
            if (kept >= pool->config->maximum_pool_size || (is_extra && expiry <= now)) {
                move_first(place, expired);
                continue;
            }
            if (is_extra)
                next = clock_earlier(next, expiry);
            kept++;
            place = &(*place)->next;
        }
    }
    free_unused_pools();
    return next;
}

int64_t pool_expire(int64_t now)
{
    struct backend *expired = NULL;
    process_lock();
    int64_t next = collect_expired(now, &expired);
    process_unlock();
    backend_list_close(expired);
    return next;
}

static void *reap(void *unused)
{
    (void)unused;
    int64_t next = 0;
    while (next != NO_DEADLINE) {
        struct backend *expired = NULL;
        process_lock();
        next = collect_expired(clock_now(), &expired);
        if (next == NO_DEADLINE)
            reaper_runs = false;
        else if (!expired)
            process_wait(next);
        process_unlock();
        backend_list_close(expired);
    }
    return NULL;
}

void pool_put(struct pool *pool, struct backend *backend)
{
    struct backend *unwanted = NULL;
    backend->used_at = clock_now();
    process_lock();
    bool is_stale =
        backend->opened_at <= pool->cleared_at || backend->opened_at <= backend->host->dropped_at;
    backend_list_add(is_stale ? &unwanted : &pool->idle, backend);
    /* Without a reaper, links still expire whenever another is returned. */
    if (collect_expired(clock_now(), &unwanted) != NO_DEADLINE &&
        (!reaper_runs || reaper_generation != fork_generation())) {
        reaper_runs = thread_start(NULL, reap, NULL) == 0;
        reaper_generation = fork_generation();
    }
    process_unlock();
    backend_list_close(unwanted);
}

void pool_clear(struct pool *pool)
{
    process_lock();
    struct backend *idle = pool->idle;
    pool->idle = NULL;
    pool->cleared_at = clock_now();
    process_wake();
    process_unlock();
    backend_list_close(idle);
}

void pool_keep_to(struct pool *pool, const struct member_list *list)
{
    struct backend *dropped = NULL;
    process_lock();
    for (struct backend **place = &pool->idle; *place;) {
        if (!member_list_has(list, (*place)->host))
            move_first(place, &dropped);
        else
            place = &(*place)->next;
    }
    process_unlock();
    backend_list_close(dropped);
}

void pool_drop_host(struct host *host)
{
    struct backend *dropped = NULL;
    process_lock();
    host->dropped_at = clock_now();
    for (struct pool *pool = pools; pool; pool = pool->next) {
        for (struct backend *idle; (idle = backend_list_take(&pool->idle, host));)
            backend_list_add(&dropped, idle);
    }
    if (dropped)
        process_wake();
    process_unlock();
    backend_list_close(dropped);
}
