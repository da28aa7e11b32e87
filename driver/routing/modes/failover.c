/* haMode=failover: the first host is the primary, and the others serve until it is back. */
#include "routing/modes/modes.h"

#include "backend/apply.h"
#include "routing/pass.h"

#define FALL_BACK_WAIT (250 * MILLISECOND)

static enum role role_of(const struct routing *routing, const struct member *member)
{
    return member->host == routing->members.items[0].host ? ROLE_PRIMARY : ROLE_SECONDARY;
}

/* Under failOverReadOnly, no host but the primary takes writes. */
static enum search_result search(struct pass *pass)
{
    if (!pass->routing->config->fail_over_read_only)
        return pass_try_sources(pass);
    return pass->goal.reason == SEARCH_FOR_WRITABLE ? pass_try_host(pass, 0, WANT_WRITABLE)
                                                    : pass_try_hosts(pass, WANT_SOURCE);
}

static bool is_due(const struct routing *routing)
{
    return routing->role == ROLE_SECONDARY &&
           fall_back_is_due(&routing->fall_back, routing->config);
}

/* Round the list from the host that failed, with the primary last unless fall-back is due. */
static size_t pick(const struct routing *routing, const struct choice *choice)
{
    const struct candidate *candidates = choice->candidates;
    size_t failed = choice->failed;
    size_t start = failed == PICK_NONE ? 0 : failed + 1;
    bool primary_waits = failed != PICK_NONE && !is_due(routing);
    for (size_t step = 0; step < choice->count; step++) {
        size_t index = (start + step) % choice->count;
        if (candidates[index].available && index != failed && !(index == 0 && primary_waits))
            return index;
    }
    if (choice->count > 0 && candidates[0].available)
        return 0;
    return failed != PICK_NONE && candidates[failed].available ? failed : PICK_NONE;
}

/* The session may have changed during an attempt; the next request applies it. */
static void move(struct routing *routing, const struct route_request *request, struct call *call)
{
    (void)request;
    const struct session_settings *settings = &routing->session->settings;
    const struct member *primary = &routing->members.items[0];
    int64_t wait_until = 0;
    if (!routing->fall_back.attempt && is_due(routing)) {
        struct connect_plan plan = {routing->config, primary->host, NULL, routing->seeks_writable};
        fall_back_start(&routing->fall_back, &plan, settings);
        wait_until = clock_earlier(clock_deadline(FALL_BACK_WAIT), call_deadline(call));
    }
    struct backend *backend = NULL;
    if (!fall_back_finish(&routing->fall_back, wait_until, &backend))
        return;
    if (backend && backend->host == primary->host && backend_check_idle(backend) &&
        apply_is_possible(backend, settings)) {
        host_note_alive(backend->host);
        routing_prepare_to_leave(routing);
        routing_arrive(routing, backend, primary, ROLE_PRIMARY, "fall-back to the primary");
    } else {
        backend_close(backend);
        fall_back_restart(&routing->fall_back);
    }
}

const struct mode mode_failover = {
    .name = "failover",
    .role_of = role_of,
    .search = search,
    .pick = pick,
    .move = move,
};
