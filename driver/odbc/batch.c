#include "odbc/batch.h"

#include "odbc/diagnostics.h"
#include "odbc/sqlstate.h"
#include "odbc/statement.h"

#include <stdlib.h>

enum {
    LONGEST_CHARACTER = 4 /* bytes */
};

/* What a row's diagnostics mean for the rest of the batch, from least to most. */
enum fate {
    FATE_GO_ON,
    FATE_STOP,
    FATE_ROLLED_BACK,
    FATE_UNKNOWN,
};

static void release_pieces(struct batch *batch)
{
    for (size_t i = 0; i < batch->input_count; i++)
        if (batch->inputs[i].pieces.data)
            buffer_free(&batch->inputs[i].pieces);
    arena_clear(&batch->arena);
}

void batch_end(struct batch *batch)
{
    if (!batch->is_waiting)
        return;
    batch->is_waiting = false;
    report_clear(&batch->set_aside);
    release_pieces(batch);
}

void batch_free(struct batch *batch)
{
    free(batch->inputs);
    arena_free(&batch->arena);
    buffer_free(&batch->params);
    report_free(&batch->set_aside);
}

bool batch_prepare(struct statement *statement, const struct descriptor *source, size_t count)
{
    struct batch *batch = &statement->batch;
    batch_end(batch);
    batch->input_count = 0;
    if (count > batch->input_capacity) {
        struct input *inputs = calloc(count, sizeof *inputs);
        if (!inputs)
            return report_add_no_memory(&statement->handle.report);
        free(batch->inputs);
        batch->inputs = inputs;
        batch->input_capacity = count;
    }
    for (size_t i = 0; i < count; i++)
        batch->inputs[i].is_used = batch->inputs[i].is_given = false;
    batch->input_count = count;
    batch->bind_offset = place_bind_offset(source);
    connection_recoder(statement->handle.connection);
    return true;
}

static bool refuse_default(struct report *report)
{
    return report_add(report, "07S01",
                      "SQL_DEFAULT_PARAM was given, but parameters have no default");
}

bool batch_use_input(struct statement *statement, const struct descriptor *source, size_t number,
                     struct c_format format, SQLSMALLINT sql_type)
{
    struct connection *connection = statement->handle.connection;
    struct input *input = &statement->batch.inputs[number - 1];
    enum convert_status status = param_plan_make(&input->plan, format, sql_type,
                                                 &connection->conversion, connection->recoder);
    if (!report_conversion(&statement->handle.report, status)) {
        diagnostics_locate(&statement->handle.report, 0, 0, number);
        return false;
    }
    input->place = place_of(source, descriptor_record(source, number), input->plan.format.type);
    input->fixed_size = c_type_size(input->plan.format.type);
    input->is_used = true;
    return true;
}

/* A count of bytes, or any of the codes that an indicator or a length can hold. */
static inline SQLLEN length_of(const struct fetch_target *target)
{
    /* Rows that an application packs itself may leave these unaligned. */
    SQLLEN length = 0;
    if (target->indicator)
        memcpy(&length, (const char *)target->indicator, sizeof length);
    if (length == SQL_NULL_DATA || length == SQL_COLUMN_IGNORE)
        return length;
    length = SQL_NTS;
    if (target->length)
        memcpy(&length, (const char *)target->length, sizeof length);
    return length;
}

static bool comes_later(SQLLEN length)
{
    return length == SQL_DATA_AT_EXEC || length <= SQL_LEN_DATA_AT_EXEC_OFFSET;
}

/* A fetch cuts text between characters, so its terminator may come a little before the end. */
static bool ends_in_terminator(const char *text, size_t size, size_t unit)
{
    static const char zeros[sizeof(SQLWCHAR)] = {0};
    for (size_t back = unit; back <= LONGEST_CHARACTER && back <= size; back += unit)
        if (memcmp(text + size - back, zeros, unit) == 0)
            return true;
    return false;
}

/* Whether a fetch left only the start of a value in the buffer, beside its whole length. */
static bool was_cut_short(SQLSMALLINT c_type, const struct fetch_target *source, SQLLEN length)
{
    size_t unit = c_type == SQL_C_WCHAR ? sizeof(SQLWCHAR) : 1;
    size_t room = source->capacity - source->capacity % unit;
    if (c_type_size(c_type) > 0 || source->capacity == 0 || length < (SQLLEN)room)
        return false;
    /* Text may fill its buffer exactly, but then it has no terminator. */
    return length > (SQLLEN)room ||
           (source->data && c_type != SQL_C_BINARY && ends_in_terminator(source->data, room, unit));
}

static enum convert_status find_bytes(const struct input *input, const void *data, SQLLEN length,
                                      struct span *bytes)
{
    if (!comes_later(length))
        return c_value_bytes(input->plan.format.type, data, length, bytes);
    bool has_bytes =
        input->put == PUT_BYTES || (input->put == PUT_NOTHING && input->fixed_size == 0);
    *bytes = has_bytes ? buffer_span(&input->pieces) : (struct span){0};
    return CONVERT_OK;
}

static bool convert_input(struct batch *batch, struct input *input, size_t row,
                          struct report *report)
{
    struct fetch_target source = place_at(&input->place, row, batch->bind_offset);
    SQLSMALLINT c_type = input->plan.format.type;
    SQLLEN length = length_of(&source);
    input->is_given = !batch->job.is_edit || length != SQL_COLUMN_IGNORE;
    if (!input->is_given)
        return true;
    if (length == SQL_DEFAULT_PARAM)
        return refuse_default(report);
    if (batch->job.is_edit && was_cut_short(c_type, &source, length))
        return report_add(report, "22001", "The value was cut short when it was fetched");

    struct span bytes = {0};
    enum convert_status status = find_bytes(input, source.data, length, &bytes);
    if (status == CONVERT_OK)
        status = param_convert(&input->plan, bytes, &batch->arena, &input->value);
    return report_conversion(report, status);
}

bool batch_convert(struct statement *statement, size_t row)
{
    struct batch *batch = &statement->batch;
    struct report *report = &statement->handle.report;
    bool succeeded = true;
    arena_clear(&batch->arena);
    for (size_t i = 0; succeeded && i < batch->input_count; i++) {
        size_t first = report->count;
        succeeded =
            !batch->inputs[i].is_used || convert_input(batch, &batch->inputs[i], row, report);
        if (report->count > first)
            diagnostics_locate(report, first, 0, i + 1);
    }
    return succeeded;
}

bool batch_convert_plainly(struct batch *batch, size_t row, struct wire_param *params, size_t room)
{
    for (size_t i = 0; i < batch->input_count; i++) {
        const struct input *input = &batch->inputs[i];
        if (!input->is_used)
            return false;
        struct fetch_target source = place_at(&input->place, row, batch->bind_offset);
        SQLLEN length = length_of(&source);
        struct span bytes = {source.data, input->fixed_size ? input->fixed_size : (size_t)length};
        bool is_at_hand = source.data && length >= 0;
        if (!is_at_hand && (length == SQL_DEFAULT_PARAM ||
                            find_bytes(input, source.data, length, &bytes) != CONVERT_OK))
            return false;
        if (bytes.size > room ||
            param_convert(&input->plan, bytes, &batch->arena, &params[i]) != CONVERT_OK)
            return false;
        /* The next row's pieces take the place of this one's. */
        if (comes_later(length) && !param_copy_value(&params[i], &batch->arena))
            return false;
    }
    return true;
}

bool param_copy_value(struct wire_param *param, struct arena *arena)
{
    struct span value = param->value;
    if (!value.data)
        return true;
    char *copy = arena_reserve(arena, value.size + 1);
    if (!copy)
        return false;
    memcpy(copy, value.data, value.size);
    arena_keep(arena, value.size);
    param->value.data = copy;
    return true;
}

static enum fate fate_of_error(const struct error *error)
{
    static const char *const stopping[] = {"08", "25S03", "HYT00", "HY008"};
    const char *sqlstate = sqlstate_of(error, false);
    if (!error->from_server && error->native == TURNOUT_ERROR_OUTCOME_UNKNOWN)
        return FATE_UNKNOWN;
    if (error_is(error, "40001") ||
        (!error->from_server && error->native == TURNOUT_ERROR_ROLLED_BACK))
        return FATE_ROLLED_BACK;
    for (size_t i = 0; i < COUNT_OF(stopping); i++)
        if (span_starts_with(span_of(sqlstate), stopping[i]))
            return FATE_STOP;
    return FATE_GO_ON;
}

static enum fate fate_of(const struct report *report, size_t first)
{
    enum fate fate = report->out_of_memory ? FATE_STOP : FATE_GO_ON;
    for (size_t i = first; i < report->count; i++) {
        enum fate own = fate_of_error(&report->records[i].error);
        fate = own > fate ? own : fate;
    }
    return fate;
}

bool batch_must_stop(const struct report *report)
{
    return fate_of(report, 0) != FATE_GO_ON;
}

static bool is_ignored(const struct batch *batch, size_t row)
{
    return batch->job.operations && batch->job.operations[row] == SQL_PARAM_IGNORE;
}

/* Rows that had succeeded in the transaction share its fate. */
static void revoke_uncommitted(struct batch *batch, enum fate fate, size_t first_failed)
{
    SQLUSMALLINT *statuses = batch->job.statuses;
    SQLUSMALLINT status =
        fate == FATE_UNKNOWN && !batch->job.is_edit ? SQL_PARAM_DIAG_UNAVAILABLE : SQL_PARAM_ERROR;
    batch->affected = batch->committed_affected;
    for (size_t row = batch->uncommitted_row; statuses && row <= batch->row; row++)
        if (!is_ignored(batch, row) && (row >= first_failed || statuses[row] != SQL_PARAM_ERROR))
            statuses[row] = status;
}

/* Leaves the batch at the last of the rows that run_row took. */
static void count_rows(struct batch *batch, SQLUSMALLINT status)
{
    for (size_t i = 0; batch->job.statuses && i < batch->rows_taken; i++)
        batch->job.statuses[batch->row + i] = status;
    batch->row += batch->rows_taken - 1;
    batch->rows_run += batch->rows_taken;
    batch->rows_failed += status == SQL_PARAM_ERROR ? batch->rows_taken : 0;
    if (batch->job.processed)
        *batch->job.processed = batch->row + 1;
}

/* False when the batch must stop. */
static bool run_row(struct statement *statement)
{
    enum {
        RECORDS_OF_A_FAILURE = 8
    };
    struct batch *batch = &statement->batch;
    const struct batch_job *job = &batch->job;
    struct report *report = &statement->handle.report;
    const struct cluster *cluster = statement->handle.connection->cluster;
    bool was_in_transaction = cluster_in_transaction(cluster);
    if (!was_in_transaction) {
        batch->uncommitted_row = batch->row;
        batch->committed_affected = batch->affected;
    }
    /* However many rows have failed, there is room to learn why this one does. */
    if (report->count > REPORT_MAX_RECORDS - RECORDS_OF_A_FAILURE)
        report->count = REPORT_MAX_RECORDS - RECORDS_OF_A_FAILURE;
    size_t first_record = report->count;
    size_t first_row = batch->row;
    batch->rows_taken = 1;
    SQLUSMALLINT status = job->run_row(statement, first_row);
    if (status == SQL_PARAM_SUCCESS && report->count > first_record)
        status = SQL_PARAM_SUCCESS_WITH_INFO;
    count_rows(batch, status);

    bool is_alone = batch->rows_taken == 1;
    if (is_alone && (job->is_edit || job->end > 1))
        diagnostics_locate(report, first_record, batch->row + 1, 0);
    enum fate fate = fate_of(report, first_record);
    /* Other errors can end a transaction too, as with innodb_rollback_on_timeout. */
    if (fate < FATE_ROLLED_BACK && status == SQL_PARAM_ERROR && was_in_transaction &&
        !cluster_in_transaction(cluster))
        fate = !job->is_edit && statement->query.facts->kind == STATEMENT_MAY_COMMIT
                   ? FATE_UNKNOWN
                   : FATE_ROLLED_BACK;
    if (fate >= FATE_ROLLED_BACK)
        revoke_uncommitted(batch, fate, first_row);
    /* Without statuses, only SQL_ERROR can tell the application that a row is missing. */
    return fate == FATE_GO_ON && (status != SQL_PARAM_ERROR || (job->statuses && is_alone));
}

/* False when the batch must stop. Otherwise it is left at the row where it was. */
static bool run_held_rows(struct statement *statement)
{
    struct batch *batch = &statement->batch;
    if (batch->held.count == 0)
        return true;
    size_t current = batch->row;
    bool going = true;
    for (batch->row = batch->held.first; going && batch->row < current; batch->row++)
        going = run_row(statement);
    batch->held.count = 0;
    if (going && batch->job.processed)
        *batch->job.processed = current + 1;
    return going;
}

/* False when the batch must stop. */
static bool hold_or_run_row(struct statement *statement)
{
    struct batch *batch = &statement->batch;
    bool (*hold_row)(struct statement *, size_t) = batch->job.hold_row;
    if (hold_row && batch->held.count > 0 && hold_row(statement, batch->row))
        return true;
    return run_held_rows(statement) &&
           ((hold_row && hold_row(statement, batch->row)) || run_row(statement));
}

/* The next input of the row that has yet to be sent with SQLPutData; 0 for none. */
static size_t next_to_put(const struct batch *batch)
{
    for (size_t i = batch->putting; i < batch->input_count; i++) {
        if (!batch->inputs[i].is_used)
            continue;
        struct fetch_target source =
            place_at(&batch->inputs[i].place, batch->row, batch->bind_offset);
        if (comes_later(length_of(&source)))
            return i + 1;
    }
    return 0;
}

static void swap_reports(struct statement *statement)
{
    struct report own = statement->handle.report;
    statement->handle.report = statement->batch.set_aside;
    statement->batch.set_aside = own;
}

/* `token` is NULL in the call that starts the batch, which does not yet name an input. */
static SQLRETURN wait_for_data(struct statement *statement, size_t number, SQLPOINTER *token)
{
    struct batch *batch = &statement->batch;
    if (token) {
        struct input *input = &batch->inputs[number - 1];
        input->put = PUT_NOTHING;
        buffer_clear(&input->pieces);
        batch->putting = number;
        *token = place_at(&input->place, batch->row, batch->bind_offset).data;
    }
    batch->is_waiting = true;
    swap_reports(statement);
    return SQL_NEED_DATA;
}

static SQLRETURN run_rows(struct statement *statement, SQLPOINTER *token)
{
    struct batch *batch = &statement->batch;
    bool going = true;
    for (; going && batch->row < batch->job.end; batch->row++, batch->putting = 0) {
        if (batch->job.processed)
            *batch->job.processed = batch->row + 1;
        if (is_ignored(batch, batch->row)) {
            going = run_held_rows(statement);
            continue;
        }
        size_t number = next_to_put(batch);
        if (number > 0)
            return wait_for_data(statement, number, token);
        going = hold_or_run_row(statement);
    }
    release_pieces(batch);
    bool all_failed = batch->rows_failed > 0 && batch->rows_failed == batch->rows_run;
    return batch->job.finish(statement, going && !all_failed);
}

SQLRETURN batch_run(struct statement *statement, const struct batch_job *job)
{
    struct batch *batch = &statement->batch;
    batch->job = *job;
    batch->row = batch->uncommitted_row = job->first;
    batch->putting = batch->rows_run = batch->rows_failed = 0;
    batch->held.count = 0;
    batch->found_rows = false;
    batch->affected = batch->committed_affected = batch->warnings = 0;
    return run_rows(statement, NULL);
}

SQLRETURN batch_resume(struct statement *statement, SQLPOINTER *token)
{
    if (!statement->batch.is_waiting)
        return return_code(report_add(&statement->handle.report, "HY010",
                                      "The statement is not waiting for data"));
    statement->batch.is_waiting = false;
    swap_reports(statement);
    SQLPOINTER unwanted = NULL;
    return run_rows(statement, token ? token : &unwanted);
}

static bool put_piece(struct input *input, const void *data, SQLLEN length, struct report *report)
{
    SQLSMALLINT c_type = input->plan.format.type;
    if (input->put == PUT_NULL || (input->put == PUT_BYTES && length == SQL_NULL_DATA))
        return report_add(report, "HY020", "NULL cannot be a piece of a value");
    if (input->put == PUT_BYTES && c_type_size(c_type) > 0)
        return report_add(report, "HY019", "Only characters and bytes can be sent in pieces");
    if (length == SQL_DEFAULT_PARAM)
        return refuse_default(report);
    struct span bytes;
    if (!data && length == 0 && c_type_size(c_type) == 0)
        data = "";
    if (!report_conversion(report, c_value_bytes(c_type, data, length, &bytes)))
        return false;
    input->put = bytes.data ? PUT_BYTES : PUT_NULL;
    buffer_append_span(&input->pieces, bytes);
    return !input->pieces.failed || report_add_no_memory(report);
}

bool batch_put(struct statement *statement, const void *data, SQLLEN length)
{
    struct batch *batch = &statement->batch;
    struct report *report = &statement->handle.report;
    if (!batch->is_waiting || batch->putting == 0)
        return report_add(report, "HY010", "SQLParamData has not asked for data");
    if (put_piece(&batch->inputs[batch->putting - 1], data, length, report))
        return true;
    /* ODBC ends the whole execution when a piece is refused. Earlier rows' records come back. */
    swap_reports(statement);
    report_move(report, &batch->set_aside);
    if (run_held_rows(statement) && batch->job.statuses)
        batch->job.statuses[batch->row] = SQL_PARAM_ERROR;
    batch_end(batch);
    batch->job.finish(statement, false);
    return false;
}
