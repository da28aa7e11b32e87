#include "backend/probe.h"

#include "backend/connect.h"
#include "cluster/state.h"

#include <inttypes.h>

#define RETRY_AFTER_REFUSAL (500 * MILLISECOND)
#define SECOND_OPINION_TIME (250 * MILLISECOND)

struct probe_waiter {
    struct waiter waiter;
    struct watch *watch;
    int64_t patient_until;
};

/* A name may lead to several servers, so what a probe learns is kept by address. */
static struct host *address_record(struct lane *lane)
{
    if (lane->address)
        return lane->address;
    const struct address *peer = link_peer(lane->link);
    struct host_spec spec = {.port = lane->host->spec.port};
    if (spec.port != 0 && address_to_text(peer, spec.name, sizeof spec.name))
        lane->address = host_find(&spec);
    return lane->address ? lane->address : lane->host;
}

/* What lies unread while a send is stalled may be old, and ends no wait. */
static bool has_answered(const struct lane *lane)
{
    return !lane->is_sending && link_has_input(lane->link);
}

/* Servers block clients that abandon logins, so one that is only slow gets time to finish. */
static bool while_needed(struct waiter *waiter, int64_t silent_since, struct error *why)
{
    (void)silent_since;
    struct probe_waiter *probe = (struct probe_waiter *)waiter;
    if (!call_may_go_on(probe->watch->call, why))
        return false;
    return clock_now() < probe->patient_until || !has_answered(probe->watch->cluster->lane) ||
           error_set(why, "HY008", "The first link has answered");
}

static bool send_probe(struct watch *watch, int64_t deadline)
{
    const struct lane *lane = watch->cluster->lane;
    struct probe_waiter probe = {
        {deadline, while_needed}, watch, clock_deadline(SECOND + 4 * lane->opening_took)};
    struct lane *side = NULL;
    struct error error;
    enum link_attempt attempt = dial_beside(&side, lane, &probe.waiter, &error);
    lane_close(side);
    return attempt != LINK_UNREACHABLE;
}

static bool declare_silent(struct watch *watch, struct host *address, int64_t silent_since,
                           struct error *why)
{
    struct lane *lane = watch->cluster->lane;
    if (has_answered(lane))
        return true;
    int64_t now = clock_now();
    lane->host->silent_at = now;
    address->silent_at = now;
    return error_set(why, "08S01", "it was silent for %" PRId64 " ms, and did not answer a probe",
                     (now - silent_since) / MILLISECOND);
}

bool probe_trusts_host(struct watch *watch, int64_t silent_since, struct error *why)
{
    const struct config *config = watch->cluster->config;
    int64_t now = clock_now();
    if (config->failure_detection_time == 0 || config->failure_detection_timeout == 0 ||
        now - silent_since < config->failure_detection_time)
        return true;

    struct host *address = address_record(watch->cluster->lane);
    int64_t heard_at = address->heard_at;
    int64_t quiet_since = heard_at > silent_since ? heard_at : silent_since;
    if (now - quiet_since < config->failure_detection_time)
        return true;
    if (address->silent_at > quiet_since)
        return declare_silent(watch, address, silent_since, why);

    if (watch->suspect_since < quiet_since)
        watch->suspect_since = now;
    int64_t deadline = watch->suspect_since + config->failure_detection_timeout;
    if (now < deadline && host_begin_trial(address, deadline)) {
        if (send_probe(watch, deadline)) {
            address->heard_at = clock_now();
            host_end_trial(address);
            return true;
        }
        address->trial_until = clock_earlier(deadline, clock_deadline(RETRY_AFTER_REFUSAL));
    }
    return clock_now() < deadline || declare_silent(watch, address, silent_since, why);
}

enum link_status probe_if_reported_silent(struct lane *lane, struct watch *watch)
{
    if (lane->host->silent_at <= lane->used_at)
        return LINK_DONE;
    struct dial_waiter waiter =
        dial_waiter_until(clock_deadline(SECOND_OPINION_TIME + 2 * lane->opening_took), NULL);
    link_set_waiter(lane->link, &waiter.waiter);
    enum link_status status = lane_ping(lane);
    link_set_waiter(lane->link, &watch->waiter);
    if (status == LINK_FAILED && error_is(&lane->error, "HYT00"))
        error_set(&lane->error, "08S01", "it has been found silent, and did not answer a ping");
    return status == LINK_FAILED ? status : LINK_DONE;
}
