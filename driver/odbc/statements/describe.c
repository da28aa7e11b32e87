#include "odbc/statements/describe.h"

#include "convert/types.h"
#include "odbc/columns/bookmark.h"
#include "odbc/columns/plain_type_name.h"
#include "odbc/descriptors/fields.h"

enum {
    COLUMN_SET_ON_UPDATE = 0x2000, /* the flag of ON UPDATE CURRENT_TIMESTAMP */
    BOOKMARK_DIGITS = 10,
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

static void describe_bookmark(const struct statement *statement, struct descriptor_record *record)
{
    bool is_variable = statement->options.use_bookmarks == SQL_UB_VARIABLE;
    SQLSMALLINT type = is_variable ? SQL_BINARY : SQL_INTEGER;
    *record = (struct descriptor_record){
        .concise_type = type,
        .type = type,
        .length = is_variable ? BOOKMARK_SIZE : BOOKMARK_DIGITS,
        .precision = is_variable ? BOOKMARK_SIZE : BOOKMARK_DIGITS,
        .display_size = is_variable ? 2 * BOOKMARK_SIZE : BOOKMARK_DIGITS,
        .octet_length = BOOKMARK_SIZE,
        .nullable = SQL_NO_NULLS,
        .unnamed = SQL_UNNAMED,
        .is_unsigned = SQL_TRUE,
        .searchable = SQL_PRED_NONE,
        .updatable = SQL_ATTR_READONLY,
    };
}

static void describe_wire_column(const struct connection *connection,
                                 const struct wire_column *column, struct descriptor_record *record)
{
    struct type_description type;
    type_describe(column, &connection->conversion, &type);
    if (type.auto_increment && connection->config->behaviours.auto_increment_nullable)
        type.nullable = SQL_NULLABLE;
    if (connection->config->behaviours.plain_type_names)
        type.type_name = plain_type_name(column, type.type_name);
    *record = (struct descriptor_record){
        .concise_type = type.concise_type,
        .type = type.verbose_type,
        .interval_code = type.datetime_code,
        .length = type.column_size,
        .octet_length = type.octet_length,
        .display_size = type.display_size,
        .precision = type.precision,
        .scale = type.digits,
        .radix = type.radix,
        .nullable = type.nullable,
        .searchable = type.searchable,
        .is_unsigned = type.is_unsigned,
        .case_sensitive = type.case_sensitive,
        .auto_unique = type.auto_increment,
        .row_version = (column->flags & COLUMN_SET_ON_UPDATE) != 0,
        .unnamed = column->name.size > 0 ? SQL_NAMED : SQL_UNNAMED,
        .updatable = column_is_stored(column) ? SQL_ATTR_READWRITE_UNKNOWN : SQL_ATTR_READONLY,
        .name = column->name,
        .base_name = column->base_name,
        .table = column->table,
        .base_table = column->base_table,
        .catalog = connection->config->no_catalog ? span_of(NULL) : column->database,
        .type_name = span_of(type.type_name),
        .literal_prefix = span_of(type.literal_prefix),
        .literal_suffix = span_of(type.literal_suffix),
    };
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
    struct connection *connection = statement->handle.connection;
    struct wire_columns *columns = NULL;
    if (!find_columns(statement, &columns, report))
        return false;
    if (!columns)
        return report_add(report, "07005", "The statement has no result columns");
    if (number > columns->count || (number == 0 && !statement->options.use_bookmarks))
        return report_add(report, "07009", "The result has no column %zu", number);
    if (number == 0) {
        describe_bookmark(statement, record);
        return true;
    }
    describe_wire_column(connection, &columns->items[number - 1], record);
    if (connection->config->full_column_names && record->table.size > 0 && statement->query.native)
        return qualify_name(&connection->answer, record, report);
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
