#include "routing/pass.h"

#include "backend/acquire.h"
#include "backend/health.h"

struct waiter pass_waiter(struct pass *pass)
{
    int64_t deadline = clock_deadline(pass->routing->config->connect_timeout);
    if (pass->call->timeout > 0) {
        size_t count = pass->routing->members.count;
        int64_t hosts_left = pass->attempts < count ? (int64_t)(count - pass->attempts) : 1;
        int64_t now = clock_now();
        deadline = clock_earlier(deadline, now + (call_deadline(pass->call) - now) / hosts_left);
    }
    return (struct waiter){.deadline = deadline, .cancelled = pass->call->cancelled};
}

enum search_result pass_open(struct pass *pass, size_t index, enum role role, enum wanted wanted,
                             struct backend **backend)
{
    struct routing *routing = pass->routing;
    struct host *host = routing->members.items[index].host;
    if (!call_check(pass->call, &pass->error))
        return SEARCH_STOPPED;
    routing_prepare_to_leave(routing);
    struct acquire_plan plan = {
        .connect = {routing->config, host, .needs_writable = wanted == WANT_WRITABLE},
        .as_replica = role == ROLE_REPLICA,
        .forces_read_only = routing_forces_read_only(routing, role),
        .doubts_spares = pass->goal.reason == SEARCH_AFTER_FAILURE,
        .is_new_session = routing->is_new_session,
        .waiter = pass_waiter(pass),
    };
    pass->attempts++;
    struct error cause;
    enum connect_result result =
        acquire_backend(backend, &routing->backends, routing->session, &plan, &cause);
    if (result == CONNECT_OPENED) {
        host_note_alive(host);
        return SEARCH_FOUND;
    }
    report_add_native(&pass->causes, cause.sqlstate, cause.from_server ? cause.native : 0, "%s: %s",
                      host->label, cause.message);
    log_line(&routing->config->log, LOG_LEVEL_DEBUG, "passed over %s: %s", host->label,
             cause.message);
    if (result == CONNECT_GIVE_UP) {
        pass->error = cause;
        return error_is(&cause, "HY001") ? SEARCH_STOPPED : SEARCH_REFUSED;
    }
    if (!call_check(pass->call, &pass->error))
        return SEARCH_STOPPED;
    if (result == CONNECT_DOWN) {
        pass->is_down[index] = true;
        backends_blame(&routing->backends, host);
    }
    return SEARCH_EXHAUSTED;
}

void pass_settle(struct pass *pass, size_t index, enum role role, struct backend *backend)
{
    struct routing *routing = pass->routing;
    if (pass->goal.reason == SEARCH_FOR_WRITABLE)
        routing_lose_link(routing);
    if (pass->goal.only_as_spare)
        routing_keep_replica(routing, backend);
    else
        routing_arrive(routing, backend, &routing->members.items[index], role, pass->goal.why);
}

static bool may_stay(const struct pass *pass, const struct host *host, enum role role)
{
    const struct backend *current = pass->routing->backends.current;
    enum search_reason reason = pass->goal.reason;
    return current && current->host == host && !current->failed && !pass->goal.only_as_spare &&
           reason != SEARCH_FOR_WRITABLE && reason != SEARCH_TO_RENEW &&
           !(role == ROLE_REPLICA && health_is_known_to_lag(host, current->config, NULL));
}

enum search_result pass_try_host(struct pass *pass, size_t index, enum wanted wanted)
{
    const struct member *member = &pass->routing->members.items[index];
    enum role role = routing_role_of(pass->routing, member);
    struct backend *backend = pass->routing->backends.current;
    enum search_result result = may_stay(pass, member->host, role)
                                    ? SEARCH_FOUND
                                    : pass_open(pass, index, role, wanted, &backend);
    if (result == SEARCH_FOUND)
        pass_settle(pass, index, role, backend);
    return result;
}

enum search_result pass_try_hosts(struct pass *pass, enum wanted wanted)
{
    struct order order = {.reason = pass->goal.reason, .wanted = wanted};
    memcpy(order.is_out, pass->is_down, sizeof order.is_out);
    enum search_result result = SEARCH_EXHAUSTED;
    for (size_t index; result == SEARCH_EXHAUSTED &&
                       (index = order_take_next(&order, pass->routing)) != PICK_NONE;)
        result = pass_try_host(pass, index, wanted);
    return result;
}

bool pass_prefers_writable(const struct pass *pass)
{
    return pass->goal.reason == SEARCH_FOR_WRITABLE ||
           (pass->routing->seeks_writable && !pass->routing->session->settings.read_only);
}

enum search_result pass_try_sources_after(struct pass *pass, pass_step *try_writable)
{
    if (try_writable) {
        enum search_result result = try_writable(pass);
        if (result != SEARCH_EXHAUSTED || pass->goal.reason == SEARCH_FOR_WRITABLE ||
            pass->goal.reason == SEARCH_TO_REBALANCE)
            return result;
    }
    return pass_try_hosts(pass, WANT_SOURCE);
}

static enum search_result try_writable_hosts(struct pass *pass)
{
    return pass_try_hosts(pass, WANT_WRITABLE);
}

enum search_result pass_try_sources(struct pass *pass)
{
    return pass_try_sources_after(pass, pass_prefers_writable(pass) ? try_writable_hosts : NULL);
}
