#include "odbc/connections/environment.h"

#include <stdlib.h>

struct environment *environment_create(enum driver_manager manager)
{
    struct environment *environment = calloc(1, sizeof *environment);
    if (!environment)
        return NULL;
    mutex_init(&environment->lock);
    environment->handle =
        (struct handle){.tag = handle_tag(SQL_HANDLE_ENV), .lock = &environment->lock};
    environment->manager = manager;
    environment->odbc_version = SQL_OV_ODBC3;
    return environment;
}

void environment_free(struct environment *environment)
{
    handle_destroy(&environment->handle);
    mutex_destroy(&environment->lock);
    free(environment);
}

static bool refuse_attribute(struct environment *environment, SQLINTEGER id)
{
    return report_add(&environment->handle.report, "HY092", "Unknown environment attribute %d", id);
}

bool environment_get_attribute(struct environment *environment, SQLINTEGER id, struct datum *value)
{
    if (id != SQL_ATTR_ODBC_VERSION && id != SQL_ATTR_OUTPUT_NTS)
        return refuse_attribute(environment, id);
    *value = datum_of_number(DATUM_INTEGER,
                             id == SQL_ATTR_OUTPUT_NTS ? SQL_TRUE : environment->odbc_version);
    return true;
}

bool environment_set_attribute(struct environment *environment, SQLINTEGER id, SQLLEN number)
{
    struct report *report = &environment->handle.report;
    if (id == SQL_ATTR_OUTPUT_NTS)
        return number == SQL_TRUE || report_add(report, "HYC00", "Text always ends with a NUL");
    if (id != SQL_ATTR_ODBC_VERSION)
        return refuse_attribute(environment, id);
    if (number != SQL_OV_ODBC2 && number != SQL_OV_ODBC3 && number != SQL_OV_ODBC3_80)
        return report_add(report, "HY024", "Unknown ODBC version %ld", (long)number);
    environment->odbc_version = (SQLINTEGER)number;
    return true;
}
