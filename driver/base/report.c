#include "base/report.h"

#include <stdlib.h>

bool report_add_no_memory(struct report *report)
{
    if (report)
        report->out_of_memory = true;
    return false;
}

bool report_add_error(struct report *report, const struct error *error)
{
    if (!report)
        return false;
    if (report->count == REPORT_MAX_RECORDS) {
        if (error_is(error, "01"))
            return false;
        report->count--;
    }
    if (report->count == report->capacity) {
        size_t capacity = report->capacity ? report->capacity * 2 : 4;
        struct report_record *records = realloc(report->records, capacity * sizeof *records);
        if (!records)
            return report_add_no_memory(report);
        report->records = records;
        report->capacity = capacity;
    }
    report->records[report->count++] = (struct report_record){.error = *error};
    return false;
}

bool report_add(struct report *report, const char *sqlstate, const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, sqlstate, format, arguments);
    va_end(arguments);
    return report_add_error(report, &error);
}

bool report_add_native(struct report *report, const char *sqlstate, int32_t native,
                       const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, sqlstate, format, arguments);
    va_end(arguments);
    error.native = native;
    return report_add_error(report, &error);
}

void report_move(struct report *report, struct report *from)
{
    for (size_t i = 0; i < from->count; i++)
        report_add_error(report, &from->records[i].error);
    if (from->out_of_memory)
        report_add_no_memory(report);
    report_clear(from);
}

void report_free(struct report *report)
{
    free(report->records);
    *report = (struct report){0};
}
