#include "command/probe.h"

#include "command/output.h"
#include "platform/clock.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

enum {
    ER_PARSE_ERROR = 1064,
    LATENCY_SAMPLES = 3,
};

struct probe {
    struct probes *all;
    pthread_t thread;
    struct buffer connection_string;
    struct host_state state; /* under the lock */
    bool answered;
};

struct probes {
    pthread_mutex_t lock;
    pthread_cond_t news;
    pthread_cond_t stop;
    bool fresh;
    bool stopping;
    int64_t interval;
    size_t unanswered;
    size_t count;
    struct probe items[];
};

static void note_variable(struct host_state *state, struct span name, const char *value)
{
    if (span_is(name, "version"))
        memcpy(state->version, value, sizeof state->version);
    else if (span_is(name, "Ssl_version"))
        memcpy(state->tls, value, sizeof state->tls);
    else if (span_is(name, "wsrep_local_state_comment"))
        memcpy(state->galera, value, sizeof state->galera);
    else if (span_is(name, "wsrep_local_state"))
        state->galera_state = (unsigned)strtoul(value, NULL, 10);
    else if (span_is(name, "wsrep_ready"))
        state->galera_ready = span_is(span_of(value), "ON");
    else if (!span_is(span_of(value), "OFF") && strcmp(value, "0") != 0)
        state->writable = false; /* read_only or innodb_read_only */
}

static bool read_variables(struct session *session, const char *sql, struct host_state *state)
{
    if (!session_query(session, sql))
        return false;
    while (session_next_row(session)) {
        char name[SESSION_TEXT_SIZE], value[SESSION_TEXT_SIZE];
        session_text(session, "Variable_name", NULL, name);
        session_text(session, "Value", NULL, value);
        note_variable(state, span_of(name), value);
    }
    return true;
}

/* With several channels, the worst counts. */
static void read_replication(struct session *session, struct host_state *state)
{
    bool mariadb = strstr(state->version, "MariaDB");
    if (!session_query(session, mariadb ? "SHOW ALL SLAVES STATUS" : "SHOW REPLICA STATUS") &&
        (session->error.native != ER_PARSE_ERROR || !session_query(session, "SHOW SLAVE STATUS"))) {
        state->replication = REPLICATION_UNKNOWN;
        return;
    }
    while (state->replication != REPLICATION_STOPPED && session_next_row(session)) {
        char text[SESSION_TEXT_SIZE];
        uint64_t lag = 0;
        session_text(session, "Seconds_Behind_Source", "Seconds_Behind_Master", text);
        state->replication =
            span_to_unsigned(span_of(text), &lag) ? REPLICATION_RUNNING : REPLICATION_STOPPED;
        if ((int64_t)lag > state->lag_seconds)
            state->lag_seconds = (int64_t)lag;
    }
}

static bool ask_host(struct session *session, struct host_state *state)
{
    state->writable = true;
    if (!read_variables(session,
                        "SHOW GLOBAL VARIABLES WHERE Variable_name IN "
                        "('version', 'read_only', 'innodb_read_only')",
                        state) ||
        !read_variables(session,
                        "SHOW SESSION STATUS WHERE Variable_name IN "
                        "('Ssl_version', 'wsrep_local_state', 'wsrep_local_state_comment', "
                        "'wsrep_ready')",
                        state))
        return false;
    read_replication(session, state);
    state->latency = INT64_MAX;
    for (int i = 0; i < LATENCY_SAMPLES; i++) {
        int64_t start = clock_now();
        if (!session_query(session, "/* ping */ SELECT 1"))
            return false;
        state->latency = clock_earlier(state->latency, clock_now() - start);
    }
    return true;
}

/* Publishes `state`, and tells, after the interval, whether to ask again. */
static bool publish(struct probe *probe, const struct host_state *state)
{
    struct probes *all = probe->all;
    int64_t next = clock_now() + all->interval;
    struct timespec until = {next / SECOND, next % SECOND * 1000};
    pthread_mutex_lock(&all->lock);
    probe->state = *state;
    all->unanswered -= probe->answered ? 0 : 1;
    probe->answered = all->fresh = true;
    pthread_cond_signal(&all->news);
    while (all->interval > 0 && !all->stopping &&
           pthread_cond_clockwait(&all->stop, &all->lock, CLOCK_MONOTONIC, &until) == 0)
        continue;
    bool again = all->interval > 0 && !all->stopping;
    pthread_mutex_unlock(&all->lock);
    return again;
}

/* The driver words a failure as a list of the hosts that it tried, and here there is one. */
static void keep_cause(struct host_state *state, const struct error *error)
{
    char lead[HOST_LABEL_SIZE + 2];
    (void)snprintf(lead, sizeof lead, "%s: ", state->label);
    const char *found = strstr(error->message, lead);
    error_set(&state->error, error->sqlstate, "%s", found ? found + strlen(lead) : error->message);
    state->error.native = error->native;
}

static void *run_probe(void *argument)
{
    struct probe *probe = argument;
    const struct host_state blank = probe->state;
    struct session session = {0};
    struct host_state state;
    do {
        state = blank;
        state.up = (session.statement || session_open(&session, probe->connection_string.data)) &&
                   ask_host(&session, &state);
        if (!state.up) {
            state = blank;
            keep_cause(&state, &session.error);
            session_close(&session);
        }
    } while (publish(probe, &state));
    session_close(&session);
    return NULL;
}

/*
 * unixODBC sets up its file names, with no lock, in the first connect of a process. This one runs
 * before any thread, and its bad PORT ends it before it reaches a host.
 */
static void warm_driver_manager(const struct target *target)
{
    struct buffer text = {0};
    struct session session = {0};
    buffer_append_format(&text, "PORT=none;%.*s", SPAN_ARGS(buffer_span(&target->given)));
    session_open(&session, text_of(&text));
    session_close(&session);
    buffer_free(&text);
}

struct probes *probes_start(const struct target *target, const struct host_list *hosts,
                            int64_t interval)
{
    struct probes *all = or_exit(calloc(1, sizeof *all + hosts->count * sizeof all->items[0]));
    warm_driver_manager(target);
    pthread_mutex_init(&all->lock, NULL);
    pthread_cond_init(&all->news, NULL);
    pthread_cond_init(&all->stop, NULL);
    all->interval = interval;
    all->count = all->unanswered = hosts->count;
    for (size_t i = 0; i < hosts->count; i++) {
        struct probe *probe = &all->items[i];
        probe->all = all;
        probe->state.host = hosts->items[i];
        host_spec_label(&hosts->items[i], probe->state.label);
        target_aim(target, &hosts->items[i], &probe->connection_string);
        text_of(&probe->connection_string);
        if (pthread_create(&probe->thread, NULL, run_probe, probe) != 0)
            exit((int)complain("Cannot start a thread for each host"));
    }
    return all;
}

void probes_collect(struct probes *probes, struct host_state *states)
{
    pthread_mutex_lock(&probes->lock);
    while (probes->count > 0 && (probes->unanswered > 0 || !probes->fresh))
        pthread_cond_wait(&probes->news, &probes->lock);
    probes->fresh = false;
    for (size_t i = 0; i < probes->count; i++)
        states[i] = probes->items[i].state;
    pthread_mutex_unlock(&probes->lock);
}

void probes_stop(struct probes *probes)
{
    pthread_mutex_lock(&probes->lock);
    probes->stopping = true;
    pthread_cond_broadcast(&probes->stop);
    pthread_mutex_unlock(&probes->lock);
    for (size_t i = 0; i < probes->count; i++) {
        pthread_join(probes->items[i].thread, NULL);
        buffer_free(&probes->items[i].connection_string);
    }
    pthread_cond_destroy(&probes->stop);
    pthread_cond_destroy(&probes->news);
    pthread_mutex_destroy(&probes->lock);
    free(probes);
}
