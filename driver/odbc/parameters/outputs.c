#include "odbc/parameters/outputs.h"

#include "base/utf.h"
#include "odbc/columns/plans.h"
#include "odbc/handles/diagnostics.h"

enum {
    COLLATION_LATIN1 = 8
};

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

static bool write_output(const struct parameters *parameters, size_t row, ptrdiff_t bind_offset,
                         size_t number, const struct cluster_result *result, size_t index)
{
    struct report *report = parameters->report;
    const struct descriptor_record *bound = descriptor_record(parameters->apd, number);
    if (!record_is_bound(bound))
        return true;
    struct c_format format = record_format(bound);
    if (format.type == SQL_C_DEFAULT)
        format = c_format_of(c_type_default(parameter_sql_type(parameters, number),
                                            parameters->query->source->conversion.odbc2));
    struct fetch_plan plan;
    struct wire_column column = output_column(result, index);
    struct fetch_request request = plan_request(parameters->query->source, result->binary, format);
    fetch_plan_make(&plan, &column, &request);
    struct place place = place_of(parameters->apd, bound, format.type);

    size_t first = report->count;
    bool written = report_conversion(
        report, fetch_cell(&plan, result->cells[index], place_at(&place, row, bind_offset)));
    diagnostics_locate(report, first, 0, number);
    return written;
}

static bool write_return_value(const struct parameters *parameters, size_t row,
                               ptrdiff_t bind_offset, struct cluster_reply *reply,
                               struct call *call)
{
    const struct cluster_result *result = cluster_reply_result(reply);
    enum cluster_step step = result->columns ? cluster_reply_next_row(reply, call) : STEP_END;
    if (step == STEP_END)
        return report_add(parameters->report, "HY000", "The function returned no value");
    return step == STEP_READY && (!parameter_is_output(parameters, 1) ||
                                  write_output(parameters, row, bind_offset, 1, result, 0));
}

bool outputs_write(const struct parameters *parameters, size_t row, ptrdiff_t bind_offset,
                   struct cluster_reply *reply, struct call *call)
{
    if (parameters->query->returns_value)
        return write_return_value(parameters, row, bind_offset, reply, call);
    size_t bound_count = parameters_count_outputs(parameters);
    if (bound_count == 0)
        return true;
    const struct cluster_result *result = cluster_reply_out_params(reply);
    size_t returned_count = result ? result->columns->count : 0;
    if (bound_count != returned_count) {
        /* The server does not say which markers its values belong to. */
        report_add(parameters->report, "01000",
                   "Output parameters were not set: the procedure has %zu, but %zu are bound as "
                   "output",
                   returned_count, bound_count);
        return true;
    }
    bool succeeded = true;
    size_t index = 0;
    for (size_t number = 1; number <= parameters->query->parameter_count; number++)
        if (parameter_is_output(parameters, number))
            succeeded &= write_output(parameters, row, bind_offset, number, result, index++);
    return succeeded;
}
