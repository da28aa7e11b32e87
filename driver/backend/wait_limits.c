#include "backend/wait_limits.h"

#include "backend/kill.h"
#include "backend/probe.h"

#include <inttypes.h>

/* A kill can arrive before its statement has begun, and a killed write has to roll back. */
#define KILL_INTERVAL (500 * MILLISECOND)
#define KILL_PATIENCE (5 * SECOND)
/* Reading unwanted rows for this long is cheaper than a second login. */
#define DROP_TIME (10 * MILLISECOND)
/* A killed read cannot be replayed, and so is given longer. */
#define DROP_TIME_IN_JOURNAL (1 * SECOND)

static bool kill_statement(struct wait_limits *limits)
{
    enum kill_result result = kill_query(limits->backend);
    limits->blames_host = result == KILL_UNREACHABLE;
    limits->has_killed |= result == KILL_SENT;
    limits->kill_again_at = clock_deadline(KILL_INTERVAL);
    return result == KILL_SENT;
}

/* A drop that cannot kill goes on reading: the application has asked for no harm to its link. */
static void check_drop(struct wait_limits *limits)
{
    if (limits->drop_until == 0)
        limits->drop_until =
            clock_deadline(2 * limits->backend->opening_took +
                           (limits->journal->is_whole ? DROP_TIME_IN_JOURNAL : DROP_TIME));
    if (clock_now() < limits->drop_until)
        return;
    journal_abandon(limits->journal);
    limits->drop_until = kill_statement(limits) ? limits->kill_again_at : NO_DEADLINE;
    limits->blames_host = true;
}

/* False when the statement cannot be stopped, or has been waited for long enough. */
static bool check_call(struct wait_limits *limits)
{
    if (limits->is_interrupted) {
        int64_t now = clock_now();
        return now < limits->give_up_at && (now < limits->kill_again_at || kill_statement(limits));
    }
    if (!call_check(limits->call, &limits->interruption)) {
        limits->is_interrupted = true;
        limits->give_up_at = clock_deadline(KILL_PATIENCE);
        return kill_statement(limits);
    }
    if (limits->is_dropping)
        check_drop(limits);
    return true;
}

enum link_status wait_limits_check_call(struct wait_limits *limits)
{
    return check_call(limits) ? LINK_DONE : backend_fail(limits->backend, &limits->interruption);
}

bool wait_limits_check_grace(struct wait_limits *limits, struct error *why)
{
    struct backend *backend = limits->backend;
    unsigned version = group_version(limits->members->group);
    if (backend->listed_in == version)
        return true;
    int64_t removed_at = group_removed_at(limits->members->group, backend->host);
    if (removed_at == 0)
        backend->listed_in = version;
    if (removed_at == 0 || clock_now() - removed_at < backend->config->host_removal_grace)
        return true;
    limits->blames_host = false;
    return error_set(why, "08S01",
                     "it was removed from the host list, and loadBalanceHostRemovalGracePeriod "
                     "has passed");
}

static bool keep_waiting(struct waiter *waiter, int64_t silent_since, struct error *why)
{
    struct wait_limits *limits = (struct wait_limits *)waiter;
    struct backend *backend = limits->backend;
    const struct config *config = backend->config;
    if (!check_call(limits)) {
        *why = limits->interruption;
        return false;
    }
    if (limits->is_interrupted)
        return true;
    /* The time that the application took between two calls is no silence of the server's. */
    if (limits->waiting_since == 0)
        limits->waiting_since = clock_now() - WAITER_TICK;
    if (silent_since < limits->waiting_since)
        silent_since = limits->waiting_since;
    int64_t limit = backend->is_sending ? config->write_timeout : config->socket_timeout;
    if (limit > 0 && clock_now() - silent_since >= limit) {
        limits->timed_out = true;
        return error_set(why, "08S01", "no byte moved for %" PRId64 " ms (%s)", limit / MILLISECOND,
                         backend->is_sending ? "WRITETIMEOUT" : "socketTimeout");
    }
    group_refresh(limits->members->group, config);
    return wait_limits_check_grace(limits, why) &&
           (limits->members->count < 2 ||
            probe_check_host(backend, limits->call, silent_since, why));
}

void wait_limits_attach(struct wait_limits *limits, struct backend *backend,
                        const struct member_list *members)
{
    limits->waiter = (struct waiter){NO_DEADLINE, .keep_waiting = keep_waiting};
    limits->members = members;
    limits->backend = backend;
    limits->blames_host = true;
    link_set_waiter(backend->link, &limits->waiter);
}

void wait_limits_begin(struct wait_limits *limits, struct call *call)
{
    limits->call = call;
    limits->is_dropping = limits->has_killed = limits->is_interrupted = limits->timed_out = false;
    limits->drop_until = limits->waiting_since = 0;
    limits->blames_host = true;
}

void wait_limits_drop_rows(struct wait_limits *limits, struct journal *journal)
{
    limits->is_dropping = true;
    limits->journal = journal;
}

void wait_limits_end_interruption(struct wait_limits *limits)
{
    limits->is_interrupted = false;
}

void wait_limits_excuse_host(struct wait_limits *limits)
{
    limits->blames_host = false;
}
