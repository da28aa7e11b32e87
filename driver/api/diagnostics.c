/* Reading diagnostics. These calls leave the handle's report as it is, and add nothing to it. */
#include "api/entry.h"
#include "api/text.h"

static SQLRETURN deliver(struct handle *handle, const struct datum *value, struct text_out out)
{
    enum convert_status status = datum_deliver(handle, value, out);
    if (convert_failed(status))
        return SQL_ERROR;
    return status == CONVERT_OK ? SQL_SUCCESS : SQL_SUCCESS_WITH_INFO;
}

static SQLRETURN get_record(SQLSMALLINT type, SQLHANDLE pointer, SQLSMALLINT number,
                            struct text_out sqlstate, SQLINTEGER *native, struct text_out message)
{
    struct handle *handle = handle_check(type, pointer);
    if (!handle)
        return SQL_INVALID_HANDLE;
    mutex_lock(handle->lock);
    struct diagnostic record;
    SQLRETURN code = diagnostics_get_record(handle, number, &record);
    if (code == SQL_SUCCESS) {
        utf8_deliver(handle, span_of(record.sqlstate), sqlstate);
        if (native)
            *native = record.native;
        struct datum value = diagnostic_message(&record);
        code = deliver(handle, &value, message);
    }
    mutex_unlock(handle->lock);
    return code;
}

SQLRETURN SQL_API SQLGetDiagRec(SQLSMALLINT type, SQLHANDLE handle, SQLSMALLINT number,
                                SQLCHAR *sqlstate, SQLINTEGER *native, SQLCHAR *message,
                                SQLSMALLINT capacity, SQLSMALLINT *length)
{
    return get_record(type, handle, number, narrow_out(sqlstate, SQL_SQLSTATE_SIZE + 1, NULL),
                      native, narrow_out(message, capacity, length));
}

SQLRETURN SQL_API SQLGetDiagRecW(SQLSMALLINT type, SQLHANDLE handle, SQLSMALLINT number,
                                 SQLWCHAR *sqlstate, SQLINTEGER *native, SQLWCHAR *message,
                                 SQLSMALLINT capacity, SQLSMALLINT *length)
{
    return get_record(type, handle, number, wide_out(sqlstate, SQL_SQLSTATE_SIZE + 1, NULL), native,
                      wide_out(message, capacity, length));
}

static SQLRETURN get_field(SQLSMALLINT type, SQLHANDLE pointer, SQLSMALLINT number, SQLSMALLINT id,
                           struct text_out out)
{
    struct handle *handle = handle_check(type, pointer);
    if (!handle)
        return SQL_INVALID_HANDLE;
    mutex_lock(handle->lock);
    struct diagnostic record;
    struct datum value;
    SQLRETURN code = SQL_SUCCESS;
    if (type != SQL_HANDLE_STMT || !statement_get_diagnostic(pointer, id, &value))
        code = diagnostics_get_field(handle, number, id, &record, &value);
    if (code == SQL_SUCCESS)
        code = deliver(handle, &value, out);
    mutex_unlock(handle->lock);
    return code;
}

SQLRETURN SQL_API SQLGetDiagField(SQLSMALLINT type, SQLHANDLE handle, SQLSMALLINT number,
                                  SQLSMALLINT id, SQLPOINTER data, SQLSMALLINT capacity,
                                  SQLSMALLINT *length)
{
    return get_field(type, handle, number, id,
                     short_datum_out(ENCODING_NARROW, data, capacity, length));
}

SQLRETURN SQL_API SQLGetDiagFieldW(SQLSMALLINT type, SQLHANDLE handle, SQLSMALLINT number,
                                   SQLSMALLINT id, SQLPOINTER data, SQLSMALLINT capacity,
                                   SQLSMALLINT *length)
{
    return get_field(type, handle, number, id,
                     short_datum_out(ENCODING_WIDE, data, capacity, length));
}
