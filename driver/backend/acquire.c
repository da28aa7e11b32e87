#include "backend/acquire.h"

#include "backend/apply.h"
#include "backend/health.h"
#include "backend/pool.h"
#include "backend/traits.h"
#include "routing/routing.h"

static const struct session *first_session(const struct cluster *cluster)
{
    return transaction_first_session(&cluster->transaction, &cluster->session);
}

static enum link_status ping_within(struct lane *lane, struct waiter *waiter, int64_t timeout)
{
    int64_t deadline = waiter->deadline;
    waiter->deadline = clock_earlier(deadline, clock_deadline(timeout));
    enum link_status status = lane_ping(lane);
    waiter->deadline = deadline;
    return status;
}

/* Only a sign of trouble, or the DSN, makes reusing a spare cost a round trip. */
static enum link_status check_spare(struct lane *lane, const struct wish *wish,
                                    struct waiter *waiter)
{
    const struct config *config = lane->config;
    enum link_status status = LINK_DONE;
    if (config->validate_on_swap || lane->host->failed_at != 0)
        status = ping_within(lane, waiter, config->ping_timeout);
    if (status == LINK_DONE && wish->doubts_spares)
        status = health_check_galera(lane);
    if (status == LINK_DONE && wish->needs_writable)
        status = traits_ask_read_only(lane);
    return status;
}

/* Setting it up is also the check that it still works. */
static enum link_status check_pooled(struct lane *lane, const struct session *session)
{
    enum link_status status = carry_set_up(lane, session->settings.database);
    return status == LINK_DONE ? health_check_galera(lane) : status;
}

/* An old link that fails says nothing of its host: it was idle, and the name may have moved. */
static bool can_reuse(struct lane *lane, const struct cluster *cluster, const struct wish *wish,
                      struct waiter *waiter)
{
    const struct session *session = first_session(cluster);
    link_set_waiter(lane->link, waiter);
    if (lane_is_worn_out(lane) || !carry_is_possible(lane, session) ||
        lane->session_stamp > session->stamp || !lane_is_idle(lane))
        return false;
    enum link_status status =
        lane->is_reset ? check_pooled(lane, session) : check_spare(lane, wish, waiter);
    struct error unused;
    return status == LINK_DONE &&
           (!wish->needs_writable || dial_judge_writable(lane, &unused) == DIAL_OPENED);
}

/* Old links get half the time, so that a new one still has its chance if they are silent. */
static struct lane *reuse(struct cluster *cluster, const struct wish *wish, struct waiter *waiter)
{
    struct lane *lane = NULL;
    int64_t now = clock_now();
    waiter->deadline = now + (wish->deadline - now) / 2;
    do {
        lane = seat_take_spare(cluster, wish->host);
        if (!lane && cluster->pool)
            lane = pool_take(cluster->pool, wish->host);
        if (!lane || can_reuse(lane, cluster, wish, waiter))
            break;
        lane_close(lane);
        lane = NULL;
    } while (clock_now() < waiter->deadline);
    waiter->deadline = wish->deadline;
    return lane;
}

static enum dial_result obtain(struct lane **lane, struct cluster *cluster, const struct wish *wish,
                               struct waiter *waiter, struct error *error)
{
    *lane = reuse(cluster, wish, waiter);
    if (*lane)
        return DIAL_OPENED;
    struct dial_plan plan = {
        .config = cluster->config,
        .host = wish->host,
        .database = first_session(cluster)->settings.database,
        .needs_writable = wish->needs_writable,
    };
    return dial_host(lane, &plan, waiter, error);
}

/* On a connection's first link, what INITSTMT and sessionVariables chose becomes the session's. */
static void adopt_start_up_settings(struct cluster *cluster, const struct lane *lane)
{
    struct session_settings *settings = &cluster->session.settings;
    if (!cluster->config->init_statement && !cluster->config->session_variables)
        return;
    if (lane->start_up_chose_database)
        session_set_database(settings, span_of(lane->settings.database));
    settings->autocommit = settings->autocommit && lane->settings.autocommit;
    settings->read_only = settings->read_only || lane->settings.read_only;
    if (settings->isolation == ISOLATION_DEFAULT)
        settings->isolation = lane->settings.isolation;
}

static enum dial_result make_ready(struct lane *lane, struct cluster *cluster,
                                   const struct wish *wish, struct error *error)
{
    if (wish->as_replica) {
        enum dial_result result = dial_judge(lane, health_check_lag(lane), error);
        if (result != DIAL_OPENED)
            return result;
    }
    if (cluster->is_new_session)
        adopt_start_up_settings(cluster, lane);
    bool read_only = seat_needs_read_only(cluster, wish->host, wish->as_replica);
    enum dial_result result =
        dial_judge(lane, carry_session(lane, first_session(cluster), read_only), error);
    if (result == DIAL_UNFIT)
        error_set(error, "08001", "it refuses the session's settings: %s", error->message);
    return result;
}

enum dial_result acquire_lane(struct lane **lane, struct cluster *cluster, const struct wish *wish,
                              struct call *call, struct error *error)
{
    *lane = NULL;
    if (wish->as_replica && health_is_known_to_lag(wish->host, cluster->config, error))
        return DIAL_UNFIT;

    struct dial_waiter waiter = dial_waiter_until(wish->deadline, call->cancelled);
    enum dial_result result = obtain(lane, cluster, wish, &waiter.waiter, error);
    if (result == DIAL_OPENED)
        result = make_ready(*lane, cluster, wish, error);
    if (result != DIAL_OPENED) {
        lane_close(*lane);
        *lane = NULL;
    }
    return result;
}
