#include "backend/probe.h"

#include "backend/connect.h"

#include <inttypes.h>

#define RETRY_AFTER_REFUSAL (500 * MILLISECOND)
#define SECOND_OPINION_TIME (250 * MILLISECOND)

struct probe_waiter {
    struct waiter waiter;
    const struct backend *backend;
    struct call *call;
    int64_t patient_until;
};

/* A name may lead to several servers, so what a probe learns is kept by address. */
static struct host *look_up_address(struct backend *backend)
{
    if (backend->address)
        return backend->address;
    const struct address *peer = link_peer(backend->link);
    struct host_spec spec = {.port = backend->host->spec.port};
    if (spec.port != 0 && address_to_text(peer, spec.name, sizeof spec.name))
        backend->address = host_find(&spec);
    return backend->address ? backend->address : backend->host;
}

/* What lies unread while a send is stalled may be old, and ends no wait. */
static bool has_answered(const struct backend *backend)
{
    return !backend->is_sending && link_has_input(backend->link);
}

/* Servers block clients that abandon logins, so one that is only slow gets time to finish. */
static bool while_needed(struct waiter *waiter, int64_t silent_since, struct error *why)
{
    (void)silent_since;
    struct probe_waiter *probe = (struct probe_waiter *)waiter;
    if (!call_check(probe->call, why))
        return false;
    return clock_now() < probe->patient_until || !has_answered(probe->backend) ||
           error_set(why, "HY008", "The first link has answered");
}

static bool send_probe(const struct backend *backend, struct call *call, int64_t deadline)
{
    struct probe_waiter probe = {{deadline, .keep_waiting = while_needed},
                                 backend,
                                 call,
                                 clock_deadline(SECOND + 4 * backend->opening_took)};
    struct backend *side = NULL;
    struct error error;
    enum link_attempt attempt = connect_beside(&side, backend, &probe.waiter, &error);
    backend_close(side);
    return attempt != LINK_UNREACHABLE;
}

static bool declare_silent(struct backend *backend, struct host *address, int64_t silent_since,
                           struct error *why)
{
    if (has_answered(backend))
        return true;
    int64_t now = clock_now();
    backend->host->silent_at = now;
    address->silent_at = now;
    return error_set(why, "08S01", "it was silent for %" PRId64 " ms, and did not answer a probe",
                     (now - silent_since) / MILLISECOND);
}

bool probe_check_host(struct backend *backend, struct call *call, int64_t silent_since,
                      struct error *why)
{
    const struct config *config = backend->config;
    int64_t now = clock_now();
    if (config->failure_detection_time == 0 || config->failure_detection_timeout == 0 ||
        now - silent_since < config->failure_detection_time)
        return true;

    struct host *address = look_up_address(backend);
    int64_t heard_at = address->heard_at;
    int64_t quiet_since = heard_at > silent_since ? heard_at : silent_since;
    if (now - quiet_since < config->failure_detection_time)
        return true;
    if (address->silent_at > quiet_since)
        return declare_silent(backend, address, silent_since, why);

    if (backend->suspect_since < quiet_since)
        backend->suspect_since = now;
    int64_t deadline = backend->suspect_since + config->failure_detection_timeout;
    if (now < deadline && host_begin_trial(address, deadline)) {
        if (send_probe(backend, call, deadline)) {
            address->heard_at = clock_now();
            host_end_trial(address, 0);
            return true;
        }
        host_end_trial(address, clock_earlier(deadline, clock_deadline(RETRY_AFTER_REFUSAL)));
    }
    return clock_now() < deadline || declare_silent(backend, address, silent_since, why);
}

void probe_if_reported_silent(struct backend *backend, struct waiter *usual)
{
    if (backend->host->silent_at <= backend->used_at)
        return;
    struct waiter waiter = {.deadline =
                                clock_deadline(SECOND_OPINION_TIME + 2 * backend->opening_took)};
    link_set_waiter(backend->link, &waiter);
    enum link_status status = backend_ping(backend);
    link_set_waiter(backend->link, usual);
    if (status == LINK_FAILED && error_is(&backend->error, "HYT00"))
        error_set(&backend->error, "08S01", "it has been found silent, and did not answer a ping");
}
