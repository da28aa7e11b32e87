#include "odbc/descriptors/fields.h"

#include "odbc/handles/data_source.h"

#include <stdlib.h>

enum {
    APP = ROLE_APPLICATION,
    IRD = ROLE_IRD,
    IPD = ROLE_IPD,
    ALL = APP | IRD | IPD,
    NUMERIC_MAX_PRECISION = 38,
    SECONDS_MAX_PRECISION = 9,
};

#define HEADER(member) true, offsetof(struct descriptor_header, member)
#define RECORD(member) false, offsetof(struct descriptor_record, member)

static const struct descriptor_field fields[] = {
    {SQL_DESC_ALLOC_TYPE, DATUM_SMALLINT, HEADER(alloc_type), ALL, 0},
    {SQL_DESC_ARRAY_SIZE, DATUM_LENGTH, HEADER(array_size), APP, APP},
    {SQL_DESC_ARRAY_STATUS_PTR, DATUM_POINTER, HEADER(array_status), ALL, ALL},
    {SQL_DESC_BIND_OFFSET_PTR, DATUM_POINTER, HEADER(bind_offset), APP, APP},
    {SQL_DESC_BIND_TYPE, DATUM_INTEGER, HEADER(bind_type), APP, APP},
    {SQL_DESC_COUNT, DATUM_SMALLINT, HEADER(count), ALL, APP | IPD},
    {SQL_DESC_ROWS_PROCESSED_PTR, DATUM_POINTER, HEADER(rows_processed), IRD | IPD, IRD | IPD},

    {SQL_DESC_UNSIGNED, DATUM_SMALLINT, RECORD(is_unsigned), IRD | IPD, 0},
    {SQL_DESC_CONCISE_TYPE, DATUM_SMALLINT, RECORD(concise_type), ALL, APP | IPD},
    {SQL_DESC_TYPE, DATUM_SMALLINT, RECORD(type), ALL, APP | IPD},
    {SQL_DESC_DATETIME_INTERVAL_CODE, DATUM_SMALLINT, RECORD(interval_code), ALL, APP | IPD},
    {SQL_DESC_DATETIME_INTERVAL_PRECISION, DATUM_INTEGER, RECORD(interval_precision), ALL,
     APP | IPD},
    {SQL_DESC_LENGTH, DATUM_LENGTH, RECORD(length), ALL, APP | IPD},
    {SQL_DESC_OCTET_LENGTH, DATUM_LENGTH, RECORD(octet_length), ALL, APP | IPD},
    {SQL_DESC_PRECISION, DATUM_SMALLINT, RECORD(precision), ALL, APP | IPD},
    {SQL_DESC_SCALE, DATUM_SMALLINT, RECORD(scale), ALL, APP | IPD},
    {SQL_DESC_NUM_PREC_RADIX, DATUM_INTEGER, RECORD(radix), ALL, APP | IPD},
    {SQL_DESC_DATA_PTR, DATUM_POINTER, RECORD(data), APP, APP | IPD},
    {SQL_DESC_INDICATOR_PTR, DATUM_POINTER, RECORD(indicator), APP, APP},
    {SQL_DESC_OCTET_LENGTH_PTR, DATUM_POINTER, RECORD(octet_length_pointer), APP, APP},
    {SQL_DESC_PARAMETER_TYPE, DATUM_SMALLINT, RECORD(parameter_type), IPD, IPD},
    {SQL_DESC_NAME, DATUM_TEXT, RECORD(name), IRD | IPD, IPD},
    {SQL_DESC_UNNAMED, DATUM_SMALLINT, RECORD(unnamed), IRD | IPD, IPD},
    {SQL_DESC_NULLABLE, DATUM_SMALLINT, RECORD(nullable), IRD | IPD, 0},
    {SQL_DESC_CASE_SENSITIVE, DATUM_INTEGER, RECORD(case_sensitive), IRD | IPD, 0},
    {SQL_DESC_FIXED_PREC_SCALE, DATUM_SMALLINT, RECORD(fixed_scale), IRD | IPD, 0},
    {SQL_DESC_ROWVER, DATUM_SMALLINT, RECORD(row_version), IRD | IPD, 0},
    {SQL_DESC_TYPE_NAME, DATUM_TEXT, RECORD(type_name), IRD | IPD, 0},
    {SQL_DESC_LOCAL_TYPE_NAME, DATUM_TEXT, RECORD(type_name), IRD | IPD, 0},
    {SQL_DESC_LABEL, DATUM_TEXT, RECORD(name), IRD, 0},
    {SQL_DESC_BASE_COLUMN_NAME, DATUM_TEXT, RECORD(base_name), IRD, 0},
    {SQL_DESC_TABLE_NAME, DATUM_TEXT, RECORD(table), IRD, 0},
    {SQL_DESC_BASE_TABLE_NAME, DATUM_TEXT, RECORD(base_table), IRD, 0},
    {SQL_DESC_SCHEMA_NAME, DATUM_TEXT, RECORD(schema), IRD, 0},
    {SQL_DESC_CATALOG_NAME, DATUM_TEXT, RECORD(catalog), IRD, 0},
    {SQL_DESC_LITERAL_PREFIX, DATUM_TEXT, RECORD(literal_prefix), IRD, 0},
    {SQL_DESC_LITERAL_SUFFIX, DATUM_TEXT, RECORD(literal_suffix), IRD, 0},
    {SQL_DESC_AUTO_UNIQUE_VALUE, DATUM_INTEGER, RECORD(auto_unique), IRD, 0},
    {SQL_DESC_DISPLAY_SIZE, DATUM_LENGTH, RECORD(display_size), IRD, 0},
    {SQL_DESC_SEARCHABLE, DATUM_SMALLINT, RECORD(searchable), IRD, 0},
    {SQL_DESC_UPDATABLE, DATUM_SMALLINT, RECORD(updatable), IRD, 0},
};

const struct descriptor_field *descriptor_field_find(SQLSMALLINT id)
{
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].id == id)
            return &fields[i];
    return NULL;
}

bool descriptor_field_is_text(SQLSMALLINT id)
{
    const struct descriptor_field *field = descriptor_field_find(id);
    return field && field->kind == DATUM_TEXT;
}

bool record_get_column_field(const struct descriptor_record *record, SQLSMALLINT id,
                             struct datum *value)
{
    const struct descriptor_field *field = descriptor_field_find(id);
    if (!field || field->in_header || !(field->read_in & IRD))
        return false;
    *value = datum_load(field->kind, (const char *)record + field->offset);
    value->encoding = ENCODING_RESULTS;
    return true;
}

bool record_check_consistency(const struct descriptor *descriptor,
                              const struct descriptor_record *record, struct report *report)
{
    bool is_c_type = descriptor->role == ROLE_APPLICATION;
    SQLSMALLINT type = record->concise_type;
    if (!(is_c_type ? c_type_is_valid(type) : sql_type_is_valid(type)))
        return report_add(report, "HY021", "The record's type fields do not name a type");
    if (is_c_type && type == SQL_C_NUMERIC &&
        (record->precision < 1 || record->precision > NUMERIC_MAX_PRECISION))
        return report_add(report, "HY021", "The precision of SQL_C_NUMERIC is from 1 to %d",
                          NUMERIC_MAX_PRECISION);
    if ((record->type == SQL_DATETIME || record->type == SQL_INTERVAL) &&
        (record->precision < 0 || record->precision > SECONDS_MAX_PRECISION))
        return report_add(report, "HY021", "The precision of seconds is from 0 to %d",
                          SECONDS_MAX_PRECISION);
    return true;
}

/* Setting an IPD's data pointer only asks for the check. */
static bool set_data(const struct descriptor *descriptor, struct descriptor_record *record,
                     void *data, struct report *report)
{
    record->data = NULL;
    /* Clients set it to the size from SQLDescribeParam. */
    if (record->concise_type == SQL_C_NUMERIC &&
        (record->precision == 0 || record->precision == (SQLSMALLINT)PARAMETER_DESCRIBED_SIZE))
        record->precision = NUMERIC_MAX_PRECISION;
    if (data && !record_check_consistency(descriptor, record, report))
        return false;
    if (descriptor->role == ROLE_APPLICATION)
        record->data = data;
    return true;
}

static bool set_name(struct descriptor_record *record, struct span name, struct report *report)
{
    char *copy = name.size > 0 ? span_copy(name) : NULL;
    if (name.size > 0 && !copy)
        return report_add_no_memory(report);
    free(record->own_name);
    record->own_name = copy;
    record->name = (struct span){copy, name.size};
    record->unnamed = copy ? SQL_NAMED : SQL_UNNAMED;
    return true;
}

bool record_set_field(const struct descriptor *descriptor, struct descriptor_record *record,
                      const struct descriptor_field *field, const struct datum *value,
                      struct report *report)
{
    SQLSMALLINT number = (SQLSMALLINT)value->number;
    bool outlasts_type = descriptor->role == ROLE_APPLICATION &&
                         descriptor->handle.source->conversion.keys.behaviours.type_keeps_scale;
    if (field->kind != DATUM_POINTER)
        record->data = NULL;
    switch (field->id) {
    case SQL_DESC_DATA_PTR:
        return set_data(descriptor, record, value->pointer, report);
    case SQL_DESC_NAME:
        return set_name(record, value->text, report);
    case SQL_DESC_UNNAMED:
        return number == SQL_UNNAMED
                   ? set_name(record, span_of(NULL), report)
                   : report_add(report, "HY091", "Set SQL_DESC_NAME to name a parameter");
    case SQL_DESC_CONCISE_TYPE:
        record_set_concise_type(record, number);
        return true;
    case SQL_DESC_TYPE:
        record_set_verbose_type(record, number, record->interval_code);
        return true;
    case SQL_DESC_DATETIME_INTERVAL_CODE:
        record_set_verbose_type(record, record->type, number);
        return true;
    case SQL_DESC_PARAMETER_TYPE:
        if (!record_check_direction(number, report))
            return false;
        break;
    case SQL_DESC_DATETIME_INTERVAL_PRECISION:
        record->has_interval_precision = true;
        break;
    case SQL_DESC_PRECISION:
        record->keeps_precision = outlasts_type;
        break;
    case SQL_DESC_SCALE:
        record->keeps_scale = outlasts_type;
        break;
    default:
        break;
    }
    datum_store(field->kind, (char *)record + field->offset, value);
    return true;
}

bool header_set_field(struct descriptor *descriptor, const struct descriptor_field *field,
                      const struct datum *value, struct report *report)
{
    if (field->id == SQL_DESC_COUNT)
        return descriptor_set_count(descriptor, (size_t)(SQLSMALLINT)value->number, report);
    if (field->id == SQL_DESC_ARRAY_SIZE &&
        (value->number < 1 || value->number > DESCRIPTOR_MAX_ARRAY))
        return report_add(report, "HY024", "An array has from 1 to %d rows", DESCRIPTOR_MAX_ARRAY);
    datum_store(field->kind, (char *)&descriptor->header + field->offset, value);
    descriptor_touch(descriptor);
    return true;
}

bool record_copy(struct descriptor *target, SQLSMALLINT number,
                 const struct descriptor_record *from, enum descriptor_role from_role)
{
    struct report *report = &target->handle.report;
    struct descriptor_record *to = &target->records[number];
    for (const struct descriptor_field *field = fields; field < fields + COUNT_OF(fields);
         field++) {
        if (field->in_header || field->kind == DATUM_TEXT || !(field->read_in & from_role) ||
            !(field->read_in & target->role))
            continue;
        struct datum value = datum_load(field->kind, (const char *)from + field->offset);
        datum_store(field->kind, (char *)to + field->offset, &value);
    }
    to->has_interval_precision = from->has_interval_precision;
    to->is_as_described = from->is_as_described;
    if (target->role == ROLE_IPD)
        return set_name(to, from->name, report);
    return set_data(target, to, to->data, report);
}
