/* The installer's entry points. There is no dialogue, so a window handle is ignored. */
#include "files/dsn_edit.h"

#include <odbcinst.h>

static BOOL refuse(DWORD code, const char *message)
{
    SQLPostInstallerError(code, message);
    return SQL_FALSE;
}

/*
 * ODBC's form is "KEY=value", each with a NUL after it, and one more NUL at the end; values are
 * not quoted. A single entry with semicolons in it can only be a connection string, which many
 * callers pass.
 */
static bool read_attributes(struct settings *keys, const char *attributes, struct error *error)
{
    if (*attributes && !attributes[strlen(attributes) + 1])
        return settings_parse(keys, span_of(attributes), error);
    for (const char *entry = attributes; *entry; entry += strlen(entry) + 1) {
        if (!settings_add_pair(keys, entry, error))
            return false;
    }
    return true;
}

/* Takes the DSN's name out of the keys. DRIVER goes too, as ODBC does not let these change it. */
static bool split_name(const struct settings *given, struct dsn_request *request,
                       struct error *error)
{
    const struct setting *name = settings_find(given, "DSN");
    request->name = name ? name->value : "";
    for (size_t i = 0; i < given->count; i++) {
        const struct setting *item = &given->items[i];
        if (span_is(span_of(item->name), "DSN") || span_is(span_of(item->name), "DRIVER"))
            continue;
        if (!settings_add_copy(&request->keys, item, error))
            return false;
    }
    return true;
}

static BOOL run_request(const struct dsn_request *request)
{
    struct report report = {0};
    BOOL result = SQL_TRUE;
    if (!dsn_edit(request, &report)) {
        if (report.out_of_memory || report.count == 0)
            result = refuse(ODBC_ERROR_OUT_OF_MEM, "Out of memory");
        else
            result =
                refuse(ODBC_ERROR_REQUEST_FAILED, report.records[report.count - 1].error.message);
    }
    report_free(&report);
    return result;
}

BOOL INSTAPI ConfigDSN(HWND window, WORD kind, LPCSTR driver, LPCSTR attributes)
{
    static const enum dsn_action actions[] = {
        [ODBC_ADD_DSN] = DSN_REPLACE,
        [ODBC_CONFIG_DSN] = DSN_SET,
        [ODBC_REMOVE_DSN] = DSN_REMOVE,
    };
    (void)window;
    if (kind < ODBC_ADD_DSN || kind > ODBC_REMOVE_DSN)
        return refuse(ODBC_ERROR_INVALID_REQUEST_TYPE, "The request is not add, change or remove");
    if (!driver || !*driver || strpbrk(driver, "\r\n"))
        return refuse(ODBC_ERROR_INVALID_NAME, "The driver's name is missing or has a line break");
    UWORD mode = ODBC_BOTH_DSN;
    SQLGetConfigMode(&mode);
    struct dsn_request request = {
        actions[kind], mode == ODBC_SYSTEM_DSN ? ODBC_INI_SYSTEM : ODBC_INI_USER, .driver = driver};
    struct settings given = {0};
    struct error error;
    BOOL result;
    if (read_attributes(&given, attributes ? attributes : "", &error) &&
        split_name(&given, &request, &error) && dsn_name_check(request.name, &error))
        result = run_request(&request);
    else
        result = refuse(ODBC_ERROR_INVALID_KEYWORD_VALUE, error.message);
    settings_free(&request.keys);
    settings_free(&given);
    return result;
}

/* The driver keeps no state outside odbcinst.ini, so installing and removing need no work. */
BOOL INSTAPI ConfigDriver(HWND window, WORD kind, LPCSTR driver, LPCSTR arguments, LPSTR message,
                          WORD message_room, WORD *message_size)
{
    (void)window;
    (void)driver;
    (void)arguments;
    if (message && message_room > 0)
        message[0] = '\0';
    if (message_size)
        *message_size = 0;
    if (kind != ODBC_INSTALL_DRIVER && kind != ODBC_REMOVE_DRIVER)
        return refuse(ODBC_ERROR_INVALID_REQUEST_TYPE, "The driver has no settings outside DSNs");
    return SQL_TRUE;
}
