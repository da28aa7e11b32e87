/* What environments, connections, statements and descriptors all start with. */
#ifndef TURNOUT_ODBC_HANDLES_HANDLE_H
#define TURNOUT_ODBC_HANDLES_HANDLE_H

#include "base/report.h"
#include "convert/status.h"
#include "platform/mutex.h"

#include <sqlext.h>

struct connection;

struct handle {
    uint32_t tag;
    SQLRETURN last_return;         /* SQL_DIAG_RETURNCODE */
    struct mutex *lock;            /* the connection's; an environment has its own */
    struct connection *connection; /* NULL for an environment */
    struct report report;
};

/* What `tag` holds while a handle of that SQL_HANDLE_ type lives. */
static inline uint32_t handle_tag(SQLSMALLINT type)
{
    return UINT32_C(0x54524e00) + (uint32_t)type;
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
