#include "odbc/queries/results.h"

#include <inttypes.h>

bool results_add(struct results *results, struct cluster_reply *reply, struct call *call)
{
    if (!results->reply) {
        results->reply = reply;
        return true;
    }
    void *entry = reply;
    buffer_append(&results->waiting, &entry, sizeof entry);
    if (!results->waiting.failed)
        return true;
    cluster_reply_close(reply, call);
    return report_add_no_memory(call->report);
}

/* Closes the current reply, and puts the next that is waiting, if any, in its place. */
static bool advance(struct results *results, struct call *call)
{
    bool succeeded = cluster_reply_close(results->reply, call);
    void *entry = NULL;
    if (results->next_waiting < results->waiting.size) {
        memcpy(&entry, results->waiting.data + results->next_waiting, sizeof entry);
        results->next_waiting += sizeof entry;
    }
    results->reply = entry;
    return succeeded;
}

enum cluster_step results_next(struct results *results, struct call *call)
{
    if (!results->reply)
        return STEP_END;
    enum cluster_step step = cluster_reply_next_result(results->reply, call);
    if (step != STEP_END)
        return step;
    if (!advance(results, call))
        return STEP_FAILED;
    return results->reply ? STEP_READY : STEP_END;
}

bool results_discard(struct results *results, struct call *call)
{
    bool succeeded = true;
    while (results->reply)
        succeeded &= advance(results, call);
    buffer_clear(&results->waiting);
    results->next_waiting = 0;
    return succeeded;
}

void results_free(struct results *results)
{
    buffer_free(&results->waiting);
}

static bool is_quiet(const struct query *query)
{
    return query->source->config->behaviours.quiet_write_warnings;
}

unsigned results_warning_count(const struct query *query, const struct cluster_result *result)
{
    const struct sql_facts *facts = query->facts;
    return !is_quiet(query) && !result->columns && facts && facts->changes_rows
               ? result->end.warning_count
               : 0;
}

void results_warn(const struct query *query, uint64_t warning_count, struct report *report)
{
    if (warning_count > 0 && !is_quiet(query))
        report_add(report, "01000",
                   "The server raised %" PRIu64 " warning%s; SHOW WARNINGS gives the last "
                   "execution's",
                   warning_count, warning_count == 1 ? "" : "s");
}
