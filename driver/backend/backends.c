#include "backend/backends.h"

#include "backend/set_up.h"

#define RESET_TIME (1 * SECOND)

bool backends_open(struct backends *backends, struct config *config, struct call *call)
{
    backends->pool = config->pooling ? pool_join(config, call) : NULL;
    return backends->pool || !config->pooling;
}

void backends_use(struct backends *backends, struct backend *backend,
                  const struct member_list *members)
{
    wait_limits_attach(&backends->limits, backend, members);
    backend->host->links_in_use++;
    backends->current = backend;
}

struct backend *backends_release(struct backends *backends)
{
    struct backend *backend = backends->current;
    backends->current = NULL;
    backends->last_traits = backend->session.traits;
    backend->host->links_in_use--;
    return backend;
}

static void close_spare(struct backends *backends, const struct host *host)
{
    backend_close(backend_list_take(&backends->spares, host));
}

void backends_keep_spare(struct backends *backends, struct backend *backend)
{
    close_spare(backends, backend->host);
    backend_list_add(&backends->spares, backend);
}

struct backend *backends_take_idle(struct backends *backends, const struct host *host)
{
    struct backend *spare = backend_list_take(&backends->spares, host);
    return spare || !backends->pool ? spare : pool_take(backends->pool, host);
}

void backends_blame(struct backends *backends, struct host *host)
{
    host_note_failure(host);
    pool_drop_host(host);
    close_spare(backends, host);
}

void backends_keep_to(struct backends *backends, const struct member_list *members)
{
    if (backends->pool)
        pool_keep_to(backends->pool, members);
    backend_list_close(backend_list_take_unlisted(&backends->spares, members));
}

void backends_ask_spares(struct backends *backends, struct call *call,
                         enum link_status (*ask)(struct backend *))
{
    for (struct backend *spare = backends->spares, *next = NULL; spare; spare = next) {
        next = spare->next;
        const struct config *config = spare->config;
        int64_t timeout = config->ping_timeout > 0 ? config->ping_timeout : config->connect_timeout;
        struct waiter waiter = {.deadline =
                                    clock_earlier(clock_deadline(timeout), call_deadline(call)),
                                .cancelled = call->cancelled};
        link_set_waiter(spare->link, &waiter);
        if (ask(spare) != LINK_FAILED)
            continue;
        if (error_is(&spare->error, "HYT00"))
            backends_blame(backends, spare->host);
        else
            close_spare(backends, spare->host);
    }
}

struct backend *backends_next(const struct backends *backends, const struct backend *backend)
{
    if (!backend && backends->current)
        return backends->current;
    return backend && backend != backends->current ? backend->next : backends->spares;
}

static bool reset_for_reuse(struct backend *backend)
{
    if (backend_is_inherited(backend) || backend_is_worn_out(backend) ||
        backend->host->silent_at > backend->used_at)
        return false;
    struct waiter waiter = {.deadline = clock_deadline(RESET_TIME + 2 * backend->opening_took)};
    link_set_waiter(backend->link, &waiter);
    return set_up_reset(backend) == LINK_DONE;
}

void backends_reset_spares(struct backends *backends, const struct member_list *members)
{
    struct backend *reset = NULL;
    for (struct backend *spare; (spare = backend_list_take(&backends->spares, NULL));) {
        if (member_list_has(members, spare->host) && reset_for_reuse(spare))
            backend_list_add(&reset, spare);
        else
            backend_close(spare);
    }
    backends->spares = reset;
}

void backends_close(struct backends *backends, const struct member_list *members)
{
    if (!backends->pool) {
        backend_list_close(backends->spares);
        return;
    }
    backends_reset_spares(backends, members);
    while (backends->spares)
        pool_put(backends->pool, backend_list_take(&backends->spares, NULL));
    pool_leave(backends->pool);
}
