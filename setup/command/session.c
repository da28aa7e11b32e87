#include "command/session.h"

#include "base/span.h"

#include <sqlext.h>

/* Past the "[unixODBC][Turnout]" that each layer adds; an IPv6 address in brackets stays. */
static const char *without_layers(const char *message)
{
    const char *end;
    while (message[0] == '[' && (end = strchr(message, ']')) && end[1] != ':')
        message = end + 1;
    return message + strspn(message, " ");
}

static bool keep_error(struct session *session, SQLSMALLINT type, SQLHANDLE handle)
{
    struct error *kept = &session->error;
    error_set(kept, "HY000", "%s", "");
    SQLCHAR state[SQL_SQLSTATE_SIZE + 1], message[ERROR_MESSAGE_SIZE];
    SQLINTEGER native;
    for (SQLSMALLINT record = 1; SQL_SUCCEEDED(
             SQLGetDiagRec(type, handle, record, state, &native, message, sizeof message, NULL));
         record++) {
        const char *text = without_layers((char *)message);
        /* Unknown keys are reported once, not for each host. */
        if (strcmp((char *)state, "01S00") == 0)
            continue;
        if (kept->message[0]) {
            int32_t first = kept->native;
            error_set(kept, kept->sqlstate, "%s. %s", kept->message, text);
            kept->native = first;
        } else {
            error_set(kept, (char *)state, "%s", text);
            kept->native = native;
        }
    }
    return false;
}

bool session_open(struct session *session, const char *connection_string)
{
    /* An environment each, so that the driver manager never makes one host wait for another. */
    if (!SQL_SUCCEEDED(SQLAllocHandle(SQL_HANDLE_ENV, SQL_NULL_HANDLE, &session->environment)) ||
        !SQL_SUCCEEDED(SQLSetEnvAttr(session->environment, SQL_ATTR_ODBC_VERSION,
                                     (SQLPOINTER)SQL_OV_ODBC3, 0)) ||
        !SQL_SUCCEEDED(SQLAllocHandle(SQL_HANDLE_DBC, session->environment, &session->connection)))
        return error_set_no_memory(&session->error);
    if (!SQL_SUCCEEDED(SQLDriverConnect(session->connection, NULL, (SQLCHAR *)connection_string,
                                        SQL_NTS, NULL, 0, NULL, SQL_DRIVER_NOPROMPT)) ||
        !SQL_SUCCEEDED(SQLAllocHandle(SQL_HANDLE_STMT, session->connection, &session->statement)))
        return keep_error(session, SQL_HANDLE_DBC, session->connection);
    return true;
}

void session_close(struct session *session)
{
    if (session->statement)
        SQLFreeHandle(SQL_HANDLE_STMT, session->statement);
    if (session->connection) {
        SQLDisconnect(session->connection);
        SQLFreeHandle(SQL_HANDLE_DBC, session->connection);
    }
    if (session->environment)
        SQLFreeHandle(SQL_HANDLE_ENV, session->environment);
    *session = (struct session){.error = session->error};
}

bool session_query(struct session *session, const char *sql)
{
    SQLFreeStmt(session->statement, SQL_CLOSE);
    return SQL_SUCCEEDED(SQLExecDirect(session->statement, (SQLCHAR *)sql, SQL_NTS)) ||
           keep_error(session, SQL_HANDLE_STMT, session->statement);
}

bool session_next_row(struct session *session)
{
    return SQL_SUCCEEDED(SQLFetch(session->statement));
}

void session_text(struct session *session, const char *column, const char *other_name,
                  char text[SESSION_TEXT_SIZE])
{
    SQLSMALLINT count = 0;
    SQLNumResultCols(session->statement, &count);
    text[0] = '\0';
    for (SQLUSMALLINT i = 1; i <= count; i++) {
        char name[SESSION_TEXT_SIZE] = "";
        SQLLEN size;
        SQLDescribeCol(session->statement, i, (SQLCHAR *)name, sizeof name, NULL, NULL, NULL, NULL,
                       NULL);
        if (span_is(span_of(name), column) || (other_name && span_is(span_of(name), other_name))) {
            SQLGetData(session->statement, i, SQL_C_CHAR, text, SESSION_TEXT_SIZE, &size);
            return;
        }
    }
}
