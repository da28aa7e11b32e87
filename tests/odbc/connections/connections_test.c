/* A connection's life, attributes, diagnostics, timeouts and cancelling. */
#include "base/span.h"
#include "support/one_server.h"

#include <pthread.h>
#include <turnout.h>

#define dbc_ok(call) assert_returns(DBC, dbc, call, SQL_SUCCESS)

static void start_unconnected(void)
{
    odbc_close(dbc);
    dbc = odbc_allocate();
}

static const char *text_attribute(SQLINTEGER attribute)
{
    static char text[64];
    dbc_ok(SQLGetConnectAttr(dbc, attribute, text, sizeof text, NULL));
    return text;
}

static void attributes_set_before_connecting_outlast_a_reset(void **state)
{
    (void)state;
    start_unconnected();
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_COMMITTED);
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    dbc_ok(SQLSetConnectAttr(dbc, SQL_ATTR_CURRENT_CATALOG, "information_schema", SQL_NTS));
    dbc_ok(odbc_try_connect(dbc, "SERVER=%s", server->host));
    assert_string_equal(odbc_text(dbc, "SELECT @@autocommit, DATABASE()"), "0,information_schema");
    assert_contains(odbc_text(dbc, "SHOW VARIABLES LIKE 't%%_isolation'"), "READ-COMMITTED");
    stmt = odbc_statement(dbc);
    fails(run("DELETE FROM test.t"), "25006");

    odbc_exec(dbc, "USE test");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_ON);
    odbc_set(dbc, SQL_ATTR_RESET_CONNECTION, SQL_RESET_CONNECTION_YES);
    assert_string_equal(odbc_text(dbc, "SELECT @@autocommit, DATABASE()"), "0,information_schema");
    fails(run("DELETE FROM test.t"), "25006");
}

static void attributes_follow_what_sql_text_changes(void **state)
{
    (void)state;
    odbc_exec(dbc, "USE information_schema");
    odbc_exec(dbc, "SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE");
    odbc_exec(dbc, "SET autocommit = 0");
    assert_string_equal(text_attribute(SQL_ATTR_CURRENT_CATALOG), "information_schema");
    assert_int_equal(odbc_get(dbc, SQL_ATTR_TXN_ISOLATION), SQL_TXN_SERIALIZABLE);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_AUTOCOMMIT), SQL_AUTOCOMMIT_OFF);
    assert_string_equal(text_attribute(TURNOUT_ATTR_CURRENT_HOST), server->host);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_PACKET_SIZE),
                     server_integer(server, "SELECT @@max_allowed_packet"));
    assert_fails(DBC, dbc, SQLSetConnectAttr(dbc, SQL_ATTR_CURRENT_CATALOG, "missing", SQL_NTS),
                 "42000");
    assert_fails(DBC, dbc, SQLSetConnectAttr(dbc, 4242, NULL, 0), "HY092");
}

static void transactions_commit_and_roll_back(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    ok(run("DELETE FROM t WHERE id = 1"));
    dbc_ok(SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_ROLLBACK));
    ok(run("DELETE FROM t WHERE id = 2"));
    assert_ok(ENV, odbc_environment(), SQLEndTran(SQL_HANDLE_ENV, odbc_environment(), SQL_COMMIT));
    ok(run("DELETE FROM t WHERE id = 3"));
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_ON);
    assert_table("SELECT id FROM t WHERE id < 5", "1;4");
    fixture_connect("NO_TRANSACTIONS=1");
    assert_fails(DBC, dbc, SQLSetConnectAttr(dbc, SQL_ATTR_AUTOCOMMIT, NULL, 0), "HYC00");
    start_unconnected();
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s;NO_TRANSACTIONS=1", server->host),
                 "HYC00");
}

static void only_uncommitted_changes_hold_up_a_disconnect(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    ok(run("DELETE FROM t WHERE id = 1"));
    assert_fails(DBC, dbc, SQLDisconnect(dbc), "25000");
    dbc_ok(SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    ok(run("SELECT * FROM t"));
    dbc_ok(SQLDisconnect(dbc));

    fixture_open(NULL);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    ok(run("DELETE FROM t WHERE id = 2"));
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_ON);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    ok(run("SELECT COUNT(*) INTO @rows FROM t"));
    dbc_ok(SQLDisconnect(dbc));
}

static void changes_made_by_stored_code_hold_up_a_disconnect_too(void **state)
{
    (void)state;
    static const char *const writes[] = {"SELECT wipe()", "EXECUTE wiping", "CALL wipe_and_fail()"};
    server_sql(server, "CREATE FUNCTION wipe() RETURNS INT DETERMINISTIC BEGIN DELETE FROM t; "
                       "RETURN 1; END;"
                       "CREATE PROCEDURE wipe_and_fail() BEGIN DELETE FROM t; "
                       "SIGNAL SQLSTATE '45000'; END");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "PREPARE wiping FROM 'DELETE FROM t'");
    for (size_t i = 0; i < 2 * COUNT_OF(writes); i++) {
        odbc_try(stmt, "%s", writes[i / 2]);
        if (i % 2)
            assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM t"), 0);
        assert_fails(DBC, dbc, SQLDisconnect(dbc), "25000");
        dbc_ok(SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_ROLLBACK));
    }
}

static void a_reset_leaves_nothing_of_the_last_borrower(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_set(dbc, SQL_ATTR_CONNECTION_TIMEOUT, 50);
    odbc_exec(dbc, "SET @secret = 1");
    ok(run("DELETE FROM t"));
    odbc_set(dbc, SQL_ATTR_RESET_CONNECTION, SQL_RESET_CONNECTION_YES);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_TIMEOUT), 0);
    assert_string_equal(odbc_text(dbc, "SELECT @secret, @@autocommit"), "NULL,1");
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM t"), 7);
}

static void browsing_asks_for_what_is_missing_and_then_connects(void **state)
{
    (void)state;
    char keys[256];
    char answer[1024];
    start_unconnected();
    assert_returns(DBC, dbc,
                   SQLBrowseConnect(dbc, (SQLCHAR *)"DRIVER=Turnout", SQL_NTS, (SQLCHAR *)answer,
                                    sizeof answer, NULL),
                   SQL_NEED_DATA);
    assert_contains(answer, "SERVER");
    must_print(keys, sizeof keys, "SERVER=%s;" APP_LOGIN, server->host);
    dbc_ok(SQLBrowseConnect(dbc, (SQLCHAR *)keys, SQL_NTS, (SQLCHAR *)answer, sizeof answer, NULL));
    assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), "test");
    dbc_ok(SQLDisconnect(dbc));

    SQLSMALLINT length = 0;
    assert_warns(DBC, dbc,
                 SQLDriverConnect(dbc, NULL, (SQLCHAR *)answer, SQL_NTS, (SQLCHAR *)keys, 8,
                                  &length, SQL_DRIVER_NOPROMPT),
                 "01004");
    assert_int_equal(length, strlen(answer));
    assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), "test");
}

static void an_idle_link_that_the_server_closed_is_replaced(void **state)
{
    (void)state;
    long long id = odbc_integer(dbc, "SELECT CONNECTION_ID()");
    odbc_exec(dbc, "SET wait_timeout = 1");
    wait_until(server_integer(server,
                              "SELECT COUNT(*) FROM information_schema.PROCESSLIST WHERE ID = %lld",
                              id) == 0);
    ok(run("DELETE FROM t WHERE id = 1"));
    assert_int_equal(row_count(), 1);
}

static void a_dead_connection_says_so_and_its_handle_can_connect_again(void **state)
{
    (void)state;
    struct relay *relay = relay_start(server->address, server->port);
    start_unconnected();
    dbc_ok(odbc_try_connect(dbc, "SERVER=%s;retriesAllDown=1", relay_host(relay)));
    stmt = odbc_statement(dbc);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
    relay_strike(relay, RELAY_CUT_HOST);
    fails(run("SELECT 1"), "08S01");
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_TRUE);
    fails(run("SELECT 1"), "08003");
    dbc_ok(SQLDisconnect(dbc));
    dbc_ok(odbc_try_connect(dbc, "SERVER=%s", server->host));
    assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
    relay_destroy(relay);
}

static void the_login_timeout_ends_a_silent_connect(void **state)
{
    (void)state;
    struct relay *relay = relay_start(server->address, server->port);
    relay_set_door(relay, RELAY_NO_GREETING);
    start_unconnected();
    odbc_set(dbc, SQL_ATTR_LOGIN_TIMEOUT, 1);
    assert_fails(DBC, dbc,
                 odbc_try_connect(dbc, "SERVER=%s;connectTimeout=600000", relay_host(relay)),
                 "HYT00");
    relay_destroy(relay);
}

static SQLHDBC lock_first_row(void)
{
    SQLHDBC holder = odbc_connect("SERVER=%s", server->host);
    odbc_exec(holder, "BEGIN");
    odbc_exec(holder, "UPDATE t SET n = 0 WHERE id = 1");
    return holder;
}

static void assert_update_was_stopped(SQLHDBC holder)
{
    odbc_close(holder);
    ok(set_number(SQL_ATTR_QUERY_TIMEOUT, 0));
    ok(run("SELECT n FROM t WHERE id = 1 FOR UPDATE"));
    assert_string_equal(odbc_rows(stmt), "10");
}

static void the_query_timeout_stops_a_blocked_update(void **state)
{
    (void)state;
    SQLHDBC holder = lock_first_row();
    ok(set_number(SQL_ATTR_QUERY_TIMEOUT, 1));
    fails(run("UPDATE t SET n = 1 WHERE id = 1"), "HYT00");
    assert_update_was_stopped(holder);
}

static void *cancel_when_blocked(void *uses_handle)
{
    wait_until(server_sessions(server, "info LIKE 'UPDATE t SET n = 1%'") == 1);
    intptr_t code = uses_handle ? SQLCancelHandle(SQL_HANDLE_STMT, stmt) : SQLCancel(stmt);
    return (void *)code;
}

static void another_thread_cancels_a_blocked_update(void **state)
{
    (void)state;
    for (intptr_t uses_handle = 0; uses_handle < 2; uses_handle++) {
        SQLHDBC holder = lock_first_row();
        pthread_t thread;
        void *code = &code;
        assert_int_equal(pthread_create(&thread, NULL, cancel_when_blocked, (void *)uses_handle),
                         0);
        SQLRETURN stopped = run("UPDATE t SET n = 1 WHERE id = 1");
        pthread_join(thread, &code);
        assert_null(code);
        fails(stopped, "HY008");
        assert_update_was_stopped(holder);
    }
}

static void a_cancel_between_calls_does_not_stop_the_next(void **state)
{
    (void)state;
    ok(SQLCancel(stmt));
    ok(run("SELECT SLEEP(0.2)"));
    assert_string_equal(odbc_rows(stmt), "0");
}

static long long totals[3];

static void count_on_own_statement(int thread)
{
    for (int i = 0; i < 100; i++)
        totals[thread] += odbc_integer(dbc, "SELECT SUM(n) FROM t");
}

static void threads_may_share_a_connection(void **state)
{
    (void)state;
    run_together(COUNT_OF(totals), count_on_own_statement);
    for (size_t i = 0; i < COUNT_OF(totals); i++)
        assert_int_equal(totals[i], 28000);
}

static const char *diagnostic_text(SQLSMALLINT record, SQLSMALLINT field)
{
    static char text[256];
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, record, field, text, sizeof text, NULL));
    return text;
}

static void diagnostics_have_every_field(void **state)
{
    (void)state;
    SQLINTEGER number = 0;
    SQLLEN count = 0;
    fails(run("UPDATE t SET missing = 1"), "42S22");
    assert_contains(diagnostic_text(1, SQL_DIAG_MESSAGE_TEXT), "[Turnout][M");
    assert_string_equal(diagnostic_text(1, SQL_DIAG_CLASS_ORIGIN), "ISO 9075");
    assert_string_equal(diagnostic_text(1, SQL_DIAG_SUBCLASS_ORIGIN), "ODBC 3.0");
    assert_string_equal(diagnostic_text(1, SQL_DIAG_CONNECTION_NAME), server->host);
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, 1, SQL_DIAG_NATIVE, &number, 0, NULL));
    assert_int_equal(number, 1054);
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, 0, SQL_DIAG_NUMBER, &number, 0, NULL));
    assert_int_equal(number, 1);
    ends(SQLGetDiagField(SQL_HANDLE_STMT, stmt, 2, SQL_DIAG_NATIVE, &number, 0, NULL));

    ok(run("/* why */ DELETE FROM t WHERE id > 4"));
    assert_string_equal(diagnostic_text(0, SQL_DIAG_DYNAMIC_FUNCTION), "DELETE WHERE");
    ok(SQLGetDiagField(SQL_HANDLE_STMT, stmt, 0, SQL_DIAG_ROW_COUNT, &count, 0, NULL));
    assert_int_equal(count, 3);
}

static void diagnostics_name_the_kind_of_statement(void **state)
{
    (void)state;
    static const char *const kinds[][2] = {
        {"(SELECT 1)", "SELECT CURSOR"},
        {"create unique index k on t (n)", "CREATE INDEX"},
        {"CREATE OR REPLACE VIEW v AS SELECT 1", "CREATE VIEW"},
        {"{call p()}", "CALL"},
        {"UPDATE t SET n = 1 WHERE CURRENT OF c", "DYNAMIC UPDATE CURSOR"},
        {"DELETE FROM t WHERE CURRENT OF c", "DYNAMIC DELETE CURSOR"},
        {"DO 1", ""},
    };
    server_sql(server, "CREATE PROCEDURE p() DO 1");
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        ok(prepare(kinds[i][0]));
        assert_string_equal(diagnostic_text(0, SQL_DIAG_DYNAMIC_FUNCTION), kinds[i][1]);
    }
}

static void server_errors_get_the_states_that_odbc_defines(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE strict (a INT NOT NULL, b ENUM('x'), KEY k (a))");
    fails(run("INSERT INTO strict (b) VALUES ('x')"), "23000");
    fails(run("INSERT INTO strict VALUES ('text', 'x')"), "22018");
    fails(run("INSERT INTO strict VALUES (1, 'y')"), "22001");
    fails(run("CREATE INDEX k ON strict (b)"), "42S11");
    fails(run("SELECT a FROM strict, strict again"), "42000");
}

static void the_function_list_has_the_optional_functions(void **state)
{
    (void)state;
    SQLUSMALLINT all[SQL_API_ODBC3_ALL_FUNCTIONS_SIZE];
    dbc_ok(SQLGetFunctions(dbc, SQL_API_ODBC3_ALL_FUNCTIONS, all));
    assert_true(SQL_FUNC_EXISTS(all, SQL_API_SQLBULKOPERATIONS));
    assert_true(SQL_FUNC_EXISTS(all, SQL_API_SQLDESCRIBEPARAM));
    assert_true(SQL_FUNC_EXISTS(all, SQL_API_SQLCANCELHANDLE));
}

static void an_odbc_2_application_gets_odbc_2_answers(void **state)
{
    (void)state;
    SQLHENV env = NULL;
    odbc_close(dbc);
    assert_int_equal(SQLAllocEnv(&env), SQL_SUCCESS);
    assert_int_equal(SQLAllocConnect(env, &dbc), SQL_SUCCESS);
    dbc_ok(odbc_try_connect(dbc, "SERVER=%s", server->host));
    dbc_ok(SQLSetConnectOption(dbc, SQL_MAX_ROWS, 5));
    dbc_ok(SQLAllocStmt(dbc, &stmt));
    ok(SQLSetScrollOptions(stmt, SQL_CONCUR_READ_ONLY, SQL_SCROLL_STATIC, 2));
    ok(run("DELETE FROM t WHERE id = 99"));

    char sqlstate[6];
    char message[256];
    assert_int_equal(run("SELECT * FROM missing"), SQL_ERROR);
    ok(SQLError(env, dbc, stmt, (SQLCHAR *)sqlstate, NULL, (SQLCHAR *)message, sizeof message,
                NULL));
    assert_string_equal(sqlstate, "S0002");

    DATE_STRUCT days[2];
    SQLUSMALLINT statuses[2];
    SQLULEN fetched = 0;
    SQLLEN number = 0;
    ok(run("SELECT MAKEDATE(2024, id), 1.25 FROM t ORDER BY id"));
    ok(SQLColAttributes(stmt, 1, SQL_COLUMN_TYPE, NULL, 0, NULL, &number));
    assert_int_equal(number, SQL_DATE);
    ok(SQLColAttributes(stmt, 2, SQL_COLUMN_SCALE, NULL, 0, NULL, &number));
    assert_int_equal(number, 2);
    ok(SQLColAttributes(stmt, 1, SQL_COLUMN_LENGTH, NULL, 0, NULL, &number));
    assert_int_equal(number, sizeof(DATE_STRUCT));
    ok(SQLBindCol(stmt, 1, SQL_C_DATE, days, 0, NULL));
    ok(SQLExtendedFetch(stmt, SQL_FETCH_LAST, 0, &fetched, statuses));
    assert_int_equal(fetched, 2);
    assert_int_equal(days[1].day, 5);
    ok(SQLFreeStmt(stmt, SQL_CLOSE));

    SQLINTEGER id = 3;
    ok(SQLSetParam(stmt, 1, SQL_C_LONG, SQL_INTEGER, 0, 0, &id, NULL));
    dbc_ok(SQLSetConnectOption(dbc, SQL_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF));
    ok(run("DELETE FROM t WHERE id > ?"));
    dbc_ok(SQLTransact(env, dbc, SQL_COMMIT));
    assert_table("SELECT COUNT(*) FROM t", "3");
    fixture_close(NULL);
    assert_int_equal(SQLFreeEnv(env), SQL_SUCCESS);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(attributes_set_before_connecting_outlast_a_reset),
        on_one_server(attributes_follow_what_sql_text_changes),
        on_one_server(transactions_commit_and_roll_back),
        on_one_server(only_uncommitted_changes_hold_up_a_disconnect),
        on_one_server(changes_made_by_stored_code_hold_up_a_disconnect_too),
        on_one_server(a_reset_leaves_nothing_of_the_last_borrower),
        on_one_server(browsing_asks_for_what_is_missing_and_then_connects),
        on_one_server(an_idle_link_that_the_server_closed_is_replaced),
        on_one_server(a_dead_connection_says_so_and_its_handle_can_connect_again),
        on_one_server(the_login_timeout_ends_a_silent_connect),
        on_one_server(the_query_timeout_stops_a_blocked_update),
        on_one_server(another_thread_cancels_a_blocked_update),
        on_one_server(a_cancel_between_calls_does_not_stop_the_next),
        on_one_server(threads_may_share_a_connection),
        on_one_server(diagnostics_have_every_field),
        on_one_server(diagnostics_name_the_kind_of_statement),
        on_one_server(server_errors_get_the_states_that_odbc_defines),
        on_one_server(the_function_list_has_the_optional_functions),
        on_one_server(an_odbc_2_application_gets_odbc_2_answers),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
