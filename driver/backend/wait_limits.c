#include "backend/wait_limits.h"

#include "backend/connect.h"
#include "backend/probe.h"
#include "cluster/state.h"

#include <inttypes.h>

/* A kill can arrive before its statement has begun, and a killed write has to roll back. */
#define KILL_INTERVAL (500 * MILLISECOND)
#define KILL_PATIENCE (5 * SECOND)
#define KILL_LINK_TIME (1 * SECOND)
/* Behind a balancer, each new link may reach another server. */
#define KILL_MAX_LINKS 8
/* Reading unwanted rows for this long is cheaper than a second login. */
#define DROP_TIME (10 * MILLISECOND)
/* A killed read cannot be replayed, and so is given longer. */
#define DROP_TIME_IN_JOURNAL (1 * SECOND)

struct identity_check {
    const char *expected;
    bool differs;
};

static void compare_identity(void *context, const struct wire_columns *columns,
                             const struct span *cells)
{
    (void)columns;
    struct identity_check *check = context;
    struct span found = cells[0];
    if (found.size >= SERVER_IDENTITY_SIZE)
        found.size = SERVER_IDENTITY_SIZE - 1;
    check->differs = !span_equals(found, span_of(check->expected));
}

enum kill_result {
    KILL_SENT,
    KILL_MISDIRECTED, /* to another server, where the id is a stranger's */
    KILL_FAILED,
};

static enum kill_result kill_from(struct lane *side, const struct lane *lane)
{
    struct identity_check check = {lane->identity, false};
    if ((lane->keeps_server && lane_tell(side, "SET " KEEP_SERVER_SQL) != LINK_DONE) ||
        (lane->identity[0] != '\0' &&
         lane_ask(side, "SELECT " SERVER_IDENTITY_SQL, compare_identity, &check) != LINK_DONE))
        return KILL_FAILED;
    if (check.differs)
        return KILL_MISDIRECTED;
    return lane_tell(side, "KILL QUERY %" PRIu32, lane->traits.server.connection_id) == LINK_DONE
               ? KILL_SENT
               : KILL_FAILED;
}

static enum kill_result kill_over_new_link(struct watch *watch, const struct lane *lane)
{
    struct dial_waiter waiter =
        dial_waiter_until(clock_deadline(KILL_LINK_TIME + 4 * lane->opening_took), NULL);
    struct lane *side = NULL;
    struct error error;
    enum link_attempt attempt = dial_beside(&side, lane, &waiter.waiter, &error);
    watch->blames_host = attempt == LINK_UNREACHABLE;
    enum kill_result result = attempt == LINK_OPENED ? kill_from(side, lane) : KILL_FAILED;
    lane_close(side);
    return result;
}

static bool kill_statement(struct watch *watch)
{
    const struct lane *lane = watch->cluster->lane;
    watch->blames_host = false;
    if (lane_is_inherited(lane) || lane->traits.server.connection_id == 0)
        return false;
    enum kill_result result = KILL_MISDIRECTED;
    for (int links = 0; links < KILL_MAX_LINKS && result == KILL_MISDIRECTED; links++)
        result = kill_over_new_link(watch, lane);
    watch->has_killed |= result == KILL_SENT;
    watch->kill_again_at = clock_deadline(KILL_INTERVAL);
    return result == KILL_SENT;
}

/* A drop that cannot kill goes on reading: the application has asked for no harm to its link. */
static void check_drop(struct watch *watch)
{
    struct cluster *cluster = watch->cluster;
    if (watch->drop_until == 0)
        watch->drop_until = clock_deadline(
            2 * cluster->lane->opening_took +
            (cluster->transaction.journal.is_whole ? DROP_TIME_IN_JOURNAL : DROP_TIME));
    if (clock_now() < watch->drop_until)
        return;
    journal_abandon(&cluster->transaction.journal);
    watch->drop_until = kill_statement(watch) ? watch->kill_again_at : NO_DEADLINE;
    watch->blames_host = true;
}

bool watch_check_call(struct watch *watch, struct error *why)
{
    bool may_wait = true;
    if (watch->is_interrupted) {
        int64_t now = clock_now();
        may_wait = now < watch->give_up_at && (now < watch->kill_again_at || kill_statement(watch));
    } else if (!call_may_go_on(watch->call, &watch->interruption)) {
        watch->is_interrupted = true;
        watch->give_up_at = clock_deadline(KILL_PATIENCE);
        may_wait = kill_statement(watch);
    } else if (watch->is_dropping) {
        check_drop(watch);
    }
    if (!may_wait)
        *why = watch->interruption;
    return may_wait;
}

bool watch_check_grace(struct cluster *cluster, struct error *why)
{
    if (cluster_roster_is_current(cluster) && !cluster->is_misplaced)
        return true;
    int64_t removed_at = group_removed_at(cluster->group, cluster->lane->host);
    if (removed_at == 0 || clock_now() - removed_at < cluster->config->host_removal_grace)
        return true;
    cluster->watch.blames_host = false;
    return error_set(why, "08S01",
                     "it was removed from the host list, and loadBalanceHostRemovalGracePeriod "
                     "has passed");
}

static bool keep_waiting(struct waiter *waiter, int64_t silent_since, struct error *why)
{
    struct watch *watch = (struct watch *)waiter;
    struct cluster *cluster = watch->cluster;
    if (!watch_check_call(watch, why))
        return false;
    if (watch->is_interrupted)
        return true;

    /* The time that the application took between two calls is no silence of the server's. */
    if (watch->waiting_since == 0)
        watch->waiting_since = clock_now() - WAITER_TICK;
    if (silent_since < watch->waiting_since)
        silent_since = watch->waiting_since;

    bool is_sending = cluster->lane->is_sending;
    int64_t limit = is_sending ? cluster->config->write_timeout : cluster->config->socket_timeout;
    if (limit > 0 && clock_now() - silent_since >= limit) {
        watch->timed_out = true;
        return error_set(why, "08S01", "no byte moved for %" PRId64 " ms (%s)", limit / MILLISECOND,
                         is_sending ? "WRITETIMEOUT" : "socketTimeout");
    }
    group_refresh(cluster->group, cluster->config);
    return watch_check_grace(cluster, why) &&
           (cluster->roster.count < 2 || probe_trusts_host(watch, silent_since, why));
}

void watch_init(struct watch *watch, struct cluster *cluster)
{
    watch->waiter = (struct waiter){NO_DEADLINE, keep_waiting};
    watch->cluster = cluster;
}

void watch_begin(struct watch *watch, struct call *call)
{
    watch->call = call;
    watch->is_dropping = watch->has_killed = watch->is_interrupted = watch->timed_out = false;
    watch->drop_until = watch->waiting_since = 0;
    watch->blames_host = true;
}
