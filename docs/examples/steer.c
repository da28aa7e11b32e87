/*
 * Steers a running connection through turnout.h: picks hosts with a callback, adds a host to the
 * connection's group, and takes it out again.
 *
 *     cc steer.c -lodbc -o steer
 *     ./steer 'DSN=shop;haMode=loadbalance;loadBalanceConnectionGroup=shop' db4:3306
 */
#include <sql.h>
#include <sqlext.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <turnout.h>

/* Hosts come in the order of the list, so this sends all work to the one that was added last. */
static size_t pick_newest(void *context, const struct turnout_host *hosts, size_t count)
{
    (void)context;
    (void)hosts;
    return count - 1;
}

static bool succeeded(SQLHDBC dbc, SQLRETURN result)
{
    SQLCHAR state[6];
    SQLCHAR message[1024];
    SQLINTEGER native;
    if (SQL_SUCCEEDED(result))
        return true;
    if (SQL_SUCCEEDED(
            SQLGetDiagRec(SQL_HANDLE_DBC, dbc, 1, state, &native, message, sizeof message, NULL)))
        fprintf(stderr, "%s (%d): %s\n", state, (int)native, message);
    return false;
}

/* The driver picks a host again at each commit. */
static bool commit_and_show_host(SQLHDBC dbc, const char *label)
{
    char host[300];
    return succeeded(dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT)) &&
           succeeded(dbc,
                     SQLGetConnectAttr(dbc, TURNOUT_ATTR_CURRENT_HOST, host, sizeof host, NULL)) &&
           printf("%s %s\n", label, host) > 0;
}

static bool steer(SQLHDBC dbc, char *connection_string, char *host)
{
    /* Set before connecting, it has to last until then: the driver manager keeps the pointer. */
    struct turnout_strategy strategy = {pick_newest, NULL};
    SQLSetConnectAttr(dbc, TURNOUT_ATTR_STRATEGY, &strategy, SQL_IS_POINTER);
    SQLSetConnectAttr(dbc, SQL_ATTR_AUTOCOMMIT, (SQLPOINTER)SQL_AUTOCOMMIT_OFF, 0);
    if (!succeeded(dbc, SQLDriverConnect(dbc, NULL, (SQLCHAR *)connection_string, SQL_NTS, NULL, 0,
                                         NULL, SQL_DRIVER_NOPROMPT)))
        return false;

    bool steered =
        commit_and_show_host(dbc, "connected to") &&
        succeeded(dbc, SQLSetConnectAttr(dbc, TURNOUT_ATTR_ADD_HOST, host, SQL_NTS)) &&
        commit_and_show_host(dbc, "after adding:") &&
        succeeded(dbc, SQLSetConnectAttr(dbc, TURNOUT_ATTR_REMOVE_HOST, host, SQL_NTS)) &&
        commit_and_show_host(dbc, "after removing:");
    SQLDisconnect(dbc);
    return steered;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "Usage: %s CONNECTION-STRING HOST-TO-ADD\n", argv[0]);
        return EXIT_FAILURE;
    }
    SQLHENV env = SQL_NULL_HENV;
    SQLHDBC dbc = SQL_NULL_HDBC;
    SQLAllocHandle(SQL_HANDLE_ENV, SQL_NULL_HANDLE, &env);
    SQLSetEnvAttr(env, SQL_ATTR_ODBC_VERSION, (SQLPOINTER)SQL_OV_ODBC3_80, 0);
    SQLAllocHandle(SQL_HANDLE_DBC, env, &dbc);
    bool steered = steer(dbc, argv[1], argv[2]);
    SQLFreeHandle(SQL_HANDLE_DBC, dbc);
    SQLFreeHandle(SQL_HANDLE_ENV, env);
    return steered ? EXIT_SUCCESS : EXIT_FAILURE;
}
