/* Connecting, transactions, and what a connection says about itself. */
#include "api/entry.h"
#include "api/text.h"
#include "odbc/connections/attributes.h"
#include "odbc/info/functions.h"
#include "odbc/info/info.h"
#include "platform/program.h"

static SQLRETURN connect_to_dsn(SQLHDBC handle, const struct text_in arguments[3])
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    struct span texts[3];
    bool succeeded =
        text_read(&connection->handle, arguments, COUNT_OF(texts), ENCODING_UTF8, texts) &&
        connection_open(connection,
                        config_from_dsn(connection->environment->manager, texts[0], texts[1],
                                        texts[2], &connection->handle.report),
                        arguments[0].encoding == ENCODING_WIDE);
    return leave(&connection->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLConnect(SQLHDBC handle, SQLCHAR *dsn, SQLSMALLINT dsn_length, SQLCHAR *user,
                             SQLSMALLINT user_length, SQLCHAR *password,
                             SQLSMALLINT password_length)
{
    const struct text_in arguments[] = {narrow_in(dsn, dsn_length), narrow_in(user, user_length),
                                        narrow_in(password, password_length)};
    return connect_to_dsn(handle, arguments);
}

SQLRETURN SQL_API SQLConnectW(SQLHDBC handle, SQLWCHAR *dsn, SQLSMALLINT dsn_length, SQLWCHAR *user,
                              SQLSMALLINT user_length, SQLWCHAR *password,
                              SQLSMALLINT password_length)
{
    const struct text_in arguments[] = {wide_in(dsn, dsn_length), wide_in(user, user_length),
                                        wide_in(password, password_length)};
    return connect_to_dsn(handle, arguments);
}

/* A connection string goes back as it came: it was read before CHARSET was known. */
static void write_connection_string(struct connection *connection, struct span text,
                                    struct text_out out)
{
    if (out.capacity < 0)
        out.capacity = 0;
    report_conversion(&connection->handle.report, utf8_deliver(&connection->handle, text, out));
}

/* There is no dialog box, so every kind of completion is SQL_DRIVER_NOPROMPT. */
static SQLRETURN connect_by_string(SQLHDBC handle, struct text_in in, struct text_out out)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    struct span text;
    bool succeeded =
        text_read(&connection->handle, &in, 1, ENCODING_UTF8, &text) &&
        connection_open(connection,
                        config_from_connection_string(connection->environment->manager, text,
                                                      &connection->handle.report),
                        in.encoding == ENCODING_WIDE);
    if (out.capacity == 0)
        out.data = NULL;
    if (succeeded)
        write_connection_string(connection, span_of(connection->source.config->connection_string),
                                out);
    return leave(&connection->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLDriverConnect(SQLHDBC handle, SQLHWND window, SQLCHAR *in,
                                   SQLSMALLINT in_length, SQLCHAR *out, SQLSMALLINT capacity,
                                   SQLSMALLINT *out_length, SQLUSMALLINT completion)
{
    (void)window;
    (void)completion;
    return connect_by_string(handle, narrow_in(in, in_length),
                             narrow_out(out, capacity, out_length));
}

SQLRETURN SQL_API SQLDriverConnectW(SQLHDBC handle, SQLHWND window, SQLWCHAR *in,
                                    SQLSMALLINT in_length, SQLWCHAR *out, SQLSMALLINT capacity,
                                    SQLSMALLINT *out_length, SQLUSMALLINT completion)
{
    (void)window;
    (void)completion;
    return connect_by_string(handle, wide_in(in, in_length), wide_out(out, capacity, out_length));
}

static SQLRETURN browse(SQLHDBC handle, struct text_in in, struct text_out out)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    struct span keys;
    struct span answer;
    SQLRETURN code = SQL_ERROR;
    if (text_read(&connection->handle, &in, 1, ENCODING_UTF8, &keys))
        code = connection_browse(connection, keys, in.encoding == ENCODING_WIDE, &answer);
    if (code != SQL_ERROR)
        write_connection_string(connection, answer, out);
    return leave(&connection->handle, code);
}

SQLRETURN SQL_API SQLBrowseConnect(SQLHDBC handle, SQLCHAR *in, SQLSMALLINT in_length, SQLCHAR *out,
                                   SQLSMALLINT capacity, SQLSMALLINT *out_length)
{
    return browse(handle, narrow_in(in, in_length), narrow_out(out, capacity, out_length));
}

SQLRETURN SQL_API SQLBrowseConnectW(SQLHDBC handle, SQLWCHAR *in, SQLSMALLINT in_length,
                                    SQLWCHAR *out, SQLSMALLINT capacity, SQLSMALLINT *out_length)
{
    return browse(handle, wide_in(in, in_length), wide_out(out, capacity, out_length));
}

SQLRETURN SQL_API SQLDisconnect(SQLHDBC handle)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    return leave(&connection->handle, return_code(connection_close(connection)));
}

/* The driver manager ends an environment's transactions one connection at a time. */
SQLRETURN SQL_API SQLEndTran(SQLSMALLINT type, SQLHANDLE handle, SQLSMALLINT completion)
{
    struct connection *connection = type == SQL_HANDLE_DBC ? enter_connection(handle) : NULL;
    if (!connection)
        return SQL_INVALID_HANDLE;
    return leave(&connection->handle,
                 return_code(connection_end_transaction(connection, completion)));
}

static SQLRETURN get_attribute(SQLHDBC handle, SQLINTEGER id, struct text_out out)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    struct datum value;
    bool succeeded = connection_get_attribute(connection, id, &value) &&
                     datum_write(&connection->handle, &value, out);
    return leave(&connection->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLGetConnectAttr(SQLHDBC handle, SQLINTEGER id, SQLPOINTER data,
                                    SQLINTEGER capacity, SQLINTEGER *length)
{
    return get_attribute(handle, id, datum_out(ENCODING_NARROW, data, capacity, length));
}

SQLRETURN SQL_API SQLGetConnectAttrW(SQLHDBC handle, SQLINTEGER id, SQLPOINTER data,
                                     SQLINTEGER capacity, SQLINTEGER *length)
{
    return get_attribute(handle, id, datum_out(ENCODING_WIDE, data, capacity, length));
}

static SQLRETURN set_attribute(SQLHDBC handle, SQLINTEGER id, struct text_in in)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    struct datum value;
    bool succeeded =
        datum_read(&connection->handle, in, connection_attribute_is_text(id), &value) &&
        connection_set_attribute(connection, id, &value);
    return leave(&connection->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLSetConnectAttr(SQLHDBC handle, SQLINTEGER id, SQLPOINTER data,
                                    SQLINTEGER length)
{
    return set_attribute(handle, id, datum_in(ENCODING_NARROW, data, length));
}

SQLRETURN SQL_API SQLSetConnectAttrW(SQLHDBC handle, SQLINTEGER id, SQLPOINTER data,
                                     SQLINTEGER length)
{
    return set_attribute(handle, id, datum_in(ENCODING_WIDE, data, length));
}

/* The same objects make two libraries, so the loader is asked which one this is. */
static const char *library_name(void)
{
    const char *name = program_own_module_name();
    return name ? name : "libturnout.so";
}

static SQLRETURN get_info(SQLHDBC handle, SQLUSMALLINT item, struct text_out out)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    struct info_context context = {connection->source.cluster, connection->source.config,
                                   item == SQL_DRIVER_NAME ? library_name() : ""};
    struct info_value info;
    if (!info_get(&context, item, &info, &connection->handle.report))
        return leave(&connection->handle, SQL_ERROR);
    struct datum value = {.kind = info.kind, .number = info.number, .text = span_of(info.text)};
    return leave(&connection->handle, return_code(datum_write(&connection->handle, &value, out)));
}

SQLRETURN SQL_API SQLGetInfo(SQLHDBC handle, SQLUSMALLINT item, SQLPOINTER data,
                             SQLSMALLINT capacity, SQLSMALLINT *length)
{
    return get_info(handle, item, short_datum_out(ENCODING_NARROW, data, capacity, length));
}

SQLRETURN SQL_API SQLGetInfoW(SQLHDBC handle, SQLUSMALLINT item, SQLPOINTER data,
                              SQLSMALLINT capacity, SQLSMALLINT *length)
{
    return get_info(handle, item, short_datum_out(ENCODING_WIDE, data, capacity, length));
}

SQLRETURN SQL_API SQLGetFunctions(SQLHDBC handle, SQLUSMALLINT id, SQLUSMALLINT *answer)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    return leave(&connection->handle,
                 return_code(functions_get(id, answer, &connection->handle.report)));
}

static SQLRETURN translate(SQLHDBC handle, struct text_in in, struct text_out out,
                           SQLINTEGER *length)
{
    struct connection *connection = enter_connection(handle);
    if (!connection)
        return SQL_INVALID_HANDLE;
    struct span sql;
    struct span native;
    out.length = length;
    bool succeeded = text_read(&connection->handle, &in, 1, ENCODING_CLIENT, &sql) &&
                     connection_native_sql(connection, sql, &native) &&
                     text_write(&connection->handle, native, ENCODING_CLIENT, out);
    return leave(&connection->handle, return_code(succeeded));
}

SQLRETURN SQL_API SQLNativeSql(SQLHDBC handle, SQLCHAR *in, SQLINTEGER in_length, SQLCHAR *out,
                               SQLINTEGER capacity, SQLINTEGER *out_length)
{
    return translate(handle, narrow_in(in, in_length), narrow_out(out, capacity, NULL), out_length);
}

SQLRETURN SQL_API SQLNativeSqlW(SQLHDBC handle, SQLWCHAR *in, SQLINTEGER in_length, SQLWCHAR *out,
                                SQLINTEGER capacity, SQLINTEGER *out_length)
{
    return translate(handle, wide_in(in, in_length), wide_out(out, capacity, NULL), out_length);
}
