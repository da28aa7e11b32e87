#include "odbc/parameters/parameters.h"

#include "base/utf.h"
#include "odbc/handles/diagnostics.h"
#include "platform/program.h"

#include <stdlib.h>

enum {
    /* Leaves room in an SQL_NUMERIC_STRUCT for the 20 digits of an unsigned BIGINT. */
    DESCRIBED_DIGITS = 18,
    COLLATION_LATIN1 = 8,
};

bool parameter_check_direction(SQLSMALLINT direction, struct report *report)
{
    if (direction == SQL_PARAM_INPUT_OUTPUT_STREAM || direction == SQL_PARAM_OUTPUT_STREAM)
        return report_add(report, "HYC00", "Output parameters cannot be streamed");
    return direction == SQL_PARAM_INPUT || direction == SQL_PARAM_INPUT_OUTPUT ||
           direction == SQL_PARAM_OUTPUT ||
           report_add(report, "HY105", "Unknown parameter type %d", direction);
}

static bool is_numeric(SQLSMALLINT sql_type)
{
    return sql_type == SQL_DECIMAL || sql_type == SQL_NUMERIC || sql_type == SQL_FLOAT ||
           sql_type == SQL_REAL || sql_type == SQL_DOUBLE;
}

static void fill_ipd_record(struct descriptor_record *record,
                            const struct parameter_binding *binding)
{
    record_set_concise_type(record, binding->sql_type);
    /* SQLSetParam, from ODBC 1, arrives as INOUT with a buffer of no known size. */
    record->parameter_type = binding->direction;
    if (binding->direction == SQL_PARAM_INPUT_OUTPUT && binding->capacity == SQL_SETPARAM_VALUE_MAX)
        record->parameter_type = SQL_PARAM_INPUT;
    record->length = (SQLLEN)binding->column_size;
    if (is_numeric(binding->sql_type)) {
        record->precision = (SQLSMALLINT)binding->column_size;
        record->scale = binding->digits;
    } else if (record->type == SQL_DATETIME || record->type == SQL_INTERVAL) {
        record->precision = binding->digits;
    } else if (record->type == SQL_VARCHAR || record->type == SQL_WVARCHAR) {
        record->scale = binding->digits;
    }
}

static SQLSMALLINT described_type(const struct statement *statement)
{
    return statement->handle.connection->conversion.wide ? SQL_WVARCHAR : SQL_VARCHAR;
}

/* The described digits say nothing of a value. */
static bool takes_scale_from_apd(const struct statement *statement,
                                 const struct descriptor_record *described)
{
    return statement->handle.connection->conversion.keys.behaviours.numeric_scale_from_apd &&
           !described->is_as_described;
}

bool parameter_bind(struct statement *statement, size_t number,
                    const struct parameter_binding *binding)
{
    struct report *report = &statement->handle.report;
    if (number == 0)
        return report_add(report, "07009", "Parameters count from 1");
    if (!parameter_check_direction(binding->direction, report))
        return false;
    if (!c_type_is_valid(binding->c_type))
        return report_conversion(report, CONVERT_BAD_C_TYPE);
    if (!sql_type_is_valid(binding->sql_type))
        return report_conversion(report, CONVERT_BAD_SQL_TYPE);
    if (!binding->data && !binding->length && binding->direction != SQL_PARAM_OUTPUT)
        return report_conversion(report, CONVERT_NULL_POINTER);

    struct descriptor_record *described = descriptor_edit(&statement->ipd, number, report);
    struct descriptor_record *bound =
        described ? descriptor_edit(statement->apd, number, report) : NULL;
    if (!bound)
        return false;
    fill_ipd_record(described, binding);
    parameter_note_type(statement, number, described);
    record_bind(bound, binding->c_type, binding->data, binding->capacity, binding->length);
    if (binding->c_type == SQL_C_NUMERIC && (binding->digits != 0 || !bound->keeps_scale) &&
        takes_scale_from_apd(statement, described))
        bound->scale = binding->digits;
    return true;
}

bool parameter_count(struct statement *statement, SQLSMALLINT *count)
{
    size_t found = statement->query.parameter_count;
    if (found > DESCRIPTOR_MAX_RECORDS)
        return report_add(&statement->handle.report, "07002",
                          "The statement has more than %d parameters", DESCRIPTOR_MAX_RECORDS);
    *count = (SQLSMALLINT)found;
    return true;
}

bool parameter_describe(struct statement *statement, size_t number,
                        struct parameter_description *description)
{
    if (number < 1 || number > statement->query.parameter_count)
        return report_add(&statement->handle.report, "07009", "The statement has no parameter %zu",
                          number);
    struct query *query = &statement->query;
    if (!query->described)
        query->described = calloc(query->parameter_count, sizeof *query->described);
    if (!query->described)
        return report_add_no_memory(&statement->handle.report);
    query->described[number - 1] = true;
    /*
     * MariaDB does not say what a marker stands for, and MySQL's guess would have clients convert
     * values to it: 2.5 for `id < ?`. Clients round timestamps and decimals to the digits, so those
     * are generous. nanodbc asserts that there is a size; pyodbc's fast_executemany allocates it
     * for each cell and refuses longer values, unless it is 0.
     */
    *description = (struct parameter_description){
        .sql_type = described_type(statement),
        .column_size = program_has_module("pyodbc") ? 0 : PARAMETER_DESCRIBED_SIZE,
        .digits = DESCRIBED_DIGITS,
    };
    return true;
}

void parameter_note_type(const struct statement *statement, size_t number,
                         struct descriptor_record *record)
{
    const struct query *query = &statement->query;
    bool was_described =
        query->described && number <= query->parameter_count && query->described[number - 1];
    /* Text has no digits, so these show a description that was kept from another statement. */
    bool has_its_digits = record->scale == DESCRIBED_DIGITS;
    /* Setting a record's type sets its length to 1. */
    bool has_own_size = record->length > 1 && record->length != PARAMETER_DESCRIBED_SIZE;
    record->is_as_described = record->concise_type == described_type(statement) && !has_own_size &&
                              (was_described || has_its_digits);
}

/* A parameter that is set through the APD alone has a blank record in the IPD, or none. */
static const struct descriptor_record *ipd_record(const struct statement *statement, size_t number)
{
    static const struct descriptor_record blank = {.concise_type = SQL_UNKNOWN_TYPE,
                                                   .parameter_type = SQL_PARAM_INPUT};
    const struct descriptor_record *record = descriptor_record(&statement->ipd, number);
    return record ? record : &blank;
}

static SQLSMALLINT direction_of(const struct statement *statement, size_t number)
{
    if (number == 1 && statement->query.returns_value)
        return SQL_PARAM_OUTPUT;
    return ipd_record(statement, number)->parameter_type;
}

/* Where the application has not chosen an SQL type, a value goes as what it is in C. */
static SQLSMALLINT sql_type_of(const struct descriptor_record *bound,
                               const struct descriptor_record *described)
{
    bool is_chosen = described->concise_type != SQL_UNKNOWN_TYPE && !described->is_as_described;
    if (is_chosen || bound->concise_type == SQL_C_DEFAULT)
        return described->concise_type;
    return sql_type_default(bound->concise_type);
}

static bool use_input(struct statement *statement, size_t number,
                      const struct descriptor_record *bound,
                      const struct descriptor_record *described)
{
    struct inputs *inputs = &statement->batch.inputs;
    struct c_format format = record_format(bound);
    format.scale_decides = takes_scale_from_apd(statement, described);
    if (!inputs_use(inputs, statement->apd, number, format, sql_type_of(bound, described),
                    &statement->handle.report))
        return false;
    struct input *input = &inputs->items[number - 1];
    if (described->concise_type == SQL_TYPE_TIME)
        input->plan.time_digits = described->precision;
    /* nanodbc gives the described size as the BufferLength of text of any length. */
    if (described->is_as_described && bound->octet_length == PARAMETER_DESCRIBED_SIZE)
        input->ends_with_buffer = false;
    return true;
}

bool parameters_prepare(struct statement *statement)
{
    size_t count = statement->query.parameter_count;
    if (!inputs_start(&statement->batch.inputs, statement->apd, count, false,
                      &statement->handle.report))
        return false;
    for (size_t number = 1; number <= count; number++) {
        const struct descriptor_record *bound = descriptor_record(statement->apd, number);
        const struct descriptor_record *described = ipd_record(statement, number);
        bool is_only_output = direction_of(statement, number) == SQL_PARAM_OUTPUT;
        if (!bound || !(is_only_output || record_is_bound(bound)))
            return report_add(&statement->handle.report, "07002",
                              "Parameter %zu of %zu is not bound", number, count);
        if (!is_only_output && !use_input(statement, number, bound, described))
            return false;
    }
    return true;
}

/* The descriptors may have lost records while the statement waited for data. */
static bool is_output(const struct statement *statement, size_t number)
{
    return descriptor_record(statement->apd, number) &&
           direction_of(statement, number) != SQL_PARAM_INPUT;
}

static size_t count_outputs(const struct statement *statement)
{
    size_t count = 0;
    for (size_t number = 1; number <= statement->query.parameter_count; number++)
        count += is_output(statement, number);
    return count;
}

bool parameters_read(struct statement *statement, size_t row, struct request_arguments *arguments)
{
    struct batch *batch = &statement->batch;
    if (!inputs_convert(&batch->inputs, row, &statement->handle.report))
        return false;
    buffer_clear(&batch->params);
    for (size_t i = statement->query.returns_value; i < batch->inputs.count; i++) {
        static const struct wire_param null = {.type = WIRE_TYPE_NULL};
        const struct input *input = &batch->inputs.items[i];
        buffer_append(&batch->params, input->is_used ? &input->value : &null, sizeof null);
    }
    *arguments = (struct request_arguments){
        .params = (const void *)batch->params.data,
        .wants_out_params = statement->query.facts->is_call && count_outputs(statement) > 0,
    };
    return !batch->params.failed || report_add_no_memory(&statement->handle.report);
}

/*
 * MySQL 5.7 labels a text OUT value as binary, but without the flag that real bytes have, and
 * leaves it in the parameter's own character set. That is UTF-8, or else its default, latin1.
 */
static struct wire_column output_column(const struct cluster_result *result, size_t index)
{
    struct wire_column column = result->columns->items[index];
    bool is_string = column.type >= WIRE_TYPE_ENUM && column.type <= WIRE_TYPE_STRING;
    if (is_string && column.collation == WIRE_COLLATION_BINARY &&
        !(column.flags & WIRE_COLUMN_BINARY)) {
        bool is_malformed = false;
        if (result->cells[index].data)
            utf8_utf16_length(result->cells[index], &is_malformed);
        column.collation = is_malformed ? COLLATION_LATIN1 : WIRE_COLLATION_UTF8MB4;
    }
    return column;
}

static bool write_output(struct statement *statement, size_t row, size_t number,
                         const struct cluster_result *result, size_t index)
{
    struct report *report = &statement->handle.report;
    const struct descriptor_record *bound = descriptor_record(statement->apd, number);
    if (!record_is_bound(bound))
        return true;
    struct c_format format = record_format(bound);
    if (format.type == SQL_C_DEFAULT)
        format = c_format_of(c_type_default(ipd_record(statement, number)->concise_type,
                                            statement->handle.connection->conversion.odbc2));
    struct fetch_plan plan;
    struct wire_column column = output_column(result, index);
    struct fetch_request request =
        plan_request(statement->handle.connection, result->binary, format);
    fetch_plan_make(&plan, &column, &request);
    struct place place = place_of(statement->apd, bound, format.type);

    size_t first = report->count;
    bool written = report_conversion(
        report, fetch_cell(&plan, result->cells[index],
                           place_at(&place, row, statement->batch.inputs.bind_offset)));
    diagnostics_locate(report, first, 0, number);
    return written;
}

static bool write_return_value(struct statement *statement, size_t row, struct cluster_reply *reply)
{
    const struct cluster_result *result = cluster_reply_result(reply);
    enum cluster_step step =
        result->columns ? cluster_reply_next_row(reply, &statement->call) : STEP_END;
    if (step == STEP_END)
        return report_add(&statement->handle.report, "HY000", "The function returned no value");
    return step == STEP_READY &&
           (!is_output(statement, 1) || write_output(statement, row, 1, result, 0));
}

bool parameters_write(struct statement *statement, size_t row, struct cluster_reply *reply)
{
    if (statement->query.returns_value)
        return write_return_value(statement, row, reply);
    size_t bound_count = statement->query.facts->is_call ? count_outputs(statement) : 0;
    if (bound_count == 0)
        return true;
    const struct cluster_result *result = cluster_reply_out_params(reply);
    size_t returned_count = result ? result->columns->count : 0;
    if (bound_count != returned_count) {
        /* The server does not say which markers its values belong to. */
        report_add(&statement->handle.report, "01000",
                   "Output parameters were not set: the procedure has %zu, but %zu are bound as "
                   "output",
                   returned_count, bound_count);
        return true;
    }
    bool succeeded = true;
    size_t index = 0;
    for (size_t number = 1; number <= statement->query.parameter_count; number++)
        if (is_output(statement, number))
            succeeded &= write_output(statement, row, number, result, index++);
    return succeeded;
}
