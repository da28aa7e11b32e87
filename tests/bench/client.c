/* The ODBC calls that all work shares, and the work that is about connections. */
#include "work.h"

#include <sqlucode.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum {
    LONGEST_TEXT = 1024
};

static bool check(SQLSMALLINT type, SQLHANDLE handle, SQLRETURN code)
{
    if (SQL_SUCCEEDED(code) || code == SQL_NO_DATA)
        return code != SQL_NO_DATA;
    char message[LONGEST_TEXT] = "An ODBC call failed without a diagnostic";
    SQLGetDiagRec(type, handle, 1, NULL, NULL, (SQLCHAR *)message, sizeof message, NULL);
    work_fail(message);
}

bool client_check(SQLHSTMT stmt, SQLRETURN code)
{
    return code == SQL_SUCCESS || check(SQL_HANDLE_STMT, stmt, code);
}

static SQLWCHAR *widen(const char *ascii, SQLWCHAR wide[LONGEST_TEXT])
{
    size_t length = strlen(ascii);
    if (length >= LONGEST_TEXT)
        work_fail("The text is too long");
    for (size_t i = 0; i <= length; i++)
        wide[i] = (SQLWCHAR)ascii[i];
    return wide;
}

SQLHDBC client_connect(const char *connection, bool wide)
{
    static SQLHENV env;
    if (!env) {
        SQLAllocHandle(SQL_HANDLE_ENV, NULL, &env);
        SQLSetEnvAttr(env, SQL_ATTR_ODBC_VERSION, (SQLPOINTER)SQL_OV_ODBC3, 0);
    }
    SQLHDBC dbc = NULL;
    SQLWCHAR text[LONGEST_TEXT];
    check(SQL_HANDLE_ENV, env, SQLAllocHandle(SQL_HANDLE_DBC, env, &dbc));
    check(SQL_HANDLE_DBC, dbc,
          wide ? SQLDriverConnectW(dbc, NULL, widen(connection, text), SQL_NTS, NULL, 0, NULL,
                                   SQL_DRIVER_NOPROMPT)
               : SQLDriverConnect(dbc, NULL, (SQLCHAR *)connection, SQL_NTS, NULL, 0, NULL,
                                  SQL_DRIVER_NOPROMPT));
    return dbc;
}

void client_disconnect(SQLHDBC dbc)
{
    check(SQL_HANDLE_DBC, dbc, SQLDisconnect(dbc));
    SQLFreeHandle(SQL_HANDLE_DBC, dbc);
}

SQLHSTMT client_statement(SQLHDBC dbc)
{
    SQLHSTMT stmt = NULL;
    check(SQL_HANDLE_DBC, dbc, SQLAllocHandle(SQL_HANDLE_STMT, dbc, &stmt));
    return stmt;
}

void client_execute(SQLHSTMT stmt, const char *sql, bool wide)
{
    SQLWCHAR text[LONGEST_TEXT];
    client_check(stmt, wide ? SQLExecDirectW(stmt, widen(sql, text), SQL_NTS)
                            : SQLExecDirect(stmt, (SQLCHAR *)sql, SQL_NTS));
}

void client_set(SQLHSTMT stmt, SQLINTEGER attribute, SQLULEN value)
{
    client_check(stmt, SQLSetStmtAttr(stmt, attribute, (SQLPOINTER)value, 0));
}

void connect_repeatedly(struct job *job)
{
    /* This one loads the driver, and keeps it loaded. */
    SQLHDBC first = client_connect(job->connection, false);
    meter_start();
    for (long i = 0; i < job->count; i++)
        client_disconnect(client_connect(job->connection, false));
    meter_stop();
    client_disconnect(first);
}

/* The same dialogue as Failover.java: see faults.c. */
void outlast_fault(struct job *job)
{
    SQLHSTMT stmt = client_statement(client_connect(job->connection, false));
    client_execute(stmt, job->sql, false);
    SQLFreeStmt(stmt, SQL_CLOSE);
    puts("ready");
    fflush(stdout);
    if (getchar() == EOF)
        return;
    while (!SQL_SUCCEEDED(SQLExecDirect(stmt, (SQLCHAR *)job->sql, SQL_NTS))) {
        puts("error");
        fflush(stdout);
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    printf("%lld\n", now.tv_sec * 1000000LL + now.tv_nsec / 1000);
}
