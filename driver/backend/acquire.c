#include "backend/acquire.h"

#include "backend/apply.h"
#include "backend/health.h"
#include "backend/set_up.h"
#include "backend/traits.h"

static enum link_status ping_within(struct backend *backend, struct waiter *waiter, int64_t timeout)
{
    int64_t deadline = waiter->deadline;
    waiter->deadline = clock_earlier(deadline, clock_deadline(timeout));
    enum link_status status = backend_ping(backend);
    waiter->deadline = deadline;
    return status;
}

/*
 * Setting up a pooled link is also the check that it still works. Only a sign of trouble, or the
 * DSN, makes reusing a spare cost a round trip.
 */
static enum link_status check_idle(struct backend *backend, const char *database,
                                   struct acquire_plan *plan)
{
    bool is_reset = backend->is_reset;
    enum link_status status = LINK_DONE;
    if (is_reset)
        status = set_up_session(backend, database);
    else if (backend->config->validate_on_swap || backend->host->failed_at != 0)
        status = ping_within(backend, &plan->waiter, backend->config->ping_timeout);
    if (status == LINK_DONE && (is_reset || plan->doubts_spares))
        status = health_check_galera(backend);
    if (status == LINK_DONE && !is_reset && plan->connect.needs_writable)
        status = traits_ask_read_only(backend);
    return status;
}

/* An old link that fails says nothing of its host: it was idle, and the name may have moved. */
static bool try_to_reuse(struct backend *backend, const struct session_settings *settings,
                         struct acquire_plan *plan)
{
    link_set_waiter(backend->link, &plan->waiter);
    return !backend_is_worn_out(backend) && apply_is_possible(backend, settings) &&
           backend->session.settings.variables.stamp <= settings->variables.stamp &&
           backend_check_idle(backend) &&
           check_idle(backend, settings->database, plan) == LINK_DONE &&
           (!plan->connect.needs_writable ||
            connect_check_writable(backend, NULL) == CONNECT_OPENED);
}

/* Old links get half the time, so that a new one still has its chance if they are silent. */
static enum connect_result obtain(struct backend **backend, struct backends *backends,
                                  const struct session_settings *settings,
                                  struct acquire_plan *plan, struct error *error)
{
    struct waiter *waiter = &plan->waiter;
    int64_t deadline = waiter->deadline;
    int64_t now = clock_now();
    waiter->deadline = now + (deadline - now) / 2;
    while ((*backend = backends_take_idle(backends, plan->connect.host)) &&
           !try_to_reuse(*backend, settings, plan)) {
        backend_close(*backend);
        *backend = NULL;
        if (clock_now() >= waiter->deadline)
            break;
    }
    waiter->deadline = deadline;
    plan->connect.database = settings->database;
    return *backend ? CONNECT_OPENED : connect_to_host(backend, &plan->connect, waiter, error);
}

static enum connect_result make_ready(struct backend *backend, struct session *session,
                                      const struct acquire_plan *plan, struct error *error)
{
    enum link_status status = plan->as_replica ? health_check_lag(backend) : LINK_DONE;
    if (status != LINK_DONE)
        return connect_judge(backend, status, error);
    if (plan->is_new_session &&
        (backend->config->init_statement || backend->config->session_variables))
        session_adopt_start_up(session, &backend->session.settings,
                               backend->start_up_chose_database);
    status = apply_settings(backend, session_first_settings(session),
                            session->settings.read_only || plan->forces_read_only);
    enum connect_result result = connect_judge(backend, status, error);
    if (result == CONNECT_UNFIT)
        error_set(error, "08001", "it refuses the session's settings: %s", error->message);
    return result;
}

enum connect_result acquire_backend(struct backend **backend, struct backends *backends,
                                    struct session *session, struct acquire_plan *plan,
                                    struct error *error)
{
    *backend = NULL;
    if (plan->as_replica && health_is_known_to_lag(plan->connect.host, plan->connect.config, error))
        return CONNECT_UNFIT;
    /* Counted from now, so that connections which open together do not all pick the same host. */
    plan->connect.host->links_in_use++;
    enum connect_result result =
        obtain(backend, backends, session_first_settings(session), plan, error);
    if (result == CONNECT_OPENED)
        result = make_ready(*backend, session, plan, error);
    plan->connect.host->links_in_use--;
    if (result != CONNECT_OPENED) {
        backend_close(*backend);
        *backend = NULL;
    }
    return result;
}
