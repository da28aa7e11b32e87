#include "routing/fall_back.h"

#include "backend/apply.h"
#include "base/process.h"
#include "platform/fork.h"
#include "platform/thread.h"

#include <stdlib.h>

struct fall_back_attempt {
    struct connect_plan plan;
    struct session_settings settings;
    struct thread thread;
    unsigned generation;
    atomic_bool is_abandoned; /* set under the process's lock, as is the next */
    bool has_ended;
    struct backend *backend;
};

void fall_back_restart(struct fall_back *fall_back)
{
    fall_back->since = clock_now();
    fall_back->executions = 0;
}

bool fall_back_is_due(const struct fall_back *fall_back, const struct config *config)
{
    return (config->queries_before_retry_source > 0 &&
            fall_back->executions >= config->queries_before_retry_source) ||
           (config->retry_source_after > 0 &&
            clock_now() - fall_back->since >= config->retry_source_after);
}

static void attempt_free(struct fall_back_attempt *attempt)
{
    backend_close(attempt->backend);
    variables_free(&attempt->settings.variables);
    config_release(attempt->plan.config);
    free(attempt);
}

static struct backend *open_primary(struct fall_back_attempt *attempt)
{
    const struct connect_plan *plan = &attempt->plan;
    const struct session_settings *settings = &attempt->settings;
    struct waiter waiter = {.deadline = clock_deadline(plan->config->connect_timeout),
                            .cancelled = &attempt->is_abandoned};
    struct backend *backend = NULL;
    struct error error;
    if (connect_to_host(&backend, plan, &waiter, &error) == CONNECT_OPENED) {
        if (apply_settings(backend, settings, settings->read_only) == LINK_DONE)
            return backend;
        error = backend->error;
    }
    log_line(&plan->config->log, LOG_LEVEL_DEBUG, "cannot fall back to %s yet: %s",
             plan->host->label, error.message);
    backend_close(backend);
    return NULL;
}

static void *run(void *argument)
{
    struct fall_back_attempt *attempt = argument;
    struct backend *backend = open_primary(attempt);
    host_end_trial(attempt->plan.host, 0);
    process_lock();
    attempt->backend = backend;
    attempt->has_ended = true;
    bool is_abandoned = attempt->is_abandoned;
    process_wake();
    process_unlock();
    if (is_abandoned)
        attempt_free(attempt);
    return NULL;
}

void fall_back_start(struct fall_back *fall_back, const struct connect_plan *plan,
                     const struct session_settings *settings)
{
    /* A primary that is down is tried by one connection at a time. */
    if (plan->host->failed_at != 0 &&
        !host_begin_trial(plan->host, clock_deadline(plan->config->connect_timeout)))
        return;
    struct fall_back_attempt *attempt = calloc(1, sizeof *attempt);
    if (attempt) {
        attempt->plan = *plan;
        attempt->plan.database = attempt->settings.database;
        attempt->generation = fork_generation();
        config_retain(plan->config);
        if (session_settings_copy(&attempt->settings, settings) &&
            thread_start(&attempt->thread, run, attempt) == 0)
            fall_back->attempt = attempt;
        else
            attempt_free(attempt);
    }
    if (!fall_back->attempt)
        host_end_trial(plan->host, 0);
}

bool fall_back_finish(struct fall_back *fall_back, int64_t deadline, struct backend **backend)
{
    struct fall_back_attempt *attempt = fall_back->attempt;
    *backend = NULL;
    if (!attempt)
        return false;
    if (attempt->generation == fork_generation()) {
        process_lock();
        while (!attempt->has_ended && clock_now() < deadline)
            process_wait(deadline);
        bool has_ended = attempt->has_ended;
        process_unlock();
        if (!has_ended)
            return false;
        thread_join(attempt->thread);
        *backend = attempt->backend;
        attempt->backend = NULL;
    }
    attempt_free(attempt);
    fall_back->attempt = NULL;
    return true;
}

void fall_back_abandon(struct fall_back *fall_back)
{
    struct fall_back_attempt *attempt = fall_back->attempt;
    if (!attempt)
        return;
    fall_back->attempt = NULL;
    bool is_ours = attempt->generation == fork_generation();
    if (is_ours)
        thread_detach(attempt->thread);
    process_lock();
    attempt->is_abandoned = true;
    bool has_ended = attempt->has_ended;
    process_unlock();
    if (has_ended || !is_ours)
        attempt_free(attempt);
}
