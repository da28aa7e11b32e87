#include "odbc/statements/descriptor_calls.h"

#include "odbc/statements/describe.h"

static bool check_number(const struct descriptor *descriptor, SQLSMALLINT number,
                         struct report *report)
{
    const struct statement *statement = descriptor->statement;
    bool is_for_parameters =
        statement && (descriptor == &statement->ipd || descriptor == &statement->own_apd);
    return number >= (is_for_parameters ? 1 : 0) ||
           report_add(report, "07009", "The descriptor has no record %d", number);
}

static bool get_count(struct descriptor *descriptor, SQLSMALLINT *count, struct report *report)
{
    *count = descriptor->header.count;
    struct statement *statement = descriptor->statement;
    if (descriptor->role != ROLE_IRD)
        return true;
    if (!statement->query.is_prepared && !statement->results.is_executed)
        return report_add(report, "HY007", "The statement is neither prepared nor executed");
    return describe_count(statement, count, report);
}

SQLRETURN descriptor_get_record(struct descriptor *descriptor, SQLSMALLINT number,
                                struct descriptor_record *record, struct report *report)
{
    SQLSMALLINT count = 0;
    if (!check_number(descriptor, number, report) || !get_count(descriptor, &count, report))
        return SQL_ERROR;
    if (number > count)
        return SQL_NO_DATA;
    if (descriptor->role == ROLE_IRD)
        return return_code(describe_column(descriptor->statement, (size_t)number, record, report));
    const struct descriptor_record *stored = descriptor_record(descriptor, (size_t)number);
    *record = stored ? *stored : descriptor_blank_record(descriptor);
    return SQL_SUCCESS;
}

SQLRETURN descriptor_get_field(struct descriptor *descriptor, SQLSMALLINT number, SQLSMALLINT id,
                               struct datum *value, struct report *report)
{
    const struct descriptor_field *field = descriptor_field_find(id);
    if (!field || !(field->read_in & descriptor->role))
        return return_code(report_add(report, "HY091", "The descriptor has no field %d", id));
    if (field->in_header) {
        struct descriptor_header header = descriptor->header;
        if (id == SQL_DESC_COUNT && !get_count(descriptor, &header.count, report))
            return SQL_ERROR;
        *value = datum_load(field->kind, (const char *)&header + field->offset);
        return SQL_SUCCESS;
    }
    struct descriptor_record record;
    SQLRETURN code = descriptor_get_record(descriptor, number, &record, report);
    if (code == SQL_SUCCESS) {
        *value = datum_load(field->kind, (const char *)&record + field->offset);
        value->encoding = descriptor_encoding(descriptor);
    }
    return code;
}

static bool refuse_ird(struct report *report)
{
    return report_add(report, "HY016", "An implementation row descriptor cannot be changed");
}

bool descriptor_set_field(struct descriptor *descriptor, SQLSMALLINT number, SQLSMALLINT id,
                          const struct datum *value, struct report *report)
{
    const struct descriptor_field *field = descriptor_field_find(id);
    if (field && descriptor->role == ROLE_IRD && !(field->set_in & ROLE_IRD))
        return refuse_ird(report);
    if (!field || !(field->set_in & descriptor->role))
        return report_add(report, "HY091", "The descriptor has no field %d that can be set", id);
    if (field->in_header)
        return header_set_field(descriptor, field, value, report);
    if (!check_number(descriptor, number, report))
        return false;

    SQLSMALLINT count = descriptor->header.count;
    struct descriptor_record *record = descriptor_edit(descriptor, (size_t)number, report);
    if (!record)
        return false;
    if (!record_set_field(descriptor, record, field, value, report)) {
        descriptor_set_count(descriptor, (size_t)count, report);
        return false;
    }
    if (descriptor->role == ROLE_IPD)
        parameter_note_type(&descriptor->statement->parameters, (size_t)number, record);
    return true;
}

bool descriptor_set_record(struct descriptor *descriptor, SQLSMALLINT number,
                           const struct descriptor_record *given)
{
    struct report *report = &descriptor->handle.report;
    if (descriptor->role == ROLE_IRD)
        return refuse_ird(report);
    struct descriptor_record changed = descriptor_blank_record(descriptor);
    if (descriptor_get_record(descriptor, number, &changed, report) == SQL_ERROR)
        return false;
    record_set_verbose_type(&changed, given->type, given->interval_code);
    changed.octet_length = given->octet_length;
    changed.precision = given->precision;
    changed.scale = given->scale;
    if (descriptor->role == ROLE_APPLICATION) {
        changed.data = given->data;
        changed.octet_length_pointer = given->octet_length_pointer;
        changed.indicator = given->indicator;
    }
    if (!record_check_consistency(descriptor, &changed, report))
        return false;
    if (descriptor->role == ROLE_IPD)
        parameter_note_type(&descriptor->statement->parameters, (size_t)number, &changed);
    struct descriptor_record *record = descriptor_edit(descriptor, (size_t)number, report);
    if (record)
        *record = changed;
    return record != NULL;
}

bool descriptor_copy(struct descriptor *target, struct descriptor *source)
{
    struct report *report = &target->handle.report;
    SQLSMALLINT count = 0;
    if (target->role == ROLE_IRD)
        return refuse_ird(report);
    if (target == source)
        return true;
    if (!get_count(source, &count, report))
        return false;
    descriptor_clear(target);
    if (!descriptor_set_count(target, (size_t)count, report))
        return false;

    struct descriptor_header header = source->header;
    header.alloc_type = target->header.alloc_type;
    header.count = count;
    target->header = header;
    if (source->records && source->role == target->role)
        target->records[0] = source->records[0];
    for (int number = 1; number <= count; number++) {
        struct descriptor_record from;
        if (descriptor_get_record(source, (SQLSMALLINT)number, &from, report) != SQL_SUCCESS ||
            !record_copy(target, (SQLSMALLINT)number, &from, source->role))
            return false;
    }
    return true;
}
