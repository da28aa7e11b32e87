#include "odbc/handles/diagnostics.h"

#include "odbc/handles/data_source.h"
#include "odbc/handles/sqlstate.h"

#include <stdio.h>

void diagnostics_locate(struct report *report, size_t first, size_t row, size_t column)
{
    for (size_t i = first; i < report->count; i++) {
        struct report_record *record = &report->records[i];
        if (record->row == 0)
            record->row = (int64_t)row;
        if (record->column == 0)
            record->column = (int32_t)column;
    }
}

/*
 * Lower comes first. A lost link or transaction outranks all else, and its records keep the order
 * that they were raised in. Then come errors of the whole call, each row's errors and warnings,
 * and warnings of the whole call.
 */
static int64_t rank_of(const struct report_record *record)
{
    const struct error *error = &record->error;
    if (error_is(error, "08") || error_is(error, "25S03") || error_is(error, "40"))
        return -1;
    bool is_warning = !error->from_server && error_is(error, "01") && !error_is(error, "01S01");
    if (is_warning && record->row == 0)
        return INT64_MAX;
    return record->row * 2 + is_warning;
}

void diagnostics_rank(struct report *report)
{
    struct report_record *records = report->records;
    for (size_t i = 1; i < report->count; i++) {
        int64_t rank = rank_of(&records[i]);
        size_t place = i;
        while (place > 0 && rank_of(&records[place - 1]) > rank)
            place--;
        if (place == i)
            continue;
        struct report_record moved = records[i];
        memmove(&records[place + 1], &records[place], (i - place) * sizeof *records);
        records[place] = moved;
    }
}

static size_t record_count(const struct report *report)
{
    return report->count + report->out_of_memory;
}

static const char *origin_of(const struct data_source *source, const struct error *error)
{
    if (!error->from_server)
        return "";
    if (!source || !source->cluster)
        return "[server]";
    return cluster_traits(source->cluster)->server.is_mariadb ? "[MariaDB]" : "[MySQL]";
}

SQLRETURN diagnostics_get_record(const struct handle *handle, SQLSMALLINT number,
                                 struct diagnostic *record)
{
    static const struct report_record no_memory = {
        .error = {.sqlstate = "HY001", .message = "Out of memory"}};
    const struct report *report = &handle->report;
    if (number < 1)
        return SQL_ERROR;
    if ((size_t)number > record_count(report))
        return SQL_NO_DATA;

    size_t index = (size_t)number - report->out_of_memory;
    const struct report_record *raised = index == 0 ? &no_memory : &report->records[index - 1];
    const struct data_source *source = handle->source;
    record->sqlstate = sqlstate_of(&raised->error, source && source->conversion.odbc2);
    record->native = raised->error.native;
    record->from_server = raised->error.from_server;
    record->row = raised->row ? raised->row : SQL_NO_ROW_NUMBER;
    record->column = raised->column ? raised->column : SQL_NO_COLUMN_NUMBER;
    (void)snprintf(record->message, sizeof record->message, "[Turnout]%s%s",
                   origin_of(source, &raised->error), raised->error.message);
    return SQL_SUCCESS;
}

static bool get_header_field(const struct handle *handle, SQLSMALLINT id, struct datum *value)
{
    if (id == SQL_DIAG_NUMBER)
        *value = datum_of_number(DATUM_INTEGER, (SQLLEN)record_count(&handle->report));
    else if (id == SQL_DIAG_RETURNCODE)
        *value = datum_of_number(DATUM_SMALLINT, handle->last_return);
    else
        return false;
    return true;
}

static bool get_record_field(const struct data_source *source, const struct diagnostic *record,
                             SQLSMALLINT id, struct datum *value)
{
    bool is_open = source && source->cluster;
    const struct {
        SQLSMALLINT id;
        struct datum value;
    } fields[] = {
        {SQL_DIAG_SQLSTATE, datum_of_text(span_of(record->sqlstate))},
        {SQL_DIAG_MESSAGE_TEXT, diagnostic_message(record)},
        {SQL_DIAG_NATIVE, datum_of_number(DATUM_INTEGER, record->native)},
        {SQL_DIAG_ROW_NUMBER, datum_of_number(DATUM_LENGTH, record->row)},
        {SQL_DIAG_COLUMN_NUMBER, datum_of_number(DATUM_INTEGER, record->column)},
        {SQL_DIAG_CLASS_ORIGIN, datum_of_text(span_of(sqlstate_class_origin(record->sqlstate)))},
        {SQL_DIAG_SUBCLASS_ORIGIN,
         datum_of_text(span_of(sqlstate_subclass_origin(record->sqlstate)))},
        {SQL_DIAG_SERVER_NAME, datum_of_text(span_of(is_open ? source->config->dsn : ""))},
        {SQL_DIAG_CONNECTION_NAME,
         datum_of_text(span_of(is_open ? cluster_traits(source->cluster)->label : ""))},
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (fields[i].id == id) {
            *value = fields[i].value;
            return true;
        }
    }
    return false;
}

SQLRETURN diagnostics_get_field(const struct handle *handle, SQLSMALLINT number, SQLSMALLINT id,
                                struct diagnostic *record, struct datum *value)
{
    if (get_header_field(handle, id, value))
        return SQL_SUCCESS;
    SQLRETURN code = diagnostics_get_record(handle, number, record);
    if (code != SQL_SUCCESS)
        return code;
    return return_code(get_record_field(handle->source, record, id, value));
}
