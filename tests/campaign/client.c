#include "client.h"

#include "turnout.h"

#include <stdio.h>
#include <string.h>

enum {
    ROW_CHANGED = 1020, /* since the transaction's snapshot, on MariaDB 11 */
    LOCK_WAIT_TIMEOUT = 1205,
    DEADLOCK = 1213, /* also Galera's answer to the loser of a certification */
};

static const char *const queries[QUERY_COUNT] = {
    [QUERY_BEGIN] = "BEGIN",
    [QUERY_COMMIT] = "COMMIT",
    [QUERY_ROLLBACK] = "ROLLBACK",
    [QUERY_LOCK_BALANCE] = "SELECT balance FROM accounts WHERE id = ? FOR UPDATE",
    [QUERY_SET_BALANCE] = "UPDATE accounts SET balance = ? WHERE id = ?",
    [QUERY_ADD_ENTRY] = "INSERT INTO entries VALUES (UUID(), ?, ?, ?, ?)",
    [QUERY_COUNT_PARTS] = "SELECT COUNT(*) FROM entries WHERE operation = ?",
    [QUERY_BALANCES] = "SELECT balance FROM accounts ORDER BY id",
};

static void error_sort(struct client *client, SQLSMALLINT type, SQLHANDLE handle)
{
    bool is_conflict = false;
    client->is_in_doubt = client->was_rolled_back = false;
    SQLCHAR state[6];
    SQLINTEGER native;
    for (SQLSMALLINT i = 1;
         SQL_SUCCEEDED(SQLGetDiagRec(type, handle, i, state, &native, NULL, 0, NULL)); i++) {
        is_conflict |= native == ROW_CHANGED || native == LOCK_WAIT_TIMEOUT || native == DEADLOCK;
        client->is_in_doubt |= native == TURNOUT_ERROR_OUTCOME_UNKNOWN;
        client->was_rolled_back |= native == TURNOUT_ERROR_ROLLED_BACK;
        client->must_reconnect |= strcmp((char *)state, "08003") == 0;
    }
    snprintf(client->error, sizeof client->error, "%s", odbc_diagnostics(type, handle));
    client->failures += !is_conflict;
}

/* Every call is followed by this, so each is timed from the end of the one before. */
static bool heard(struct client *client, SQLSMALLINT type, SQLHANDLE handle, SQLRETURN result)
{
    int64_t took_us = monotonic_us() - client->call_began_us;
    bool succeeded = SQL_SUCCEEDED(result) || result == SQL_NO_DATA;
    if (!succeeded)
        error_sort(client, type, handle);
    if (took_us > client->longest_call_us)
        client->longest_call_us = took_us;
    if (took_us > CALL_LIMIT_SECONDS * 1000000LL)
        violations_add(client->violations, VIOLATION_OVERDUE, "%s waited %.1f s for: %s",
                       client->profile.name, took_us / 1e6, succeeded ? "success" : client->error);
    client->call_began_us = monotonic_us();
    return succeeded;
}

static bool heard_on_dbc(struct client *client, SQLRETURN result)
{
    return heard(client, SQL_HANDLE_DBC, client->dbc, result);
}

static bool heard_on(struct client *client, SQLHSTMT stmt, SQLRETURN result)
{
    return heard(client, SQL_HANDLE_STMT, stmt, result);
}

void client_pause(struct client *client, int milliseconds)
{
    sleep_ms(milliseconds);
    client->call_began_us = monotonic_us();
}

static void statement_set(SQLHSTMT stmt, SQLINTEGER attribute, SQLULEN value)
{
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, attribute, (SQLPOINTER)value, 0));
}

/* NULL if the connection is dead. */
static SQLHSTMT statement_create(struct client *client)
{
    SQLHSTMT stmt;
    if (!heard_on_dbc(client, SQLAllocHandle(SQL_HANDLE_STMT, client->dbc, &stmt)))
        return NULL;
    statement_set(stmt, SQL_ATTR_QUERY_TIMEOUT, CALL_TIMEOUT_SECONDS);
    statement_set(stmt, SQL_ATTR_PARAM_BIND_TYPE, sizeof(struct values));
    return stmt;
}

bool client_connect(struct client *client)
{
    client->dbc = odbc_allocate();
    odbc_set(client->dbc, SQL_ATTR_LOGIN_TIMEOUT, CALL_TIMEOUT_SECONDS);
    if (!heard_on_dbc(client, odbc_try_connect(client->dbc, "%s", client->keys)) ||
        !client_set(client, SQL_ATTR_CONNECTION_TIMEOUT, CALL_TIMEOUT_SECONDS)) {
        client_disconnect(client);
        return false;
    }
    client->direct = statement_create(client);
    return true;
}

void client_disconnect(struct client *client)
{
    odbc_close(client->dbc);
    heard_on_dbc(client, SQL_SUCCESS);
    client->dbc = NULL;
    memset(client->prepared, 0, sizeof client->prepared);
    client->must_reconnect = false;
    client->last_write = 0;
}

bool client_set(struct client *client, SQLINTEGER attribute, SQLULEN value)
{
    return heard_on_dbc(client, SQLSetConnectAttr(client->dbc, attribute, (SQLPOINTER)value, 0));
}

bool client_end_transaction(struct client *client, SQLSMALLINT how)
{
    return heard_on_dbc(client, SQLEndTran(SQL_HANDLE_DBC, client->dbc, how));
}

/* The handles last as long as the connection, through all its failures. */
static SQLHSTMT execute_prepared(struct client *client, enum query query, struct values *rows,
                                 size_t row_count)
{
    SQLHSTMT stmt = client->prepared[query];
    if (!stmt) {
        stmt = statement_create(client);
        if (!stmt)
            return NULL;
        if (!heard_on(client, stmt, SQLPrepare(stmt, (SQLCHAR *)queries[query], SQL_NTS))) {
            odbc_free(stmt);
            return NULL;
        }
        client->prepared[query] = stmt;
    }
    statement_set(stmt, SQL_ATTR_PARAMSET_SIZE, row_count);
    SQLUSMALLINT number = 0;
    for (const char *at = queries[query]; (at = strchr(at, '?')); at++, number++)
        assert_ok(STMT, stmt,
                  SQLBindParameter(stmt, number + 1, SQL_PARAM_INPUT, SQL_C_SBIGINT, SQL_BIGINT, 0,
                                   0, &rows->of[number], 0, NULL));
    SQLRETURN result = SQLExecute(stmt);
    /* An array of which only some rows failed gives no more than a warning. */
    if (row_count > 1 && result == SQL_SUCCESS_WITH_INFO)
        result = SQL_ERROR;
    return heard_on(client, stmt, result) ? stmt : NULL;
}

static SQLHSTMT execute_direct(struct client *client, enum query query, const struct values *values)
{
    char sql[256];
    size_t size = 0;
    const SQLBIGINT *value = values->of;
    for (const char *at = queries[query]; *at; at++) {
        if (*at == '?')
            size += snprintf(sql + size, sizeof sql - size, "%lld", (long long)*value++);
        else
            sql[size++] = *at;
    }
    SQLHSTMT stmt = client->direct;
    return heard_on(client, stmt, SQLExecDirect(stmt, (SQLCHAR *)sql, size)) ? stmt : NULL;
}

static SQLHSTMT execute(struct client *client, enum query query, struct values *values)
{
    return client->prepares ? execute_prepared(client, query, values, 1)
                            : execute_direct(client, query, values);
}

bool client_run(struct client *client, enum query query, struct values values)
{
    return execute(client, query, &values) != NULL;
}

bool client_run_array(struct client *client, enum query query, struct values rows[ARRAY_ROWS])
{
    return execute_prepared(client, query, rows, ARRAY_ROWS) != NULL;
}

bool client_ask(struct client *client, enum query query, struct values values,
                struct answer *answer)
{
    *answer = (struct answer){0};
    SQLHSTMT stmt = execute(client, query, &values);
    if (!stmt)
        return false;
    SQLRETURN result;
    while (result = SQLFetch(stmt), heard_on(client, stmt, result) && result != SQL_NO_DATA) {
        SQLBIGINT value;
        assert_ok(STMT, stmt, SQLGetData(stmt, 1, SQL_C_SBIGINT, &value, 0, NULL));
        answer->sum += value;
        answer->rows++;
    }
    SQLFreeStmt(stmt, SQL_CLOSE);
    return result == SQL_NO_DATA;
}
