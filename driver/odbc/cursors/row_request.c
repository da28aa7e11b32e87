#include "odbc/cursors/row_request.h"

#include "convert/param.h"
#include "odbc/handles/handle.h"
#include "wire/literal.h"

/* The parameter types that hold a column's cells as they are. Any other column's are strings. */
static const struct cell_form {
    uint8_t column;
    uint8_t in_binary;
    uint8_t in_text;
} cell_forms[] = {
    {WIRE_TYPE_TINY, WIRE_TYPE_TINY, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_SHORT, WIRE_TYPE_SHORT, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_YEAR, WIRE_TYPE_SHORT, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_INT24, WIRE_TYPE_LONG, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_LONG, WIRE_TYPE_LONG, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_LONGLONG, WIRE_TYPE_LONGLONG, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_DECIMAL, WIRE_TYPE_NEWDECIMAL, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_NEWDECIMAL, WIRE_TYPE_NEWDECIMAL, WIRE_TYPE_NEWDECIMAL},
    {WIRE_TYPE_FLOAT, WIRE_TYPE_FLOAT, WIRE_TYPE_VAR_STRING},
    {WIRE_TYPE_DOUBLE, WIRE_TYPE_DOUBLE, WIRE_TYPE_VAR_STRING},
    {WIRE_TYPE_DATE, WIRE_TYPE_DATE, WIRE_TYPE_VAR_STRING},
    {WIRE_TYPE_NEWDATE, WIRE_TYPE_DATE, WIRE_TYPE_VAR_STRING},
    {WIRE_TYPE_TIME, WIRE_TYPE_TIME, WIRE_TYPE_VAR_STRING},
    {WIRE_TYPE_DATETIME, WIRE_TYPE_DATETIME, WIRE_TYPE_VAR_STRING},
    {WIRE_TYPE_TIMESTAMP, WIRE_TYPE_DATETIME, WIRE_TYPE_VAR_STRING},
};

static void fail(struct row_request *request, enum convert_status status)
{
    if (request->failure == CONVERT_OK)
        request->failure = status;
}

/* The result is valid until the next use of `scratch`. */
static struct span recode(struct row_request *request, struct span text, enum encoding from,
                          enum encoding to)
{
    struct recoder *recoder = data_source_update_recoder(request->source);
    struct span result;
    enum convert_status status = recode_input(recoder, text, from, to, &request->scratch, &result);
    fail(request, status);
    return status == CONVERT_OK ? result : span_of("");
}

static void add_name(struct row_request *request, struct span name)
{
    wire_literal_append_name(&request->sql, recode(request, name, ENCODING_RESULTS, ENCODING_UTF8));
}

void row_request_add_column(struct row_request *request, size_t index)
{
    add_name(request, request->columns[index].base_name);
}

void row_request_add_table(struct row_request *request)
{
    add_name(request, request->table->database);
    buffer_append_byte(&request->sql, '.');
    add_name(request, request->table->base_table);
}

void row_request_add_param(struct row_request *request, const struct wire_param *param)
{
    buffer_append_byte(&request->sql, '?');
    buffer_append(&request->params, param, sizeof *param);
}

static uint8_t param_type_of(struct cell cell)
{
    for (size_t i = 0; i < COUNT_OF(cell_forms); i++)
        if (cell_forms[i].column == cell.column->type)
            return cell.binary ? cell_forms[i].in_binary : cell_forms[i].in_text;
    return cell.column->collation == WIRE_COLLATION_BINARY ? WIRE_TYPE_BLOB : WIRE_TYPE_VAR_STRING;
}

void row_request_add_cell(struct row_request *request, struct cell cell)
{
    struct wire_param param = {param_type_of(cell), cell.column->flags & WIRE_COLUMN_UNSIGNED,
                               cell.bytes};
    char number[sizeof(uint64_t)] = {0};
    if (cell.column->type == WIRE_TYPE_BIT && cell.bytes.size <= sizeof number) {
        /* BIT comes as big-endian bytes, but compares as a number. */
        for (size_t i = 0; i < cell.bytes.size; i++)
            number[i] = cell.bytes.data[cell.bytes.size - 1 - i];
        param = (struct wire_param){WIRE_TYPE_LONGLONG, true, {number, sizeof number}};
    } else if (param.type == WIRE_TYPE_VAR_STRING) {
        param.value = recode(request, cell.bytes, ENCODING_RESULTS, ENCODING_CLIENT);
    }
    if (!param_copy_value(&param, &request->arena))
        fail(request, CONVERT_NO_MEMORY);
    row_request_add_param(request, &param);
}

bool cell_is_comparable(struct cell cell)
{
    static const uint8_t inexact[] = {WIRE_TYPE_FLOAT, WIRE_TYPE_JSON, WIRE_TYPE_GEOMETRY,
                                      WIRE_TYPE_VECTOR};
    return memchr(inexact, cell.column->type, sizeof inexact) == NULL;
}

void row_request_free(struct row_request *request)
{
    buffer_free(&request->sql);
    buffer_free(&request->params);
    buffer_free(&request->scratch);
    arena_free(&request->arena);
}

struct cluster_reply *row_request_run(struct row_request *request, enum statement_origin origin)
{
    struct data_source *source = request->source;
    struct report *report = request->call->report;
    struct buffer text = {0};
    buffer_append_span(&text, request->start);
    buffer_append_span(&text,
                       recode(request, buffer_span(&request->sql), ENCODING_UTF8, ENCODING_CLIENT));
    if (text.failed || request->sql.failed || request->params.failed)
        fail(request, CONVERT_NO_MEMORY);

    struct cluster_statement *native = NULL;
    struct cluster_reply *reply = NULL;
    if (report_conversion(report, request->failure))
        native = cluster_statement_create(source->cluster, buffer_span(&text), origin, report);
    if (native) {
        struct request_arguments arguments = {.params = (const void *)request->params.data};
        reply = cluster_statement_execute(native, request->call, arguments);
        data_source_note_execution(source, cluster_statement_facts(native), reply != NULL);
    }
    cluster_statement_free(native);
    buffer_free(&text);
    row_request_free(request);
    return reply;
}
