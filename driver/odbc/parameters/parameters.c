#include "odbc/parameters/parameters.h"

#include "platform/program.h"

#include <stdlib.h>

enum {
    /* Leaves room in an SQL_NUMERIC_STRUCT for the 20 digits of an unsigned BIGINT. */
    DESCRIBED_DIGITS = 18,
};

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

static SQLSMALLINT described_type(const struct parameters *parameters)
{
    return parameters->query->source->conversion.wide ? SQL_WVARCHAR : SQL_VARCHAR;
}

/* The described digits say nothing of a value. */
static bool takes_scale_from_apd(const struct parameters *parameters,
                                 const struct descriptor_record *described)
{
    return parameters->query->source->conversion.keys.behaviours.numeric_scale_from_apd &&
           !described->is_as_described;
}

bool parameter_bind(const struct parameters *parameters, size_t number,
                    const struct parameter_binding *binding)
{
    struct report *report = parameters->report;
    if (number == 0)
        return report_add(report, "07009", "Parameters count from 1");
    if (!record_check_direction(binding->direction, report))
        return false;
    if (!c_type_is_valid(binding->c_type))
        return report_conversion(report, CONVERT_BAD_C_TYPE);
    if (!sql_type_is_valid(binding->sql_type))
        return report_conversion(report, CONVERT_BAD_SQL_TYPE);
    if (!binding->data && !binding->length && binding->direction != SQL_PARAM_OUTPUT)
        return report_conversion(report, CONVERT_NULL_POINTER);

    struct descriptor_record *described = descriptor_edit(parameters->ipd, number, report);
    struct descriptor_record *bound =
        described ? descriptor_edit(parameters->apd, number, report) : NULL;
    if (!bound)
        return false;
    fill_ipd_record(described, binding);
    parameter_note_type(parameters, number, described);
    record_bind(bound, binding->c_type, binding->data, binding->capacity, binding->length);
    if (binding->c_type == SQL_C_NUMERIC && (binding->digits != 0 || !bound->keeps_scale) &&
        takes_scale_from_apd(parameters, described))
        bound->scale = binding->digits;
    return true;
}

bool parameter_count(const struct parameters *parameters, SQLSMALLINT *count)
{
    size_t found = parameters->query->parameter_count;
    if (found > DESCRIPTOR_MAX_RECORDS)
        return report_add(parameters->report, "07002", "The statement has more than %d parameters",
                          DESCRIPTOR_MAX_RECORDS);
    *count = (SQLSMALLINT)found;
    return true;
}

bool parameter_describe(const struct parameters *parameters, size_t number,
                        struct parameter_description *description)
{
    if (number < 1 || number > parameters->query->parameter_count)
        return report_add(parameters->report, "07009", "The statement has no parameter %zu",
                          number);
    struct query *query = parameters->query;
    if (!query->described)
        query->described = calloc(query->parameter_count, sizeof *query->described);
    if (!query->described)
        return report_add_no_memory(parameters->report);
    query->described[number - 1] = true;
    /*
     * MariaDB does not say what a marker stands for, and MySQL's guess would have clients convert
     * values to it: 2.5 for `id < ?`. Clients round timestamps and decimals to the digits, so those
     * are generous. nanodbc asserts that there is a size; pyodbc's fast_executemany allocates it
     * for each cell and refuses longer values, unless it is 0.
     */
    *description = (struct parameter_description){
        .sql_type = described_type(parameters),
        .column_size = program_has_module("pyodbc") ? 0 : PARAMETER_DESCRIBED_SIZE,
        .digits = DESCRIBED_DIGITS,
    };
    return true;
}

void parameter_note_type(const struct parameters *parameters, size_t number,
                         struct descriptor_record *record)
{
    const struct query *query = parameters->query;
    bool was_described =
        query->described && number <= query->parameter_count && query->described[number - 1];
    /* Text has no digits, so these show a description that was kept from another statement. */
    bool has_its_digits = record->scale == DESCRIBED_DIGITS;
    /* Setting a record's type sets its length to 1. */
    bool has_own_size = record->length > 1 && record->length != PARAMETER_DESCRIBED_SIZE;
    record->is_as_described = record->concise_type == described_type(parameters) && !has_own_size &&
                              (was_described || has_its_digits);
}

/* A parameter that is set through the APD alone has a blank record in the IPD, or none. */
static const struct descriptor_record *ipd_record(const struct parameters *parameters,
                                                  size_t number)
{
    static const struct descriptor_record blank = {.concise_type = SQL_UNKNOWN_TYPE,
                                                   .parameter_type = SQL_PARAM_INPUT};
    const struct descriptor_record *record = descriptor_record(parameters->ipd, number);
    return record ? record : &blank;
}

SQLSMALLINT parameter_sql_type(const struct parameters *parameters, size_t number)
{
    return ipd_record(parameters, number)->concise_type;
}

static SQLSMALLINT direction_of(const struct parameters *parameters, size_t number)
{
    if (number == 1 && parameters->query->returns_value)
        return SQL_PARAM_OUTPUT;
    return ipd_record(parameters, number)->parameter_type;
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

static bool use_input(const struct parameters *parameters, struct inputs *inputs, size_t number,
                      const struct descriptor_record *bound,
                      const struct descriptor_record *described)
{
    struct c_format format = record_format(bound);
    format.scale_decides = takes_scale_from_apd(parameters, described);
    if (!inputs_use(inputs, parameters->apd, number, format, sql_type_of(bound, described),
                    parameters->report))
        return false;
    struct input *input = &inputs->items[number - 1];
    if (described->concise_type == SQL_TYPE_TIME)
        input->plan.time_digits = described->precision;
    /* nanodbc gives the described size as the BufferLength of text of any length. */
    if (described->is_as_described && bound->octet_length == PARAMETER_DESCRIBED_SIZE)
        input->ends_with_buffer = false;
    return true;
}

bool parameters_prepare(const struct parameters *parameters, struct inputs *inputs)
{
    size_t count = parameters->query->parameter_count;
    if (!inputs_start(inputs, parameters->apd, count, false, parameters->report))
        return false;
    for (size_t number = 1; number <= count; number++) {
        const struct descriptor_record *bound = descriptor_record(parameters->apd, number);
        const struct descriptor_record *described = ipd_record(parameters, number);
        bool is_only_output = direction_of(parameters, number) == SQL_PARAM_OUTPUT;
        if (!bound || !(is_only_output || record_is_bound(bound)))
            return report_add(parameters->report, "07002", "Parameter %zu of %zu is not bound",
                              number, count);
        if (!is_only_output && !use_input(parameters, inputs, number, bound, described))
            return false;
    }
    return true;
}

/* The descriptors may have lost records while the statement waited for data. */
bool parameter_is_output(const struct parameters *parameters, size_t number)
{
    return descriptor_record(parameters->apd, number) &&
           direction_of(parameters, number) != SQL_PARAM_INPUT;
}

size_t parameters_count_outputs(const struct parameters *parameters)
{
    if (!parameters->query->facts->is_call)
        return 0;
    size_t count = 0;
    for (size_t number = 1; number <= parameters->query->parameter_count; number++)
        count += parameter_is_output(parameters, number);
    return count;
}

bool parameters_read(const struct parameters *parameters, struct inputs *inputs, size_t row,
                     struct request_arguments *arguments)
{
    if (!inputs_convert(inputs, row, parameters->report))
        return false;
    buffer_clear(&inputs->params);
    for (size_t i = parameters->query->returns_value; i < inputs->count; i++) {
        static const struct wire_param null = {.type = WIRE_TYPE_NULL};
        const struct input *input = &inputs->items[i];
        buffer_append(&inputs->params, input->is_used ? &input->value : &null, sizeof null);
    }
    *arguments = (struct request_arguments){
        .params = (const void *)inputs->params.data,
        .wants_out_params = parameters_count_outputs(parameters) > 0,
    };
    return !inputs->params.failed || report_add_no_memory(parameters->report);
}
