#include "routing/search.h"

#include "backend/acquire.h"
#include "backend/health.h"
#include "base/log.h"
#include "base/process.h"
#include "routing/order.h"
#include "routing/routing.h"

#define PASS_INTERVAL (250 * MILLISECOND)
#define PASS_JITTER (25 * MILLISECOND)
/* A rebalancing leaves alone, for this long, a host that was found read-only. */
#define READ_ONLY_MEMORY (1 * SECOND)

enum {
    SHORTEST_MESSAGE_LIMIT = 480 /* many applications read no more than 512 bytes of a record */
};

struct search {
    struct cluster *cluster;
    struct call *call;
    struct search_goal goal;
    bool only_as_spare;
    bool is_down[HOST_LIST_MAX]; /* in this pass */
    size_t attempts;
    struct report causes; /* one for each host that this pass tried */
    struct error error;   /* what ended the search early */
};

bool search_may_read_from_source(const struct cluster *cluster)
{
    return cluster->config->read_from_source_when_no_replicas ||
           !cluster->session.settings.read_only || !roster_has_replicas(&cluster->roster);
}

bool search_fall_back_is_due(const struct cluster *cluster)
{
    const struct config *config = cluster->config;
    return cluster->on_secondary &&
           ((config->queries_before_retry_source > 0 &&
             cluster->secondary_executions >= config->queries_before_retry_source) ||
            (config->retry_source_after > 0 &&
             clock_now() - cluster->secondary_since >= config->retry_source_after));
}

/* The lane in use would do as well. */
static bool is_optional(const struct search *search)
{
    return search->goal.reason == SEARCH_TO_REBALANCE || search->goal.reason == SEARCH_TO_RENEW;
}

static bool is_by_choice(const struct search *search)
{
    return is_optional(search) || search->goal.reason == SEARCH_TO_RELOCATE;
}

/* Under a timeout each host gets a share of what is left, so that silent ones cannot use it all. */
static int64_t attempt_deadline(struct search *search)
{
    int64_t deadline = clock_deadline(search->cluster->config->connect_timeout);
    if (search->call->timeout == 0)
        return deadline;
    size_t count = search->cluster->roster.count;
    int64_t hosts_left = search->attempts < count ? (int64_t)(count - search->attempts) : 1;
    int64_t now = clock_now();
    return clock_earlier(deadline, now + (call_deadline(search->call) - now) / hosts_left);
}

static void note_cause(struct search *search, const struct host *host, const struct error *cause)
{
    report_add_native(&search->causes, cause->sqlstate, cause->from_server ? cause->native : 0,
                      "%s: %s", host->label, cause->message);
    log_line(&search->cluster->config->log, LOG_LEVEL_DEBUG, "passed over %s: %s", host->label,
             cause->message);
}

/* SEARCH_FOUND comes with a lane that is not yet in use. */
static enum search_result open_host(struct search *search, size_t index, struct wish wish,
                                    struct lane **lane)
{
    struct cluster *cluster = search->cluster;
    if (!call_may_go_on(search->call, &search->error))
        return SEARCH_STOPPED;
    seat_prepare_to_leave(cluster);
    wish.host = cluster->roster.members[index].host;
    wish.doubts_spares = search->goal.reason == SEARCH_AFTER_FAILURE;
    wish.deadline = attempt_deadline(search);
    search->attempts++;

    /* Counted from now, so that connections which open together do not all pick the same host. */
    wish.host->links_in_use++;
    struct error cause;
    enum dial_result result = acquire_lane(lane, cluster, &wish, search->call, &cause);
    wish.host->links_in_use--;
    if (result == DIAL_OPENED) {
        host_note_alive(wish.host);
        return SEARCH_FOUND;
    }
    note_cause(search, wish.host, &cause);
    if (result == DIAL_GIVE_UP) {
        search->error = cause;
        return error_is(&cause, "HY001") ? SEARCH_STOPPED : SEARCH_REFUSED;
    }
    if (!call_may_go_on(search->call, &search->error))
        return SEARCH_STOPPED;
    if (result == DIAL_DOWN) {
        search->is_down[index] = true;
        seat_blame(cluster, wish.host);
    }
    return SEARCH_EXHAUSTED;
}

static void settle_on(struct search *search, struct lane *lane, bool as_replica)
{
    struct cluster *cluster = search->cluster;
    if (search->only_as_spare) {
        seat_keep_spare(cluster, lane);
        cluster->balances[as_replica].last_host = lane->host;
        return;
    }
    if (search->goal.reason == SEARCH_FOR_WRITABLE)
        seat_lose(cluster);
    if (!as_replica && lane->host != cluster->promoted)
        cluster->promoted = NULL;
    seat_take(cluster, lane, as_replica, search->goal.why);
}

static bool may_stay(const struct search *search, const struct host *host, struct wish wish)
{
    const struct cluster *cluster = search->cluster;
    const struct lane *lane = cluster->lane;
    enum search_reason reason = search->goal.reason;
    struct error unused;
    return lane && lane->host == host && !lane->failed && !search->only_as_spare &&
           reason != SEARCH_FOR_WRITABLE && reason != SEARCH_TO_RENEW &&
           !(wish.as_replica && health_is_known_to_lag(host, cluster->config, &unused));
}

static enum search_result try_host(struct search *search, size_t index, struct wish wish)
{
    struct cluster *cluster = search->cluster;
    struct lane *lane = cluster->lane;
    enum search_result result = SEARCH_FOUND;
    if (!may_stay(search, cluster->roster.members[index].host, wish))
        result = open_host(search, index, wish, &lane);
    if (result == SEARCH_FOUND)
        settle_on(search, lane, wish.as_replica);
    return result;
}

static bool suits(const struct search *search, size_t index, struct wish wish)
{
    const struct cluster *cluster = search->cluster;
    const struct config *config = cluster->config;
    const struct member *member = &cluster->roster.members[index];
    bool is_promoted = member->host == cluster->promoted;
    if (search->is_down[index] || cluster_takes_as_replica(cluster, member) != wish.as_replica)
        return false;
    if (search->goal.reason == SEARCH_TO_RENEW)
        return member->host == cluster->lane->host;
    /* An old source that has come back writable would make two. */
    if (search->goal.reason == SEARCH_TO_REBALANCE && cluster->promoted && !wish.as_replica)
        return is_promoted;
    if (!wish.needs_writable)
        return !is_promoted || cluster->session.settings.read_only;
    if (config->ha_mode == HA_FAILOVER && config->fail_over_read_only)
        return index == 0;
    int64_t read_only_at = member->host->read_only_at;
    return search->goal.reason != SEARCH_TO_REBALANCE || read_only_at == 0 ||
           clock_now() - read_only_at >= READ_ONLY_MEMORY;
}

static const struct host *preferred_host(const struct search *search, bool as_replica)
{
    const struct cluster *cluster = search->cluster;
    const struct balance *balance = &cluster->balances[as_replica];
    if (cluster->blameless_host)
        return cluster->blameless_host;
    if (cluster->promoted && !as_replica)
        return cluster->promoted;
    return search->goal.reason == SEARCH_FOR_ROLE && !balance->is_due ? balance->last_host : NULL;
}

static enum search_result try_role(struct search *search, struct wish wish)
{
    struct cluster *cluster = search->cluster;
    struct order order = {
        .as_replica = wish.as_replica,
        .skips_blocked = search->goal.reason == SEARCH_TO_REBALANCE,
        .fall_back_is_due = search_fall_back_is_due(cluster),
        .first = preferred_host(search, wish.as_replica),
        .failed = cluster->failed_host,
    };
    for (size_t i = 0; i < cluster->roster.count; i++)
        order.available[i] = suits(search, i, wish);

    enum search_result result = SEARCH_EXHAUSTED;
    while (result == SEARCH_EXHAUSTED) {
        size_t index = order_next(&order, cluster);
        if (index == PICK_NONE)
            break;
        result = try_host(search, index, wish);
    }
    return result;
}

/* Every replica is asked, because writing to one of two would split the data. */
static enum search_result try_promoted_replicas(struct search *search)
{
    struct cluster *cluster = search->cluster;
    struct lane *found = NULL;
    enum search_result result = SEARCH_EXHAUSTED;
    for (size_t i = 0; i < cluster->roster.count && result == SEARCH_EXHAUSTED; i++) {
        if (!cluster->roster.members[i].is_replica || search->is_down[i])
            continue;
        struct lane *lane = NULL;
        result = open_host(search, i, (struct wish){.needs_writable = true}, &lane);
        if (result == SEARCH_FOUND && found) {
            error_set(&search->error, "08001",
                      "followPromotion will not choose between two writable replicas, %s and %s",
                      found->host->label, lane->host->label);
            lane_close(lane);
            result = SEARCH_REFUSED;
        } else if (result == SEARCH_FOUND) {
            found = lane;
            result = SEARCH_EXHAUSTED;
        }
    }
    if (!found || result != SEARCH_EXHAUSTED) {
        lane_close(found);
        return result;
    }
    cluster->promoted = found->host;
    settle_on(search, found, false);
    return SEARCH_FOUND;
}

static bool prefers_writable(const struct cluster *cluster)
{
    const struct config *config = cluster->config;
    if (cluster->session.settings.read_only ||
        (config->ha_mode == HA_FAILOVER && config->fail_over_read_only))
        return false;
    return cluster->seeks_writable ||
           (config->follow_promotion && config->ha_mode == HA_REPLICATION);
}

static enum search_result try_sources(struct search *search)
{
    struct cluster *cluster = search->cluster;
    enum search_reason reason = search->goal.reason;
    if (reason == SEARCH_FOR_WRITABLE || prefers_writable(cluster)) {
        enum search_result result = try_role(search, (struct wish){.needs_writable = true});
        if (result == SEARCH_EXHAUSTED && cluster->config->follow_promotion &&
            !is_by_choice(search))
            result = try_promoted_replicas(search);
        if (result != SEARCH_EXHAUSTED || reason == SEARCH_FOR_WRITABLE ||
            reason == SEARCH_TO_REBALANCE)
            return result;
    }
    return try_role(search, (struct wish){0});
}

static enum search_result try_for_writing(struct search *search)
{
    struct cluster *cluster = search->cluster;
    enum search_result result = try_sources(search);
    if (result != SEARCH_EXHAUSTED || search->goal.reason != SEARCH_AT_CONNECT ||
        !cluster->config->allow_source_down)
        return result;
    result = try_role(search, (struct wish){.as_replica = true});
    if (result == SEARCH_FOUND)
        cluster->session.settings.read_only = true;
    return result;
}

static enum search_result try_for_reading(struct search *search)
{
    struct cluster *cluster = search->cluster;
    const struct config *config = cluster->config;
    const struct wish replica = {.as_replica = true};
    bool needs_replica = search->goal.reason == SEARCH_AT_CONNECT && !config->allow_replica_down &&
                         roster_has_replicas(&cluster->roster);
    if (needs_replica || !search_may_read_from_source(cluster) || is_optional(search))
        return try_role(search, replica);

    bool replicas_rest = clock_now() < cluster->replicas_rest_until;
    enum search_result result = replicas_rest ? SEARCH_EXHAUSTED : try_role(search, replica);
    if (result != SEARCH_EXHAUSTED)
        return result;
    if (!replicas_rest)
        cluster->replicas_rest_until = clock_now() + config->wait_reconnect_timeout;
    result = try_sources(search);
    return result == SEARCH_EXHAUSTED && replicas_rest ? try_role(search, replica) : result;
}

/* A list that cannot be read again leaves the last one in force. */
static enum search_result load_roster(struct search *search)
{
    struct cluster *cluster = search->cluster;
    const struct config *config = cluster->config;
    bool looks_up =
        config->dns_srv && (!cluster->lane || search->goal.reason == SEARCH_FOR_WRITABLE);
    if (!looks_up)
        group_refresh(cluster->group, config);
    if (!looks_up && cluster_roster_is_current(cluster))
        return SEARCH_FOUND;

    struct dial_waiter waiter =
        dial_waiter_until(attempt_deadline(search), search->call->cancelled);
    if (seat_load_roster(cluster, &waiter.waiter, &search->error))
        return SEARCH_FOUND;
    if (error_is(&search->error, "HY001"))
        return SEARCH_STOPPED;
    report_add_error(&search->causes, &search->error);
    return cluster->roster.count > 0 ? SEARCH_FOUND : SEARCH_EXHAUSTED;
}

static enum search_result run_pass(struct search *search)
{
    memset(search->is_down, 0, sizeof search->is_down);
    search->attempts = 0;
    report_clear(&search->causes);
    enum search_result result = load_roster(search);
    if (result != SEARCH_FOUND)
        return result;
    return search->goal.replica ? try_for_reading(search) : try_for_writing(search);
}

static bool pause_between_passes(struct search *search)
{
    int64_t jitter = (int64_t)(process_random() % (2 * PASS_JITTER)) - PASS_JITTER;
    int64_t until =
        clock_earlier(clock_now() + PASS_INTERVAL + jitter, call_deadline(search->call));
    while (call_may_go_on(search->call, &search->error)) {
        int64_t left = until - clock_now();
        if (left <= 0)
            return call_may_go_on(search->call, &search->error);
        clock_sleep(clock_earlier(left, WAITER_TICK));
    }
    return false;
}

/* By a host that could not be verified. Another pass would repeat a password that may be wrong. */
static bool login_was_refused(const struct search *search)
{
    for (size_t i = 0; i < search->causes.count; i++) {
        if (error_is(&search->causes.records[i].error, "28"))
            return true;
    }
    return false;
}

static const char *what_was_sought(const struct search *search)
{
    if (search->goal.reason == SEARCH_FOR_WRITABLE)
        return "writable host";
    if (search->cluster->config->ha_mode != HA_REPLICATION)
        return "host";
    return search->goal.replica ? "replica" : "source";
}

/* One record names every host and its cause; a list too long for that follows, a record each. */
static void report_failure(struct search *search, enum search_result result)
{
    struct report *report = search->call->report;
    bool at_connect = search->goal.reason == SEARCH_AT_CONNECT;
    if ((result == SEARCH_STOPPED && error_is(&search->error, "HY001")) ||
        (result == SEARCH_REFUSED && at_connect)) {
        report_add_error(report, &search->error);
        return;
    }
    struct buffer text = {0};
    if (result != SEARCH_EXHAUSTED)
        buffer_append_format(&text, "%s. ", search->error.message);
    buffer_append_format(&text, "No %s could be used", what_was_sought(search));
    for (size_t i = 0; i < search->causes.count; i++)
        buffer_append_format(&text, "%s%s", i == 0 ? ": " : "; ",
                             search->causes.records[i].error.message);

    const char *sqlstate = at_connect ? "08001" : "08S01";
    if (result == SEARCH_STOPPED)
        sqlstate = search->error.sqlstate;
    else if (at_connect && login_was_refused(search))
        sqlstate = "28000";
    else if (search->goal.reason == SEARCH_FOR_WRITABLE)
        sqlstate = "HY000"; /* the link in use is sound, and a pool must not throw it away */
    /* So that a caller can tell a lone host's refusal, such as 1040, from its silence. */
    bool has_one_cause = at_connect && result == SEARCH_EXHAUSTED && search->causes.count == 1;
    report_add_native(report, sqlstate, has_one_cause ? search->causes.records[0].error.native : 0,
                      "%.*s", SPAN_ARGS(buffer_span(&text)));
    if (!is_by_choice(search))
        log_line(&search->cluster->config->log, LOG_LEVEL_ERROR, "%.*s",
                 SPAN_ARGS(buffer_span(&text)));
    for (size_t i = 0; text.size >= SHORTEST_MESSAGE_LIMIT && i < search->causes.count; i++)
        report_add(report, sqlstate, "%s", search->causes.records[i].error.message);
    if (text.failed || search->causes.out_of_memory)
        report_add_no_memory(report);
    buffer_free(&text);
}

static enum search_result run(struct search *search)
{
    unsigned passes = search->goal.one_pass ? 1 : search->cluster->config->retries_all_down;
    enum search_result result = run_pass(search);
    while (passes-- > 1 && result == SEARCH_EXHAUSTED && !login_was_refused(search))
        result = pause_between_passes(search) ? run_pass(search) : SEARCH_STOPPED;
    if (result != SEARCH_FOUND)
        report_failure(search, result);
    report_free(&search->causes);
    return result;
}

enum search_result search_run(struct cluster *cluster, struct call *call, struct search_goal goal)
{
    return run(&(struct search){.cluster = cluster, .call = call, .goal = goal});
}

bool search_require_replica(struct cluster *cluster, struct call *call)
{
    struct search search = {
        .cluster = cluster,
        .call = call,
        .goal = {.reason = SEARCH_AT_CONNECT, .replica = true},
        .only_as_spare = true,
    };
    return run(&search) == SEARCH_FOUND;
}
