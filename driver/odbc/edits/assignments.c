#include "odbc/edits/assignments.h"

#include "convert/types.h"

#include <stdlib.h>

bool assignments_prepare(const struct cursor *cursor, struct inputs *inputs, bool were_fetched)
{
    const struct plans *plans = &cursor->plans;
    for (size_t i = 0; i < plans->bound_count; i++) {
        const struct bound_column *bound = &plans->bound[i];
        const struct wire_column *column = &plans->columns->items[bound->index];
        SQLSMALLINT c_type = bound->plan.format.type;
        if (!column_is_stored(column))
            continue;
        if (were_fetched && c_type == SQL_C_BINARY && !bound->place.length)
            return report_add(cursor->call->report, "HY090",
                              "Column %zu is bound as SQL_C_BINARY with no length, so its value "
                              "cannot be written back",
                              bound->index + 1);
        struct type_description type;
        type_describe(column, &cursor->query->source->conversion, &type);
        /* Text goes as text: the server reads forms that ODBC's literals lack, such as 25:00:00. */
        if ((c_type == SQL_C_CHAR || c_type == SQL_C_WCHAR) && type.verbose_type == SQL_DATETIME)
            type.concise_type = SQL_VARCHAR;
        if (!inputs_use(inputs, cursor->ard, bound->index + 1, bound->plan.format,
                        type.concise_type, cursor->call->report))
            return false;
        inputs->items[bound->index].plan.time_digits = type.digits;
    }
    return true;
}

/* What a fetch makes of a cell through an input's binding. */
struct trial {
    struct fetch_plan plan;
    enum convert_status status;
    void *data; /* to be freed; NULL if memory ran out */
    SQLLEN length;
};

static struct trial try_fetch(const struct cursor *cursor, const struct input *input,
                              struct cell cell)
{
    size_t capacity = input->fixed_size ? input->fixed_size : input->place.capacity;
    struct trial trial = {.data = calloc(1, capacity + UTF32_UNIT), .status = CONVERT_NO_MEMORY};
    plan_make(&trial.plan, &cursor->plans, cell.column, cell.binary, input->plan.format);
    if (trial.data)
        trial.status =
            fetch_cell(&trial.plan, cell.bytes,
                       (struct fetch_target){trial.data, capacity, &trial.length, &trial.length});
    return trial;
}

/* A buffer that the row's fetch did not fill holds an earlier row's value, or none. */
static bool check_filled(const struct cursor *cursor, const struct inputs *inputs, size_t slot,
                         const struct row *row)
{
    struct report *report = cursor->call->report;
    for (size_t i = 0; cursor->left_unfilled && i < inputs->count; i++) {
        const struct input *input = &inputs->items[i];
        if (!inputs_reads_binding(inputs, slot, i + 1))
            continue;
        struct trial trial = try_fetch(cursor, input, row_cell(row, i));
        free(trial.data);
        if (trial.status == CONVERT_NO_MEMORY)
            return report_add_no_memory(report);
        if (leaves_unfilled(trial.status, input->place.capacity) ||
            (trial.length == SQL_NULL_DATA && !input->place.indicator))
            return report_add(report, "HY109",
                              "Column %zu of the row could not be fetched as it is bound: bind "
                              "it another way, or set SQL_COLUMN_IGNORE",
                              i + 1);
    }
    return true;
}

/* Only the buffers of the rowset's own row are known to hold what its fetch made of it. */
static void note_possible_cuts(const struct cursor *cursor, struct inputs *inputs, size_t slot,
                               const struct row *row)
{
    for (size_t i = 0; i < inputs->count; i++) {
        struct input *input = &inputs->items[i];
        input->fetch_may_have_cut = cursor->cut_columns >> (i + 1) % 64 & 1;
        if (!input->fetch_may_have_cut || !row || !inputs_reads_binding(inputs, slot, i + 1) ||
            row->number != cursor->rowset.first + slot || row->change ||
            !cursor->options.retrieve_data)
            continue;
        struct trial trial = try_fetch(cursor, input, row_cell(row, i));
        free(trial.data);
        input->fetch_may_have_cut = trial.status != CONVERT_OK;
    }
}

/* Whether another of the row's values is for the same column of the table. */
static bool is_repeated(const struct cursor *cursor, const struct inputs *inputs, size_t index)
{
    const struct wire_column *columns = cursor->columns->items;
    for (size_t i = 0; i < inputs->count; i++)
        if (i != index && inputs->items[i].is_given &&
            span_equals(columns[i].base_name, columns[index].base_name))
            return true;
    return false;
}

/*
 * Whether the input is only what a fetch makes of the cell, and could do harm if it were written.
 * It may not be the stored value: a FLOAT's six digits, a DATETIME's date, NULL for a zero date,
 * text as far as a terminator. Or it may undo a change to the same column under another name.
 */
static bool detect_harmful_copy(struct row_request *request, const struct cursor *cursor,
                                const struct inputs *inputs, const struct row *row, size_t index)
{
    const struct input *input = &inputs->items[index];
    struct cell cell = row_cell(row, index);
    if (!cell.bytes.data)
        return !input->value.value.data && is_repeated(cursor, inputs, index);
    if (input->fixed_size == 0 && input->place.capacity == 0)
        return false;
    struct trial trial = try_fetch(cursor, input, cell);
    enum convert_status status = trial.status;
    if (status == CONVERT_NO_MEMORY)
        request->failure = status;
    SQLLEN given = input->place.length || trial.length == SQL_NULL_DATA ? trial.length : SQL_NTS;
    struct span bytes;
    struct wire_param copy;
    bool is_copy = !convert_failed(status) && (status != CONVERT_TRUNCATED || given == SQL_NTS) &&
                   c_value_bytes(trial.plan.format.type, param_unit(&input->plan), trial.data,
                                 given, &bytes) == CONVERT_OK &&
                   param_convert(&input->plan, bytes, &request->arena, &copy) == CONVERT_OK &&
                   !copy.value.data == !input->value.value.data &&
                   span_equals(copy.value, input->value.value);
    free(trial.data);
    return is_copy && (status != CONVERT_OK || !fetch_is_exact(&trial.plan, cell.bytes) ||
                       (SQLLEN)bytes.size != trial.length || is_repeated(cursor, inputs, index));
}

/* SQL_C_BINARY fetches text in the session's character set, so it must be read back in that. */
static void restore_text(const struct cursor *cursor, size_t index, struct wire_param *value)
{
    const struct cluster *cluster = cursor->query->source->cluster;
    if (value->type == WIRE_TYPE_BLOB &&
        cursor->columns->items[index].collation != WIRE_COLLATION_BINARY &&
        strcmp(cluster_traits(cluster)->results_charset, cluster_traits(cluster)->client_charset) ==
            0)
        value->type = WIRE_TYPE_VAR_STRING;
}

bool assignments_start(struct row_request *request, const struct cursor *cursor,
                       struct inputs *inputs, const char *verb, size_t slot, const struct row *row)
{
    note_possible_cuts(cursor, inputs, slot, row);
    if ((row && !check_filled(cursor, inputs, slot, row)) ||
        !inputs_convert(inputs, slot, request->call->report))
        return false;
    buffer_append_text(&request->sql, verb);
    row_request_add_table(request);
    size_t count = 0;
    bool is_any_bound = false;
    for (size_t i = 0; i < inputs->count; i++) {
        struct input *input = &inputs->items[i];
        is_any_bound |= input->is_used;
        if (!input->is_given)
            continue;
        restore_text(cursor, i, &input->value);
        buffer_append_text(&request->sql, count++ == 0 ? " SET " : ", ");
        row_request_add_column(request, i);
        buffer_append_text(&request->sql, " = ");
        if (row && detect_harmful_copy(request, cursor, inputs, row, i)) {
            input->is_given = false;
            row_request_add_column(request, i);
        } else {
            row_request_add_param(request, &input->value);
        }
    }
    bool takes_defaults = count == 0 && !row && is_any_bound;
    if (takes_defaults)
        buffer_append_text(&request->sql, " () VALUES ()");
    if (count > 0 || takes_defaults)
        return true;
    row_request_free(request);
    return report_add(
        request->call->report, "21S02",
        "The row has no value to write: its columns are unbound, ignored or computed");
}
