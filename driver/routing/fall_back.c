#include "routing/fall_back.h"

#include "backend/apply.h"
#include "base/log.h"
#include "base/process.h"
#include "platform/fork.h"
#include "platform/thread.h"

#include <stdlib.h>

struct fallback {
    struct dial_plan plan;
    struct session session;
    struct thread thread;
    unsigned generation;
    atomic_bool is_abandoned; /* set under the process's lock, as is the next */
    bool has_ended;
    struct lane *lane;
};

static void fallback_free(struct fallback *fallback)
{
    lane_close(fallback->lane);
    session_free(&fallback->session);
    config_release(fallback->plan.config);
    free(fallback);
}

static struct lane *open_primary(struct fallback *fallback)
{
    const struct dial_plan *plan = &fallback->plan;
    struct dial_waiter waiter =
        dial_waiter_until(clock_deadline(plan->config->connect_timeout), &fallback->is_abandoned);
    struct lane *lane = NULL;
    struct error error;
    enum dial_result result = dial_host(&lane, plan, &waiter.waiter, &error);
    if (result == DIAL_OPENED)
        result = dial_judge(
            lane, carry_session(lane, &fallback->session, fallback->session.settings.read_only),
            &error);
    if (result == DIAL_OPENED)
        return lane;
    log_line(&plan->config->log, LOG_LEVEL_DEBUG, "cannot fall back to %s yet: %s",
             plan->host->label, error.message);
    lane_close(lane);
    return NULL;
}

static void *run(void *argument)
{
    struct fallback *fallback = argument;
    struct lane *lane = open_primary(fallback);
    host_end_trial(fallback->plan.host);

    process_lock();
    fallback->lane = lane;
    fallback->has_ended = true;
    bool is_abandoned = fallback->is_abandoned;
    process_wake();
    process_unlock();
    if (is_abandoned)
        fallback_free(fallback);
    return NULL;
}

struct fallback *fallback_start(const struct dial_plan *plan, const struct session *session)
{
    struct fallback *fallback = calloc(1, sizeof *fallback);
    if (!fallback)
        return NULL;
    fallback->plan = *plan;
    fallback->plan.database = fallback->session.settings.database;
    fallback->generation = fork_generation();
    config_retain(plan->config);
    if (session_copy(&fallback->session, session) &&
        thread_start(&fallback->thread, run, fallback) == 0)
        return fallback;
    fallback_free(fallback);
    return NULL;
}

bool fallback_finish(struct fallback *fallback, int64_t deadline, struct lane **lane)
{
    *lane = NULL;
    if (fallback->generation != fork_generation()) {
        fallback_free(fallback);
        return true;
    }
    process_lock();
    while (!fallback->has_ended && clock_now() < deadline)
        process_wait(deadline);
    bool has_ended = fallback->has_ended;
    process_unlock();
    if (!has_ended)
        return false;

    thread_join(fallback->thread);
    *lane = fallback->lane;
    fallback->lane = NULL;
    fallback_free(fallback);
    return true;
}

void fallback_abandon(struct fallback *fallback)
{
    if (!fallback)
        return;
    bool is_ours = fallback->generation == fork_generation();
    if (is_ours)
        thread_detach(fallback->thread);
    process_lock();
    fallback->is_abandoned = true;
    bool has_ended = fallback->has_ended;
    process_unlock();
    if (has_ended || !is_ours)
        fallback_free(fallback);
}
