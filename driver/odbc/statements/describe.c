#include "odbc/statements/describe.h"

#include "odbc/columns/ird_record.h"
#include "odbc/descriptors/fields.h"

enum {
    ATTRIBUTE_IS_KEY = 1212, /* SQL Server's SQL_CA_SS_COLUMN_KEY, which .NET asks every driver */
};

/* `*columns` is NULL when there are none. */
static bool find_columns(struct statement *statement, struct wire_columns **columns,
                         struct report *report)
{
    const struct query *query = &statement->query;
    *columns = statement->cursor.columns;
    if (statement->results.is_executed)
        return true;
    if (!query->is_prepared)
        return report_add(report, "HY010", "The statement is neither prepared nor executed");
    if (query->positioned.cursor || query->returns_value)
        return true;
    /* A call on the IRD has a report of its own, and cannot be cancelled. */
    struct call ird_call = {.report = report, .timeout = statement->call.timeout};
    return cluster_statement_describe(
        query->native, report == statement->call.report ? &statement->call : &ird_call, columns);
}

bool describe_count(struct statement *statement, SQLSMALLINT *count, struct report *report)
{
    struct wire_columns *columns = NULL;
    if (!find_columns(statement, &columns, report))
        return false;
    size_t found = columns ? columns->count : 0;
    if (found > DESCRIPTOR_MAX_RECORDS)
        return report_add(report, "HY000", "The result has more than %d columns",
                          DESCRIPTOR_MAX_RECORDS);
    *count = (SQLSMALLINT)found;
    return true;
}

static bool qualify_name(struct buffer *storage, struct descriptor_record *record,
                         struct report *report)
{
    buffer_clear(storage);
    buffer_append_span(storage, record->table);
    buffer_append_byte(storage, '.');
    buffer_append_span(storage, record->name);
    record->name = buffer_span(storage);
    return !storage->failed || report_add_no_memory(report);
}

bool describe_column(struct statement *statement, size_t number, struct descriptor_record *record,
                     struct report *report)
{
    const struct data_source *source = statement->handle.source;
    struct wire_columns *columns = NULL;
    if (!find_columns(statement, &columns, report))
        return false;
    if (!columns)
        return report_add(report, "07005", "The statement has no result columns");
    if (number > columns->count || (number == 0 && !statement->cursor.options.use_bookmarks))
        return report_add(report, "07009", "The result has no column %zu", number);
    if (number == 0) {
        *record = ird_record_of_bookmark(statement->cursor.options.use_bookmarks);
        return true;
    }
    *record = ird_record_of_column(source, &columns->items[number - 1]);
    if (source->config->full_column_names && record->table.size > 0 && statement->query.native)
        return qualify_name(&statement->column_name, record, report);
    return true;
}

static SQLSMALLINT odbc3_field_of(SQLUSMALLINT id)
{
    static const SQLSMALLINT renamed[] = {
        [SQL_COLUMN_COUNT] = SQL_DESC_COUNT,         [SQL_COLUMN_NAME] = SQL_DESC_NAME,
        [SQL_COLUMN_LENGTH] = SQL_DESC_OCTET_LENGTH, [SQL_COLUMN_PRECISION] = SQL_DESC_LENGTH,
        [SQL_COLUMN_SCALE] = SQL_DESC_SCALE,         [SQL_COLUMN_NULLABLE] = SQL_DESC_NULLABLE,
    };
    if (id < COUNT_OF(renamed) && renamed[id])
        return renamed[id];
    return (SQLSMALLINT)id;
}

static bool get_is_key(struct statement *statement, size_t number, struct datum *value)
{
    struct wire_columns *columns = NULL;
    if (!find_columns(statement, &columns, &statement->handle.report))
        return false;
    bool is_key =
        columns && number > 0 && columns->items[number - 1].flags & WIRE_COLUMN_PRIMARY_KEY;
    *value = datum_of_number(DATUM_LENGTH, is_key);
    return true;
}

bool describe_attribute(struct statement *statement, size_t number, SQLUSMALLINT id,
                        struct datum *value)
{
    struct report *report = &statement->handle.report;
    SQLSMALLINT field = odbc3_field_of(id);
    if (field == SQL_DESC_COUNT) {
        SQLSMALLINT count = 0;
        bool succeeded = describe_count(statement, &count, report);
        *value = datum_of_number(DATUM_SMALLINT, count);
        return succeeded;
    }
    struct descriptor_record record;
    if (!describe_column(statement, number, &record, report))
        return false;
    if (id == ATTRIBUTE_IS_KEY)
        return get_is_key(statement, number, value);
    return record_get_column_field(&record, field, value) ||
           report_add(report, "HY091", "A column has no attribute %u", id);
}
