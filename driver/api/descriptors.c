/* Reading and writing descriptors. */
#include "api/entry.h"
#include "api/text.h"
#include "odbc/statements/descriptor_calls.h"

static SQLRETURN get_field(SQLHDESC handle, SQLSMALLINT number, SQLSMALLINT id, struct text_out out)
{
    struct descriptor *descriptor = enter_descriptor(handle);
    if (!descriptor)
        return SQL_INVALID_HANDLE;
    struct datum value;
    SQLRETURN code =
        descriptor_get_field(descriptor, number, id, &value, &descriptor->handle.report);
    if (code == SQL_SUCCESS)
        code = return_code(datum_write(&descriptor->handle, &value, out));
    return leave(&descriptor->handle, code);
}

SQLRETURN SQL_API SQLGetDescField(SQLHDESC handle, SQLSMALLINT number, SQLSMALLINT id,
                                  SQLPOINTER data, SQLINTEGER capacity, SQLINTEGER *length)
{
    return get_field(handle, number, id, datum_out(ENCODING_NARROW, data, capacity, length));
}

SQLRETURN SQL_API SQLGetDescFieldW(SQLHDESC handle, SQLSMALLINT number, SQLSMALLINT id,
                                   SQLPOINTER data, SQLINTEGER capacity, SQLINTEGER *length)
{
    return get_field(handle, number, id, datum_out(ENCODING_WIDE, data, capacity, length));
}

static SQLRETURN set_field(SQLHDESC handle, SQLSMALLINT number, SQLSMALLINT id, struct text_in in)
{
    struct descriptor *descriptor = enter_descriptor(handle);
    if (!descriptor)
        return SQL_INVALID_HANDLE;
    struct datum value;
    bool succeeded =
        datum_read(&descriptor->handle, in, descriptor_field_is_text(id), &value) &&
        descriptor_set_field(descriptor, number, id, &value, &descriptor->handle.report);
    return leave(&descriptor->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLSetDescField(SQLHDESC handle, SQLSMALLINT number, SQLSMALLINT id,
                                  SQLPOINTER data, SQLINTEGER length)
{
    return set_field(handle, number, id, datum_in(ENCODING_NARROW, data, length));
}

SQLRETURN SQL_API SQLSetDescFieldW(SQLHDESC handle, SQLSMALLINT number, SQLSMALLINT id,
                                   SQLPOINTER data, SQLINTEGER length)
{
    return set_field(handle, number, id, datum_in(ENCODING_WIDE, data, length));
}

static SQLRETURN get_record(SQLHDESC handle, SQLSMALLINT number, struct text_out name,
                            SQLSMALLINT *type, SQLSMALLINT *subtype, SQLLEN *octet_length,
                            SQLSMALLINT *precision, SQLSMALLINT *scale, SQLSMALLINT *nullable)
{
    struct descriptor *descriptor = enter_descriptor(handle);
    if (!descriptor)
        return SQL_INVALID_HANDLE;
    struct descriptor_record record;
    SQLRETURN code = descriptor_get_record(descriptor, number, &record, &descriptor->handle.report);
    if (code != SQL_SUCCESS)
        return leave(&descriptor->handle, code);
    give_smallint(type, record.type);
    give_smallint(subtype, record.interval_code);
    give_smallint(precision, record.precision);
    give_smallint(scale, record.scale);
    give_smallint(nullable, record.nullable);
    if (octet_length)
        *octet_length = record.octet_length;
    bool written =
        text_write(&descriptor->handle, record.name, descriptor_encoding(descriptor), name);
    return leave(&descriptor->handle, return_code(written));
}

SQLRETURN SQL_API SQLGetDescRec(SQLHDESC handle, SQLSMALLINT number, SQLCHAR *name,
                                SQLSMALLINT capacity, SQLSMALLINT *length, SQLSMALLINT *type,
                                SQLSMALLINT *subtype, SQLLEN *octet_length, SQLSMALLINT *precision,
                                SQLSMALLINT *scale, SQLSMALLINT *nullable)
{
    return get_record(handle, number, narrow_out(name, capacity, length), type, subtype,
                      octet_length, precision, scale, nullable);
}

SQLRETURN SQL_API SQLGetDescRecW(SQLHDESC handle, SQLSMALLINT number, SQLWCHAR *name,
                                 SQLSMALLINT capacity, SQLSMALLINT *length, SQLSMALLINT *type,
                                 SQLSMALLINT *subtype, SQLLEN *octet_length, SQLSMALLINT *precision,
                                 SQLSMALLINT *scale, SQLSMALLINT *nullable)
{
    return get_record(handle, number, wide_out(name, capacity, length), type, subtype, octet_length,
                      precision, scale, nullable);
}

SQLRETURN SQL_API SQLSetDescRec(SQLHDESC handle, SQLSMALLINT number, SQLSMALLINT type,
                                SQLSMALLINT subtype, SQLLEN octet_length, SQLSMALLINT precision,
                                SQLSMALLINT scale, SQLPOINTER data, SQLLEN *length,
                                SQLLEN *indicator)
{
    struct descriptor *descriptor = enter_descriptor(handle);
    if (!descriptor)
        return SQL_INVALID_HANDLE;
    struct descriptor_record given = {
        .type = type,
        .interval_code = subtype,
        .octet_length = octet_length,
        .precision = precision,
        .scale = scale,
        .data = data,
        .octet_length_pointer = length,
        .indicator = indicator,
    };
    return leave(&descriptor->handle,
                 return_code(descriptor_set_record(descriptor, number, &given)));
}

SQLRETURN SQL_API SQLCopyDesc(SQLHDESC source_handle, SQLHDESC target_handle)
{
    struct handle *source = handle_check(SQL_HANDLE_DESC, source_handle);
    struct handle *target = handle_check(SQL_HANDLE_DESC, target_handle);
    if (!source || !target)
        return SQL_INVALID_HANDLE;

    /* Two connections' locks are taken in the order of their addresses. */
    uintptr_t source_lock = (uintptr_t)source->lock;
    uintptr_t target_lock = (uintptr_t)target->lock;
    if (source_lock < target_lock)
        mutex_lock(source->lock);
    enter(SQL_HANDLE_DESC, target);
    if (source_lock > target_lock)
        mutex_lock(source->lock);
    bool succeeded = descriptor_copy(target_handle, source_handle);
    if (source_lock != target_lock)
        mutex_unlock(source->lock);
    return leave(target, return_code(succeeded));
}
