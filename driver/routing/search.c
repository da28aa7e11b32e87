#include "routing/search.h"

#include "base/process.h"

#define PASS_INTERVAL (250 * MILLISECOND)
#define PASS_JITTER (25 * MILLISECOND)

enum {
    SHORTEST_MESSAGE_LIMIT = 480 /* many applications read no more than 512 bytes of a record */
};

/* A list that cannot be read again leaves the last one in force. False for lack of memory. */
static bool load_members(struct pass *pass)
{
    struct routing *routing = pass->routing;
    bool looks_up = routing->config->dns_srv &&
                    (!routing->backends.current || pass->goal.reason == SEARCH_FOR_WRITABLE);
    group_refresh(routing->members.group, routing->config);
    if (!looks_up && member_list_is_current(&routing->members))
        return true;
    struct waiter waiter = pass_waiter(pass);
    if (routing_load_members(routing, &waiter, &pass->error))
        return true;
    report_add_error(&pass->causes, &pass->error);
    return !error_is(&pass->error, "HY001");
}

static enum search_result run_pass(struct pass *pass)
{
    memset(pass->is_down, 0, sizeof pass->is_down);
    pass->attempts = 0;
    report_clear(&pass->causes);
    return load_members(pass) ? pass->routing->mode->search(pass) : SEARCH_STOPPED;
}

static bool pause_between_passes(struct pass *pass)
{
    int64_t jitter = (int64_t)(process_random() % (2 * PASS_JITTER)) - PASS_JITTER;
    int64_t until = clock_earlier(clock_now() + PASS_INTERVAL + jitter, call_deadline(pass->call));
    while (call_check(pass->call, &pass->error)) {
        int64_t left = until - clock_now();
        if (left <= 0)
            return call_check(pass->call, &pass->error);
        clock_sleep(clock_earlier(left, WAITER_TICK));
    }
    return false;
}

/* By a host that could not be verified. Another pass would repeat a password that may be wrong. */
static bool login_was_refused(const struct pass *pass)
{
    for (size_t i = 0; i < pass->causes.count; i++) {
        if (error_is(&pass->causes.records[i].error, "28"))
            return true;
    }
    return false;
}

/* One record names every host and its cause; a list too long for that follows, a record each. */
static void report_failure(struct pass *pass, enum search_result result)
{
    struct report *report = pass->call->report;
    const struct report *causes = &pass->causes;
    bool at_connect = pass->goal.reason == SEARCH_AT_CONNECT;
    bool for_writable = pass->goal.reason == SEARCH_FOR_WRITABLE;
    if ((result == SEARCH_STOPPED && error_is(&pass->error, "HY001")) ||
        (result == SEARCH_REFUSED && at_connect)) {
        report_add_error(report, &pass->error);
        return;
    }
    struct buffer text = {0};
    if (result != SEARCH_EXHAUSTED)
        buffer_append_format(&text, "%s. ", pass->error.message);
    buffer_append_format(&text, "No %s could be used",
                         for_writable ? "writable host" : pass->sought);
    for (size_t i = 0; i < causes->count; i++)
        buffer_append_format(&text, "%s%s", i == 0 ? ": " : "; ", causes->records[i].error.message);

    const char *sqlstate = at_connect ? "08001" : "08S01";
    if (result == SEARCH_STOPPED)
        sqlstate = pass->error.sqlstate;
    else if (at_connect && login_was_refused(pass))
        sqlstate = "28000";
    else if (for_writable)
        sqlstate = "HY000"; /* the link in use is sound, and a pool must not throw it away */
    /* So that a caller can tell a lone host's refusal, such as 1040, from its silence. */
    bool has_one_cause = at_connect && result == SEARCH_EXHAUSTED && causes->count == 1;
    report_add_native(report, sqlstate, has_one_cause ? causes->records[0].error.native : 0, "%.*s",
                      SPAN_ARGS(buffer_span(&text)));
    if (!pass_is_by_choice(pass))
        log_line(&pass->routing->config->log, LOG_LEVEL_ERROR, "%.*s",
                 SPAN_ARGS(buffer_span(&text)));
    for (size_t i = 0; text.size >= SHORTEST_MESSAGE_LIMIT && i < causes->count; i++)
        report_add(report, sqlstate, "%s", causes->records[i].error.message);
    if (text.failed || causes->out_of_memory)
        report_add_no_memory(report);
    buffer_free(&text);
}

enum search_result search_run(struct routing *routing, struct call *call, struct search_goal goal)
{
    struct pass pass = {.routing = routing, .call = call, .goal = goal, .sought = "host"};
    unsigned passes = goal.one_pass ? 1 : routing->config->retries_all_down;
    enum search_result result = run_pass(&pass);
    while (passes-- > 1 && result == SEARCH_EXHAUSTED && !login_was_refused(&pass))
        result = pause_between_passes(&pass) ? run_pass(&pass) : SEARCH_STOPPED;
    if (result != SEARCH_FOUND)
        report_failure(&pass, result);
    report_free(&pass.causes);
    return result;
}
