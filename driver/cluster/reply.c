#include "cluster/reply.h"

#include "cluster/dispatch.h"
#include "cluster/state.h"
#include "cluster/stored_reply.h"
#include "execution/results.h"
#include "wire/row.h"

#include <stdlib.h>

struct cluster_reply {
    struct cluster_result result;
    size_t cell_capacity;
    struct cluster *cluster; /* this and the next are NULL for a result that the driver made */
    struct parsed_statement *statement;
    struct execution execution;
    bool has_failed;
    bool hides_out_params; /* they are no result, but only for cluster_reply_out_params */

    bool is_stored;
    struct stored_reply rest;
    size_t stored_result;
    uint64_t stored_row;
    struct buffer last_streamed_row;

    struct cluster_result out_params;
    struct buffer out_row;
};

static bool show_columns(struct cluster_reply *reply, struct wire_columns *columns)
{
    struct cluster_result *result = &reply->result;
    wire_columns_release(result->columns);
    result->columns = wire_columns_retain(columns);
    result->row = (struct span){0};
    result->end = (struct wire_ok){0};
    if (!columns || columns->count <= reply->cell_capacity)
        return true;
    free(result->cells);
    result->cells = calloc(columns->count, sizeof *result->cells);
    reply->cell_capacity = result->cells ? columns->count : 0;
    return result->cells != NULL;
}

static void release_link_if_over(struct cluster_reply *reply)
{
    if (reply->execution.is_over && reply->cluster->streaming == reply)
        reply->cluster->streaming = NULL;
}

static enum cluster_step fail(struct cluster_reply *reply)
{
    reply->has_failed = true;
    reply->result.row = (struct span){0};
    return STEP_FAILED;
}

static enum cluster_step fail_again(struct call *call)
{
    report_add(call->report, "24000", "The result ended in an error, and its cursor is closed");
    return STEP_FAILED;
}

static enum cluster_step fail_no_memory(struct cluster_reply *reply, struct call *call)
{
    report_add_no_memory(call->report);
    return fail(reply);
}

static bool split_stored_row(struct cluster_result *result, struct call *call)
{
    return wire_row_split(result->row, result->columns, result->binary, result->cells) ||
           report_add(call->report, "08S01", MISFIT_ROW_MESSAGE);
}

/* The end of what was stored: as far as the server got. */
static enum cluster_step end_stored(struct cluster_reply *reply, struct call *call)
{
    report_move(call->report, &reply->rest.report);
    return reply->rest.has_failed ? fail(reply) : STEP_END;
}

static enum cluster_step next_stored_row(struct cluster_reply *reply, struct call *call)
{
    const struct stored_reply *rest = &reply->rest;
    struct cluster_result *result = &reply->result;
    result->row = (struct span){0};
    if (reply->stored_result >= rest->count)
        return end_stored(reply, call);
    const struct stored_result *stored = &rest->results[reply->stored_result];
    if (reply->stored_row == stored->rows_end) {
        result->end = stored->end;
        bool is_last = reply->stored_result + 1 == rest->count && !rest->has_failed;
        return stored->is_complete && !is_last ? STEP_END : end_stored(reply, call);
    }
    struct error error;
    if (!store_read(rest->rows, reply->stored_row++, &result->row, &error)) {
        report_add_error(call->report, &error);
        return fail(reply);
    }
    return split_stored_row(result, call) ? STEP_READY : fail(reply);
}

enum cluster_step cluster_reply_next_row(struct cluster_reply *reply, struct call *call)
{
    if (reply->has_failed)
        return fail_again(call);
    if (reply->is_stored)
        return next_stored_row(reply, call);

    struct execution *execution = &reply->execution;
    struct cluster_result *result = &reply->result;
    enum cluster_step step = dispatch_next_row(execution, call, &result->row);
    if (step == STEP_READY) {
        if (wire_row_split(result->row, result->columns, result->binary, result->cells))
            return step;
        backend_fail_with(execution_backend(execution), MISFIT_ROW_MESSAGE);
        dispatch_abort(execution, call);
        step = STEP_FAILED;
    }
    result->row = (struct span){0};
    result->end = execution->run.end;
    release_link_if_over(reply);
    return step == STEP_FAILED ? fail(reply) : step;
}

static enum cluster_step show_stored_result(struct cluster_reply *reply, struct call *call)
{
    const struct stored_reply *rest = &reply->rest;
    for (; reply->stored_result < rest->count; reply->stored_result++) {
        const struct stored_result *stored = &rest->results[reply->stored_result];
        if (!stored->is_complete && reply->stored_row == stored->rows_end)
            break;
        if (reply->hides_out_params && stored->columns &&
            stored->end.status & WIRE_STATUS_OUT_PARAMS) {
            reply->stored_row = stored->rows_end;
            continue;
        }
        if (!show_columns(reply, stored->columns))
            return fail_no_memory(reply, call);
        if (!stored->columns)
            reply->result.end = stored->end;
        return STEP_READY;
    }
    return end_stored(reply, call);
}

static enum cluster_step show_streamed_result(struct cluster_reply *reply, struct call *call)
{
    release_link_if_over(reply);
    if (!show_columns(reply, reply->execution.columns))
        return fail_no_memory(reply, call);
    if (!reply->execution.in_rows)
        reply->result.end = reply->execution.run.end;
    return STEP_READY;
}

/* What goes wrong with rows that nobody wants is no news, and must use up none. */
static void drop_read(struct cluster_reply *reply, const struct call *call, struct report *report)
{
    struct call quiet = {.report = report, .timeout = call ? call->timeout : 0};
    reply->execution.run.is_unattended = true;
    dispatch_finish(&reply->execution, &quiet);
    release_link_if_over(reply);
}

bool cluster_reply_drop_reads(struct cluster_reply *reply, struct call *call)
{
    struct report *met = &reply->rest.report;
    if (!reply->execution.is_over) {
        drop_read(reply, call, met);
        if (execution_limits(&reply->execution)->has_killed)
            return true;
    }
    return met->count == 0 || !met->records[0].error.from_server ||
           report_add_error(call->report, &met->records[0].error);
}

enum cluster_step cluster_reply_next_result(struct cluster_reply *reply, struct call *call)
{
    if (reply->has_failed)
        return fail_again(call);
    reply->result.row = (struct span){0};
    if (reply->statement && sql_is_lone_read(reply->execution.run.facts)) {
        drop_read(reply, call, NULL);
        return STEP_END;
    }
    if (reply->is_stored) {
        if (reply->stored_result < reply->rest.count)
            reply->stored_row = reply->rest.results[reply->stored_result++].rows_end;
        return show_stored_result(reply, call);
    }

    struct span row;
    enum cluster_step step = STEP_READY;
    while (step == STEP_READY)
        step = dispatch_next_row(&reply->execution, call, &row);
    if (step == STEP_END)
        step = dispatch_next_result(&reply->execution, call);
    if (step == STEP_READY && reply->execution.in_rows) {
        step = dispatch_next_row(&reply->execution, call, &row);
        reply->execution.first_row = step == STEP_READY ? row : (struct span){0};
        step = step == STEP_END ? STEP_READY : step;
    }
    if (step == STEP_READY)
        return show_streamed_result(reply, call);
    release_link_if_over(reply);
    return step == STEP_FAILED ? fail(reply) : step;
}

static void store_rest(struct cluster_reply *reply, struct call *call)
{
    stored_reply_fill(&reply->rest, &reply->execution, call);
    reply->is_stored = true;
    release_link_if_over(reply);
}

/* The row that may still borrow the receive buffer: the current one, or the first, read ahead. */
static struct span *row_in_hand(struct cluster_reply *reply)
{
    return reply->execution.first_row.data ? &reply->execution.first_row : &reply->result.row;
}

static bool keep_row(struct cluster_reply *reply, struct span *row, struct call *call)
{
    struct cluster_result *result = &reply->result;
    struct buffer *kept = &reply->last_streamed_row;
    if (!row->data || row->data == kept->data)
        return true;
    buffer_clear(kept);
    buffer_append_span(kept, *row);
    if (kept->failed)
        return report_add_no_memory(call->report);
    *row = buffer_span(kept);
    return row != &result->row || split_stored_row(result, call);
}

bool reply_free_link(struct cluster *cluster, struct call *call)
{
    struct cluster_reply *reply = cluster->streaming;
    if (!reply)
        return true;
    if (!keep_row(reply, &reply->result.row, call))
        return false;
    reply->execution.run.is_unattended = true;
    store_rest(reply, call);
    return true;
}

bool cluster_reply_store(struct cluster_reply *reply, struct call *call, uint64_t most)
{
    struct cluster *cluster = reply->cluster;
    if (!cluster || cluster->streaming != reply)
        return true;
    if (sql_is_lone_read(reply->execution.run.facts))
        reply->rest.most_rows = most;
    return reply_free_link(cluster, call) && (!reply->rest.has_failed || call_check(call, NULL) ||
                                              end_stored(reply, call) != STEP_FAILED);
}

static int64_t count_stored_rows(const struct cluster_reply *reply, uint64_t most)
{
    if (reply->stored_result >= reply->rest.count)
        return -1;
    const struct stored_result *stored = &reply->rest.results[reply->stored_result];
    uint64_t left = stored->rows_end - reply->stored_row;
    if (left >= most)
        return (int64_t)most;
    return stored->is_complete ? (int64_t)left : -1;
}

bool cluster_reply_count_rows(struct cluster_reply *reply, struct call *call, uint64_t most,
                              int64_t *count)
{
    struct span *row = row_in_hand(reply);
    *count = -1;
    if (reply->is_stored) {
        *count = count_stored_rows(reply, most);
    } else if (!reply->execution.in_rows) {
        *count = 0;
    } else if (row->size <= STORE_MEMORY_BUDGET) {
        if (!keep_row(reply, row, call))
            return false;
        *count = results_count_rows(&reply->execution, call, most);
        /* A read is what stops the statement on its server, and says so. */
        if (*count < 0 && call_is_cancelled(call))
            return cluster_reply_next_row(reply, call) != STEP_FAILED;
    }
    return true;
}

static bool keep_out_params(struct cluster_reply *reply, struct call *call)
{
    const struct stored_reply *rest = &reply->rest;
    for (size_t i = 0; i < rest->count; i++) {
        const struct stored_result *stored = &rest->results[i];
        uint64_t first_row = i > 0 ? rest->results[i - 1].rows_end : 0;
        if (!stored->is_complete || !(stored->end.status & WIRE_STATUS_OUT_PARAMS) ||
            stored->rows_end == first_row)
            continue;
        struct span row;
        struct error error;
        if (!store_read(rest->rows, first_row, &row, &error))
            return report_add_error(call->report, &error);
        buffer_append_span(&reply->out_row, row);
        reply->out_params = (struct cluster_result){
            .columns = stored->columns,
            .binary = true,
            .row = buffer_span(&reply->out_row),
            .cells = calloc(stored->columns->count, sizeof(struct span)),
        };
        if (reply->out_row.failed || !reply->out_params.cells)
            return report_add_no_memory(call->report);
        return split_stored_row(&reply->out_params, call);
    }
    return true;
}

/* The server marks the values only at their end, and sends them last: so all is read at once. */
static bool read_call(struct cluster_reply *reply, struct call *call)
{
    store_rest(reply, call);
    if (reply->rest.has_failed) {
        end_stored(reply, call);
        return false;
    }
    return keep_out_params(reply, call) && show_stored_result(reply, call) == STEP_READY;
}

struct cluster_reply *reply_start(struct cluster *cluster, struct request request,
                                  struct call *call)
{
    if (!reply_free_link(cluster, call))
        return NULL;
    struct cluster_reply *reply = calloc(1, sizeof *reply);
    if (!reply) {
        report_add_no_memory(call->report);
        return NULL;
    }
    reply->statement = parsed_statement_retain(request.statement);
    reply->hides_out_params = request.arguments.wants_out_params &&
                              !cluster->routing.config->behaviours.out_parameters_as_result;
    reply->cluster = cluster;
    reply->execution.routing = &cluster->routing;
    reply->execution.run.request = request;

    bool started = dispatch_start(&reply->execution, call);
    if (started) {
        cluster->streaming = reply;
        reply->result.binary = reply->execution.is_binary;
        reply->result.is_undone = reply->execution.is_undone;
        started = request.arguments.wants_out_params
                      ? read_call(reply, call)
                      : show_streamed_result(reply, call) == STEP_READY;
    }
    if (started)
        return reply;
    cluster_reply_close(reply, call);
    return NULL;
}

struct cluster_reply *cluster_reply_from_rows(struct wire_columns *columns, struct store *rows)
{
    struct cluster_reply *reply = calloc(1, sizeof *reply);
    bool made =
        reply && stored_reply_add_result(&reply->rest, columns) && show_columns(reply, columns);
    wire_columns_release(columns);
    if (!made) {
        store_free(rows);
        cluster_reply_close(reply, NULL);
        return NULL;
    }
    reply->is_stored = true;
    reply->rest.rows = rows;
    reply->rest.results[0].rows_end = store_count(rows);
    reply->rest.results[0].is_complete = true;
    return reply;
}

const struct cluster_result *cluster_reply_result(const struct cluster_reply *reply)
{
    return &reply->result;
}

const struct cluster_result *cluster_reply_out_params(const struct cluster_reply *reply)
{
    return reply->out_params.cells ? &reply->out_params : NULL;
}

static void leave_as_warnings(struct cluster *cluster, const struct report *report)
{
    for (size_t i = 0; i < report->count; i++) {
        const struct error *error = &report->records[i].error;
        report_add_native(&cluster->session.warnings, "01000", error->native,
                          "An earlier statement failed while it was being closed, with %s: %s",
                          error->sqlstate, error->message);
    }
}

static bool finish_write(struct cluster_reply *reply, struct call *call)
{
    struct report unheard = {0};
    struct call own = {.report = &unheard};
    struct call *used = call ? call : &own;
    reply->execution.run.is_unattended = !call;
    bool finished = reply->is_stored ? reply->has_failed || end_stored(reply, used) == STEP_END
                                     : dispatch_finish(&reply->execution, used);
    if (!finished)
        leave_as_warnings(reply->cluster, &unheard);
    report_free(&unheard);
    release_link_if_over(reply);
    return finished;
}

bool cluster_reply_close(struct cluster_reply *reply, struct call *call)
{
    if (!reply)
        return true;
    bool finished = true;
    if (reply->statement && reply->statement->facts.kind != STATEMENT_PLAIN_READ)
        finished = finish_write(reply, call);
    else if (reply->statement && !reply->execution.is_over)
        drop_read(reply, call, NULL);

    request_free(&reply->execution.run.request);
    transcript_free(reply->execution.run.transcript);
    wire_columns_release(reply->execution.columns);
    parsed_statement_release(reply->statement);
    stored_reply_free(&reply->rest);
    wire_columns_release(reply->result.columns);
    free(reply->result.cells);
    free(reply->out_params.cells);
    buffer_free(&reply->last_streamed_row);
    buffer_free(&reply->out_row);
    free(reply);
    return finished;
}
