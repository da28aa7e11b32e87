#include "hosts/host.h"

#include "base/process.h"
#include "platform/clock.h"

#include <stdlib.h>

#define RESPONSE_TIME_LIFE (10 * SECOND)

static struct host *hosts;

struct host *host_find(const struct host_spec *spec)
{
    process_lock();
    struct host *host = hosts;
    while (host && !host_spec_same(&host->spec, spec))
        host = host->next;
    if (!host) {
        host = calloc(1, sizeof *host);
        if (host) {
            host->spec = *spec;
            host_spec_label(spec, host->label);
            host->lag = LAG_UNKNOWN;
            host->next = hosts;
            hosts = host;
        }
    }
    process_unlock();
    return host;
}

void host_note_failure(struct host *host)
{
    host->failed_at = clock_now();
    host->failures++;
}

void host_note_alive(struct host *host)
{
    host->failed_at = 0;
    host->silent_at = 0;
}

void host_note_read_only(struct host *host, bool is_read_only)
{
    host->read_only_at = is_read_only ? clock_now() : 0;
}

int64_t host_response_time(const struct host *host, int64_t now)
{
    int64_t measured_at = host->response_measured_at;
    return measured_at != 0 && now - measured_at < RESPONSE_TIME_LIFE ? host->response_time : -1;
}

/* Two threads may lose each other's sample, which an average can afford. */
void host_note_response(struct host *host, int64_t duration, int64_t now)
{
    int64_t average = host_response_time(host, now);
    average = average < 0 ? duration : (average * 7 + duration) / 8;
    atomic_store_explicit(&host->response_time, average, memory_order_relaxed);
    atomic_store_explicit(&host->response_measured_at, now, memory_order_relaxed);
}

bool host_is_blocked(const struct host *host, int64_t blocklist_timeout, int64_t now)
{
    int64_t failed_at = host->failed_at;
    return failed_at != 0 && blocklist_timeout > 0 && now - failed_at < blocklist_timeout;
}

bool host_claim_retry(struct host *host, int64_t blocklist_timeout)
{
    int64_t failed_at = host->failed_at;
    if (failed_at == 0 || blocklist_timeout == 0)
        return true;
    int64_t now = clock_now();
    return now - failed_at >= blocklist_timeout &&
           atomic_compare_exchange_strong(&host->failed_at, &failed_at, now);
}

bool host_begin_trial(struct host *host, int64_t until)
{
    int64_t taken_until = host->trial_until;
    return taken_until <= clock_now() &&
           atomic_compare_exchange_strong(&host->trial_until, &taken_until, until);
}

void host_end_trial(struct host *host, int64_t next_at)
{
    host->trial_until = next_at;
}
