#include "backend/health.h"

#include <inttypes.h>

/* Servers report lag in whole seconds. */
#define LAG_LIFE (500 * MILLISECOND)

static void read_galera_state(void *state, const struct wire_columns *columns,
                              const struct span *cells)
{
    (void)span_to_unsigned(cells[columns->count - 1], state);
}

enum link_status health_check_galera(struct backend *backend)
{
    unsigned allowed = backend->config->galera_allowed_states;
    if (allowed == 0)
        return LINK_DONE;
    uint64_t state = UINT64_MAX;
    enum link_status status = backend_ask(backend, "SHOW GLOBAL STATUS LIKE 'wsrep_local_state'",
                                          read_galera_state, &state);
    if (status != LINK_DONE || (state < 32 && allowed >> state & 1))
        return status;
    if (state == UINT64_MAX)
        error_set(&backend->error, "08001", "galeraAllowedState is set, but it is no Galera node");
    else
        error_set(&backend->error, "08001",
                  "its Galera state is %" PRIu64 ", which is not in galeraAllowedState", state);
    return LINK_REFUSED;
}

struct lag_reading {
    const char *column;
    int64_t worst;
    bool unknown;
};

/* A replica with several sources has a row for each. Lag is NULL while replication is stopped. */
static void read_lag(void *context, const struct wire_columns *columns, const struct span *cells)
{
    struct lag_reading *reading = context;
    size_t index = 0;
    while (index < columns->count && !span_is(columns->items[index].name, reading->column))
        index++;
    uint64_t seconds = 0;
    if (index == columns->count || !span_to_unsigned(cells[index], &seconds) ||
        seconds > UINT32_MAX)
        reading->unknown = true;
    else if ((int64_t)seconds * SECOND > reading->worst)
        reading->worst = (int64_t)seconds * SECOND;
}

enum link_status health_ask_lag(struct backend *backend)
{
    struct lag_reading reading = {backend->dialect.lag_column, LAG_UNKNOWN, false};
    enum link_status status =
        backend_ask(backend, backend->dialect.replica_status, read_lag, &reading);
    if (status == LINK_FAILED)
        return status;
    backend->host->lag = status == LINK_REFUSED || reading.unknown ? LAG_UNKNOWN : reading.worst;
    backend->host->lag_measured_at = clock_now();
    return LINK_DONE;
}

static bool lag_is_recent(const struct host *host)
{
    int64_t measured_at = host->lag_measured_at;
    return measured_at != 0 && clock_now() - measured_at < LAG_LIFE;
}

static bool lag_is_allowed(const struct host *host, const struct config *config, struct error *why)
{
    int64_t lag = host->lag;
    if (lag == LAG_UNKNOWN)
        return error_set(why, "08001",
                         "its lag is unknown, which maxReplicaLag does not allow: it is not "
                         "replicating, or the user may not read its replica status");
    return lag <= config->max_replica_lag ||
           error_set(why, "08001", "it is %" PRId64 " s behind, past maxReplicaLag", lag / SECOND);
}

bool health_is_known_to_lag(const struct host *host, const struct config *config, struct error *why)
{
    return config->max_replica_lag > 0 && lag_is_recent(host) && !lag_is_allowed(host, config, why);
}

enum link_status health_check_lag(struct backend *backend)
{
    if (backend->config->max_replica_lag == 0)
        return LINK_DONE;
    if (!lag_is_recent(backend->host) && health_ask_lag(backend) == LINK_FAILED)
        return LINK_FAILED;
    return lag_is_allowed(backend->host, backend->config, &backend->error) ? LINK_DONE
                                                                           : LINK_REFUSED;
}

enum link_status health_await_position(struct backend *backend,
                                       const struct gtid_position *position)
{
    if (gtid_position_covers(&backend->reached, position))
        return LINK_DONE;
    if (position->untracked || position->overflowed)
        return LINK_REFUSED;

    /* MySQL takes a timeout of 0 as for ever. */
    int64_t milliseconds = backend->config->read_consistency_timeout / MILLISECOND;
    milliseconds += milliseconds == 0;
    struct buffer sql = {0};
    buffer_append_format(&sql, "SELECT %s('", backend->dialect.gtid_wait_function);
    gtid_position_append(&sql, position);
    buffer_append_format(&sql, "', %" PRId64 ".%03" PRId64 ") LIMIT 1", milliseconds / 1000,
                         milliseconds % 1000);
    uint64_t answer = 1;
    enum link_status status = backend_ask_number(backend, buffer_text(&sql), &answer);
    buffer_free(&sql);
    if (status != LINK_DONE)
        return status;
    if (answer != 0)
        return LINK_REFUSED;
    backend->reached = *position;
    return LINK_DONE;
}
