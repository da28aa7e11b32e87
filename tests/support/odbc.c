#include "support/odbc.h"

#include "config/settings.h"
#include "support/sandbox.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    TEXT_SIZE = 16384,
    TEXTS_KEPT = 4
};

static SQLHENV environment;

static char *text_next(void)
{
    static _Thread_local char texts[TEXTS_KEPT][TEXT_SIZE];
    static _Thread_local unsigned used;
    char *text = texts[used++ % TEXTS_KEPT];
    text[0] = '\0';
    return text;
}

static void files_write(void)
{
    free(
        sandbox_write("odbcinst.ini", "w", "[Turnout]\nDriver = " DRIVER_PATH "\nThreading = 0\n"));
    char *path = sandbox_write("odbc.ini", "w", "");
    setenv("ODBCSYSINI", sandbox_folder(), 1);
    setenv("ODBCINI", path, 1);
    unsetenv("ODBCINSTINI");
    free(path);
}

void odbc_use_private_files(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, files_write);
}

void odbc_add_ini(const char *format, ...)
{
    odbc_use_private_files();
    va_list arguments;
    va_start(arguments, format);
    char *text = must_format_list(format, arguments);
    va_end(arguments);
    free(sandbox_write("odbc.ini", "a", text));
    free(text);
}

static void environment_open(void)
{
    odbc_use_private_files();
    if (SQLAllocHandle(SQL_HANDLE_ENV, SQL_NULL_HANDLE, &environment) != SQL_SUCCESS)
        support_fail("the driver manager gave no environment");
    assert_ok(ENV, environment,
              SQLSetEnvAttr(environment, SQL_ATTR_ODBC_VERSION, (SQLPOINTER)SQL_OV_ODBC3_80, 0));
}

SQLHENV odbc_environment(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, environment_open);
    return environment;
}

SQLHDBC odbc_allocate(void)
{
    SQLHENV env = odbc_environment();
    SQLHDBC dbc;
    assert_ok(ENV, env, SQLAllocHandle(SQL_HANDLE_DBC, env, &dbc));
    return dbc;
}

static bool keys_have(const char *keys, const char *name)
{
    for (const char *at = keys; (at = strcasestr(at, name)); at++)
        if (at == keys || at[-1] == ';')
            return true;
    return false;
}

/* Takes over `keys`. A repeat would draw a warning, or win under compatibility=vendors. */
static char *without_repeats(char *keys)
{
    struct settings given = {0};
    struct buffer kept = {0};
    struct error unused;
    bool is_read = settings_parse(&given, span_of(keys), &unused), has_repeat = false;
    bool is_set[KEY_TABLE_MAX] = {0};
    for (size_t i = 0; is_read && i < given.count; i++) {
        const struct setting *item = &given.items[i];
        if (item->key && !item->value[0] && !item->braced)
            continue;
        if (item->key && key_has_effect(item->key) && is_set[item->key - key_table])
            has_repeat = true;
        else
            setting_write(&kept, item->name, item->value);
        if (item->key)
            is_set[item->key - key_table] = true;
    }
    if (has_repeat) {
        free(keys);
        keys = must_format("%.*s", SPAN_ARGS(buffer_span(&kept)));
    }
    buffer_free(&kept);
    settings_free(&given);
    return keys;
}

static SQLRETURN connect_list(SQLHDBC dbc, const char *format, va_list arguments)
{
    char *keys = must_format_list(format, arguments);
    bool has_dsn = keys_have(keys, "DSN=");
    bool has_driver = has_dsn || keys_have(keys, "DRIVER=");
    bool has_user = has_dsn || keys_have(keys, "UID=") || keys_have(keys, "USER=");
    bool has_database = keys_have(keys, "DATABASE=") || keys_have(keys, "DB=");
    /* A server that has just restarted, or flushed its privileges, has no password cached. */
    bool needs_key = !has_user && installation()->is_mysql8 && !strcasestr(keys, "PUBLIC_KEY");
    char *all = must_format("%s%s%s%s%s", needs_key ? "GET_SERVER_PUBLIC_KEY=1;" : "",
                            has_driver ? "" : "DRIVER=" DRIVER_PATH ";",
                            has_user ? "" : "UID=" APP_USER ";PWD=" APP_PASSWORD ";",
                            has_user || has_database ? "" : "DATABASE=" TEST_DATABASE ";", keys);
    all = without_repeats(all);
    SQLRETURN result =
        SQLDriverConnect(dbc, NULL, (SQLCHAR *)all, SQL_NTS, NULL, 0, NULL, SQL_DRIVER_NOPROMPT);
    free(all);
    free(keys);
    return result;
}

SQLRETURN odbc_try_connect(SQLHDBC dbc, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    SQLRETURN result = connect_list(dbc, format, arguments);
    va_end(arguments);
    return result;
}

SQLHDBC odbc_connect(const char *format, ...)
{
    SQLHDBC dbc = odbc_allocate();
    va_list arguments;
    va_start(arguments, format);
    SQLRETURN result = connect_list(dbc, format, arguments);
    va_end(arguments);
    if (!SQL_SUCCEEDED(result))
        support_fail("cannot connect with %s\n%s", format, odbc_diagnostics(SQL_HANDLE_DBC, dbc));
    return dbc;
}

void odbc_close(SQLHDBC dbc)
{
    if (!dbc)
        return;
    if (SQLDisconnect(dbc) == SQL_ERROR) {
        SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_ROLLBACK);
        SQLDisconnect(dbc);
    }
    assert_ok(DBC, dbc, SQLFreeHandle(SQL_HANDLE_DBC, dbc));
}

SQLHSTMT odbc_statement(SQLHDBC dbc)
{
    SQLHSTMT stmt;
    assert_ok(DBC, dbc, SQLAllocHandle(SQL_HANDLE_STMT, dbc, &stmt));
    return stmt;
}

void odbc_free(SQLHSTMT stmt)
{
    assert_ok(STMT, stmt, SQLFreeHandle(SQL_HANDLE_STMT, stmt));
}

void odbc_bind_array(SQLHSTMT stmt, SQLINTEGER *values, SQLULEN rows, SQLUSMALLINT *statuses)
{
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_PARAMSET_SIZE, (SQLPOINTER)rows, 0));
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_PARAM_STATUS_PTR, statuses, 0));
    assert_ok(STMT, stmt,
              SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, values, 0,
                               NULL));
}

SQLRETURN odbc_try(SQLHSTMT stmt, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *sql = must_format_list(format, arguments);
    va_end(arguments);
    SQLFreeStmt(stmt, SQL_CLOSE);
    SQLRETURN result = SQLExecDirect(stmt, (SQLCHAR *)sql, SQL_NTS);
    free(sql);
    return result;
}

static SQLHSTMT query_list(SQLHDBC dbc, const char *format, va_list arguments)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    char *sql = must_format_list(format, arguments);
    SQLRETURN result = SQLExecDirect(stmt, (SQLCHAR *)sql, SQL_NTS);
    if (!SQL_SUCCEEDED(result) && result != SQL_NO_DATA)
        support_fail("%.1000s\n%s", sql, odbc_diagnostics(SQL_HANDLE_STMT, stmt));
    free(sql);
    return stmt;
}

void odbc_exec(SQLHDBC dbc, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    odbc_free(query_list(dbc, format, arguments));
    va_end(arguments);
}

SQLHSTMT odbc_query(SQLHDBC dbc, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    SQLHSTMT stmt = query_list(dbc, format, arguments);
    va_end(arguments);
    return stmt;
}

const char *odbc_rows(SQLHSTMT stmt)
{
    char *text = text_next();
    char value[TEXT_SIZE];
    SQLSMALLINT columns;
    assert_ok(STMT, stmt, SQLNumResultCols(stmt, &columns));
    const char *separator = "";
    for (SQLRETURN result; (result = SQLFetch(stmt)) != SQL_NO_DATA; separator = ";") {
        assert_ok(STMT, stmt, result);
        for (int i = 1; i <= columns; i++, separator = ",") {
            SQLLEN length;
            assert_returns(STMT, stmt,
                           SQLGetData(stmt, i, SQL_C_CHAR, value, sizeof value, &length),
                           SQL_SUCCESS);
            size_t used = strlen(text);
            must_print(text + used, TEXT_SIZE - used, "%s%s", separator,
                       length == SQL_NULL_DATA ? "NULL" : value);
        }
    }
    return text;
}

static const char *text_list(SQLHDBC dbc, const char *format, va_list arguments)
{
    SQLHSTMT stmt = query_list(dbc, format, arguments);
    const char *text = odbc_rows(stmt);
    odbc_free(stmt);
    return text;
}

const char *odbc_text(SQLHDBC dbc, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = text_list(dbc, format, arguments);
    va_end(arguments);
    return text;
}

long long odbc_integer(SQLHDBC dbc, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = text_list(dbc, format, arguments);
    va_end(arguments);
    return must_parse_integer(text, format);
}

const char *odbc_session_status(SQLHDBC dbc, const char *name)
{
    return strchr(odbc_text(dbc, "SHOW SESSION STATUS LIKE '%s'", name), ',') + 1;
}

void odbc_set(SQLHDBC dbc, SQLINTEGER attribute, SQLULEN value)
{
    assert_ok(DBC, dbc, SQLSetConnectAttr(dbc, attribute, (SQLPOINTER)value, 0));
}

SQLULEN odbc_get(SQLHDBC dbc, SQLINTEGER attribute)
{
    SQLULEN value = 0;
    assert_ok(DBC, dbc, SQLGetConnectAttr(dbc, attribute, &value, 0, NULL));
    return value;
}

const char *odbc_diagnostics(SQLSMALLINT type, SQLHANDLE handle)
{
    char *text = text_next();
    SQLCHAR state[6];
    SQLCHAR message[4096];
    SQLINTEGER native;
    size_t used = 0;
    for (SQLSMALLINT record = 1;
         used < TEXT_SIZE && SQL_SUCCEEDED(SQLGetDiagRec(type, handle, record, state, &native,
                                                         message, sizeof message, NULL));
         record++)
        used += (size_t)snprintf(text + used, TEXT_SIZE - used, "[%s] (%d) %s\n", state,
                                 (int)native, message);
    return text;
}

static const char *return_name(SQLRETURN code)
{
    static const struct {
        SQLRETURN code;
        const char *name;
    } names[] = {
        {SQL_SUCCESS, "SQL_SUCCESS"},     {SQL_SUCCESS_WITH_INFO, "SQL_SUCCESS_WITH_INFO"},
        {SQL_ERROR, "SQL_ERROR"},         {SQL_NO_DATA, "SQL_NO_DATA"},
        {SQL_NEED_DATA, "SQL_NEED_DATA"}, {SQL_INVALID_HANDLE, "SQL_INVALID_HANDLE"},
    };
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (names[i].code == code)
            return names[i].name;
    return "another code";
}

void odbc_check_ok(struct odbc_place place, SQLRETURN got)
{
    if (got != SQL_SUCCESS_WITH_INFO)
        odbc_check_return(place, got, SQL_SUCCESS, NULL);
}

void odbc_check_return(struct odbc_place place, SQLRETURN got, SQLRETURN expected,
                       const char *state)
{
    if (got != expected)
        support_fail("%s:%d: expected %s %s, got %s (%d)\n%s", place.file, place.line,
                     return_name(expected), state ? state : "", return_name(got), got,
                     odbc_diagnostics(place.type, place.handle));
    if (state)
        odbc_check_record(place, 1, state, ANY_NATIVE);
}

void odbc_check_record(struct odbc_place place, int record, const char *state, SQLINTEGER native)
{
    SQLCHAR got_state[6] = "";
    SQLCHAR message[SQL_MAX_MESSAGE_LENGTH];
    SQLINTEGER got_native = 0;
    SQLGetDiagRec(place.type, place.handle, (SQLSMALLINT)record, got_state, &got_native, message,
                  sizeof message, NULL);
    if (native == ANY_NATIVE)
        native = got_native;
    if (strcmp((char *)got_state, state) != 0 || got_native != native)
        support_fail("%s:%d: expected [%s] (%d) in record %d of:\n%s", place.file, place.line,
                     state, (int)native, record, odbc_diagnostics(place.type, place.handle));
}
