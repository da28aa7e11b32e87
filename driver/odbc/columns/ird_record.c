#include "odbc/columns/ird_record.h"

#include "convert/types.h"
#include "odbc/columns/bookmark.h"
#include "odbc/columns/cell.h"
#include "odbc/columns/plain_type_name.h"

enum {
    COLUMN_SET_ON_UPDATE = 0x2000, /* the flag of ON UPDATE CURRENT_TIMESTAMP */
    BOOKMARK_DIGITS = 10,
};

struct descriptor_record ird_record_of_bookmark(SQLULEN use_bookmarks)
{
    bool is_variable = use_bookmarks == SQL_UB_VARIABLE;
    SQLSMALLINT type = is_variable ? SQL_BINARY : SQL_INTEGER;
    return (struct descriptor_record){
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

struct descriptor_record ird_record_of_column(const struct data_source *source,
                                              const struct wire_column *column)
{
    struct type_description type;
    type_describe(column, &source->conversion, &type);
    if (type.auto_increment && source->config->behaviours.auto_increment_nullable)
        type.nullable = SQL_NULLABLE;
    if (source->config->behaviours.plain_type_names)
        type.type_name = plain_type_name(column, type.type_name);
    return (struct descriptor_record){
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
        .catalog = source->config->no_catalog ? span_of(NULL) : column->database,
        .type_name = span_of(type.type_name),
        .literal_prefix = span_of(type.literal_prefix),
        .literal_suffix = span_of(type.literal_suffix),
    };
}
