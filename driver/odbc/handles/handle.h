/*
 * What environments, connections, statements and descriptors all start with. `lock` is held through
 * each call on the handle, and the report has the diagnostics of the last call.
 */
#ifndef TURNOUT_ODBC_HANDLES_HANDLE_H
#define TURNOUT_ODBC_HANDLES_HANDLE_H

#include "base/report.h"
#include "convert/status.h"
#include "platform/mutex.h"

#include <sqlext.h>

struct connection;
struct data_source;

struct handle {
    uint32_t tag;
    SQLRETURN last_return; /* SQL_DIAG_RETURNCODE */
    struct report report;
    struct mutex *lock; /* the connection's; an environment has its own */
    /* Both are NULL for an environment. */
    struct connection *connection; /* only for the way in and out of a call */
    struct data_source *source;
};

/* What `tag` holds while a handle of that SQL_HANDLE_ type lives. */
static inline uint32_t handle_tag(SQLSMALLINT type)
{
    return UINT32_C(0x54524e00) + (uint32_t)type;
}

/* For a statement or a descriptor, on the connection that `parent` is or belongs to. */
static inline struct handle handle_under(const struct handle *parent, SQLSMALLINT type)
{
    return (struct handle){.tag = handle_tag(type),
                           .lock = parent->lock,
                           .connection = parent->connection,
                           .source = parent->source};
}

/* NULL unless `pointer` is a handle of that type. */
static inline struct handle *handle_check(SQLSMALLINT type, SQLHANDLE pointer)
{
    struct handle *handle = pointer;
    return handle && handle->tag == handle_tag(type) ? handle : NULL;
}

static inline void handle_destroy(struct handle *handle)
{
    handle->tag = 0;
    report_free(&handle->report);
}

/* Success becomes SQL_SUCCESS_WITH_INFO on the way out, if the report has anything in it. */
static inline SQLRETURN return_code(bool succeeded)
{
    return succeeded ? SQL_SUCCESS : SQL_ERROR;
}

/* Reports a conversion's warning or error, if it had one. False for an error. */
static inline bool report_conversion(struct report *report, enum convert_status status)
{
    if (status != CONVERT_OK)
        report_add(report, convert_sqlstate(status), "%s", convert_message(status));
    return !convert_failed(status);
}

#endif
