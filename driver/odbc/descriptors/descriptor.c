#include "odbc/descriptors/descriptor.h"

#include <stdlib.h>

enum {
    /* A concise type is one of these plus its SQL_CODE_ value. */
    DATETIME_BASE = SQL_TYPE_DATE - SQL_CODE_DATE,
    INTERVAL_BASE = SQL_INTERVAL_YEAR - SQL_CODE_YEAR,
    DEFAULT_LEADING_PRECISION = 2,
};

void descriptor_init(struct descriptor *descriptor, const struct handle *parent,
                     struct statement *statement, enum descriptor_role role)
{
    *descriptor = (struct descriptor){
        .handle = handle_under(parent, SQL_HANDLE_DESC),
        .header = {.array_size = 1,
                   .alloc_type = statement ? SQL_DESC_ALLOC_AUTO : SQL_DESC_ALLOC_USER},
        .revision = 1,
        .role = role,
        .statement = statement,
    };
}

void descriptor_destroy(struct descriptor *descriptor)
{
    descriptor_clear(descriptor);
    free(descriptor->records);
    handle_destroy(&descriptor->handle);
}

struct descriptor_record descriptor_blank_record(const struct descriptor *descriptor)
{
    SQLSMALLINT type = descriptor->role == ROLE_APPLICATION ? SQL_C_DEFAULT : SQL_UNKNOWN_TYPE;
    return (struct descriptor_record){.concise_type = type,
                                      .type = type,
                                      .parameter_type = SQL_PARAM_INPUT,
                                      .nullable = SQL_NULLABLE,
                                      .unnamed = SQL_UNNAMED};
}

static bool make_room(struct descriptor *descriptor, size_t count)
{
    if (count < descriptor->capacity)
        return true;
    size_t capacity = count * 2 + 2;
    struct descriptor_record *records = realloc(descriptor->records, capacity * sizeof *records);
    if (!records)
        return false;
    if (!descriptor->records)
        records[0] = descriptor_blank_record(descriptor);
    descriptor->records = records;
    descriptor->capacity = capacity;
    return true;
}

void descriptor_lower_count(struct descriptor *descriptor, size_t count)
{
    for (; (size_t)descriptor->header.count > count; descriptor->header.count--)
        free(descriptor->records[descriptor->header.count].own_name);
    descriptor_touch(descriptor);
}

bool descriptor_set_count(struct descriptor *descriptor, size_t count, struct report *report)
{
    if (count > DESCRIPTOR_MAX_RECORDS)
        return report_add(report, "07009", "A descriptor has at most %d records",
                          DESCRIPTOR_MAX_RECORDS);
    if (!make_room(descriptor, count))
        return report_add_no_memory(report);
    while ((size_t)descriptor->header.count < count)
        descriptor->records[++descriptor->header.count] = descriptor_blank_record(descriptor);
    descriptor_lower_count(descriptor, count);
    return true;
}

struct descriptor_record *descriptor_edit(struct descriptor *descriptor, size_t number,
                                          struct report *report)
{
    if (!descriptor_record(descriptor, number) && !descriptor_set_count(descriptor, number, report))
        return NULL;
    descriptor_touch(descriptor);
    return &descriptor->records[number];
}

void descriptor_unbind(struct descriptor *descriptor, size_t number)
{
    if (!descriptor_record(descriptor, number))
        return;
    descriptor->records[number] = descriptor_blank_record(descriptor);
    size_t count = (size_t)descriptor->header.count;
    bool was_last = number == count;
    while (was_last && count > 0 && !record_is_bound(&descriptor->records[count]))
        count--;
    descriptor_lower_count(descriptor, count);
}

void descriptor_clear(struct descriptor *descriptor)
{
    if (!descriptor->records)
        return;
    descriptor_lower_count(descriptor, 0);
    descriptor->records[0] = descriptor_blank_record(descriptor);
}

void record_set_concise_type(struct descriptor_record *record, SQLSMALLINT concise_type)
{
    if (concise_type >= SQL_DATE && concise_type <= SQL_TIMESTAMP)
        concise_type += SQL_TYPE_DATE - SQL_DATE;
    record->concise_type = record->type = concise_type;
    record->interval_code = 0;
    if (concise_type >= SQL_TYPE_DATE && concise_type <= SQL_TYPE_TIMESTAMP) {
        record->type = SQL_DATETIME;
        record->interval_code = (SQLSMALLINT)(concise_type - DATETIME_BASE);
    } else if (concise_type >= SQL_INTERVAL_YEAR && concise_type <= SQL_INTERVAL_MINUTE_TO_SECOND) {
        record->type = SQL_INTERVAL;
        record->interval_code = (SQLSMALLINT)(concise_type - INTERVAL_BASE);
    }

    struct c_format defaults = c_format_of(concise_type);
    record->length = 1;
    record->keeps_precision = record->keeps_precision && concise_type == SQL_C_NUMERIC;
    record->keeps_scale = record->keeps_scale && concise_type == SQL_C_NUMERIC;
    if (!record->keeps_precision)
        record->precision = defaults.precision;
    if (!record->keeps_scale)
        record->scale = defaults.scale;
    record->interval_precision = DEFAULT_LEADING_PRECISION;
    record->has_interval_precision = false;
}

void record_set_verbose_type(struct descriptor_record *record, SQLSMALLINT type,
                             SQLSMALLINT interval_code)
{
    if (type != SQL_DATETIME && type != SQL_INTERVAL) {
        record_set_concise_type(record, type);
        return;
    }
    bool is_datetime = type == SQL_DATETIME;
    int last_code = is_datetime ? SQL_CODE_TIMESTAMP : SQL_CODE_MINUTE_TO_SECOND;
    /* The code may come in a later call. Until it does, the record fails its consistency check. */
    record->concise_type = SQL_UNKNOWN_TYPE;
    record->type = type;
    record->interval_code = interval_code;
    if (interval_code >= 1 && interval_code <= last_code)
        record_set_concise_type(
            record, (SQLSMALLINT)((is_datetime ? DATETIME_BASE : INTERVAL_BASE) + interval_code));
}

bool record_check_direction(SQLSMALLINT direction, struct report *report)
{
    if (direction == SQL_PARAM_INPUT_OUTPUT_STREAM || direction == SQL_PARAM_OUTPUT_STREAM)
        return report_add(report, "HYC00", "Output parameters cannot be streamed");
    return direction == SQL_PARAM_INPUT || direction == SQL_PARAM_INPUT_OUTPUT ||
           direction == SQL_PARAM_OUTPUT ||
           report_add(report, "HY105", "Unknown parameter type %d", direction);
}

void record_bind(struct descriptor_record *record, SQLSMALLINT c_type, void *data, SQLLEN capacity,
                 SQLLEN *length)
{
    record_set_concise_type(record, c_type);
    record->data = data;
    record->octet_length = capacity;
    record->indicator = record->octet_length_pointer = length;
}
