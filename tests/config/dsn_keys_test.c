/* DSNs written for other drivers, through the driver manager: what each key and OPTION bit does. */
#include "base/span.h"
#include "support/fixture.h"
#include "support/port.h"
#include "support/sandbox.h"

#include <stdlib.h>

#define AWKWARD_PASSWORD "p;a}s{s=é#"

static int start_server(void **state)
{
    (void)state;
    static const char *const options[] = {"--performance-schema=1", "--interactive-timeout=777",
                                          NULL};
    server = server_start(&(struct server_options){.options = options});
    server_sql(server, "CREATE USER awkward IDENTIFIED BY '" AWKWARD_PASSWORD "';"
                       "CREATE TABLE test.t (id BIGINT PRIMARY KEY, c CHAR(4));"
                       "INSERT INTO test.t VALUES (1, 'a');"
                       "CREATE DATABASE other; CREATE TABLE other.t (id INT)");
    return 0;
}

/* Under a name of its own. Unless `keys` has a PASSWORD, it also gets the server and a login. */
static const char *add_dsn(const char *keys)
{
    static char name[16];
    static int made;
    must_print(name, sizeof name, "d%d", ++made);
    odbc_add_ini("[%s]\nDriver=Turnout\n%s\n", name, keys);
    if (!strstr(keys, "PASSWORD"))
        odbc_add_ini("SERVER=%s\nUID=" ADMIN_USER "\nPWD=" ADMIN_PASSWORD "\nDB=test\n",
                     server->host);
    return name;
}

/* With no warning. */
static SQLHDBC connect_with(const char *keys)
{
    SQLHDBC dbc = odbc_allocate();
    assert_returns(DBC, dbc, SQLConnect(dbc, (SQLCHAR *)add_dsn(keys), SQL_NTS, NULL, 0, NULL, 0),
                   SQL_SUCCESS);
    return dbc;
}

static bool is_true(SQLHDBC dbc, const char *condition)
{
    return odbc_integer(dbc, "SELECT %s", condition) == 1;
}

static long long session_status(SQLHDBC dbc, const char *name)
{
    return strtoll(odbc_session_status(dbc, name), NULL, 10);
}

static SQLUINTEGER info_of(SQLHDBC dbc, SQLUSMALLINT item)
{
    SQLUINTEGER value = 0;
    assert_ok(DBC, dbc, SQLGetInfo(dbc, item, &value, sizeof value, NULL));
    return value;
}

/* Each of these tells whether a key's effect is to be seen on a connection. */

static bool counts_matched_rows(SQLHDBC dbc)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    SQLLEN rows = -1;
    odbc_try(stmt, "UPDATE t SET c = 'a'");
    SQLRowCount(stmt, &rows);
    return rows == 1;
}

static bool has_dynamic_cursors(SQLHDBC dbc)
{
    return info_of(dbc, SQL_SCROLL_OPTIONS) & SQL_SO_DYNAMIC;
}

static bool is_forward_only(SQLHDBC dbc)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    return SQLSetStmtAttr(stmt, SQL_ATTR_CURSOR_TYPE, (SQLPOINTER)SQL_CURSOR_STATIC, 0) ==
           SQL_SUCCESS_WITH_INFO;
}

static bool pads_text(SQLHDBC dbc)
{
    return strcmp(odbc_text(dbc, "SELECT c FROM t"), "a   ") == 0;
}

static bool qualifies_names(SQLHDBC dbc)
{
    char name[16] = "";
    SQLDescribeCol(odbc_query(dbc, "SELECT id FROM t"), 1, (SQLCHAR *)name, sizeof name, NULL, NULL,
                   NULL, NULL, NULL);
    return strcmp(name, "t.id") == 0;
}

static bool narrows_bigint(SQLHDBC dbc)
{
    SQLSMALLINT type = 0;
    SQLDescribeCol(odbc_query(dbc, "SELECT id FROM t"), 1, NULL, 0, NULL, &type, NULL, NULL, NULL);
    return type == SQL_INTEGER;
}

static bool compresses(SQLHDBC dbc)
{
    return strcmp(odbc_session_status(dbc, "Compression"), "ON") == 0;
}

static bool ignores_space(SQLHDBC dbc)
{
    return odbc_try(odbc_statement(dbc), "SELECT COUNT (*) FROM t") == SQL_SUCCESS;
}

static bool has_no_catalogs(SQLHDBC dbc)
{
    return info_of(dbc, SQL_CATALOG_USAGE) == 0;
}

static bool has_no_transactions(SQLHDBC dbc)
{
    return info_of(dbc, SQL_TXN_CAPABLE) == SQL_TC_NONE;
}

static bool finds_last_insert_by_null(SQLHDBC dbc)
{
    return is_true(dbc, "@@sql_auto_is_null");
}

static bool runs_batches(SQLHDBC dbc)
{
    return odbc_try(odbc_statement(dbc), "DO 1; DO 2") == SQL_SUCCESS;
}

static bool is_interactive(SQLHDBC dbc)
{
    return is_true(dbc, "@@wait_timeout = 777");
}

static bool ran_first_statement(SQLHDBC dbc)
{
    return is_true(dbc, "@@group_concat_max_len = 33");
}

static bool sent_attributes(SQLHDBC dbc)
{
    return is_true(dbc,
                   "COUNT(*) FROM performance_schema.session_connect_attrs WHERE "
                   "processlist_id = CONNECTION_ID() AND attr_name = 'b' AND attr_value = '2'");
}

static bool speaks_latin1(SQLHDBC dbc)
{
    return strcmp(odbc_text(dbc, "SELECT _utf8mb4 x'C3A9'"), "\xE9") == 0;
}

/* MySQL counts those that it repeats by itself too. */
static long long prepares_sent(SQLHDBC dbc)
{
    return session_status(dbc, "Com_stmt_prepare") - session_status(dbc, "Com_stmt_reprepare");
}

static long long prepares_for_two_runs(SQLHDBC dbc)
{
    long long before = prepares_sent(dbc);
    for (SQLINTEGER i = 0; i < 2; i++) {
        SQLHSTMT stmt = odbc_statement(dbc);
        SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_LONG, SQL_INTEGER, 0, 0, &i, 0, NULL);
        assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"DO ?", SQL_NTS));
        assert_ok(STMT, stmt, SQLExecute(stmt));
        odbc_free(stmt);
    }
    return prepares_sent(dbc) - before;
}

static bool prepares_in_client(SQLHDBC dbc)
{
    return prepares_for_two_runs(dbc) == 0;
}

static bool keeps_no_statements(SQLHDBC dbc)
{
    return prepares_for_two_runs(dbc) >= 2;
}

static bool prepares_direct_statements(SQLHDBC dbc)
{
    long long first = session_status(dbc, "Com_stmt_execute");
    long long second = session_status(dbc, "Com_stmt_execute");
    odbc_try(odbc_statement(dbc), "UPDATE t SET c = 'a'");
    return session_status(dbc, "Com_stmt_execute") - second > second - first;
}

static bool lists_every_database(SQLHDBC dbc)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt, SQLTables(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"t", SQL_NTS, NULL, 0));
    return strstr(odbc_rows(stmt), "other") != NULL;
}

static SQLRETURN list_schema(SQLHSTMT stmt)
{
    return SQLTables(stmt, NULL, 0, (SQLCHAR *)"other", SQL_NTS, NULL, 0, NULL, 0);
}

static bool refuses_schemas(SQLHDBC dbc)
{
    return list_schema(odbc_statement(dbc)) == SQL_ERROR;
}

static bool ignores_schemas(SQLHDBC dbc)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt, list_schema(stmt));
    return strstr(odbc_rows(stmt), "other") == NULL;
}

static void each_key_and_bit_has_its_effect(void **state)
{
    (void)state;
    static const struct {
        bool (*is_seen)(SQLHDBC dbc);
        const char *spellings[4];
    } effects[] = {
        {counts_matched_rows, {"FOUND_ROWS=1", "OPTION=3", "OPTIONS=2"}},
        {has_dynamic_cursors, {"DYNAMIC_CURSOR=1", "OPTION=32"}},
        {pads_text, {"PAD_SPACE=1", "OPTION=512"}},
        {qualifies_names, {"FULL_COLUMN_NAMES=1", "OPTION=1024"}},
        {compresses, {"COMPRESSED_PROTO=1", "OPTION=2048"}},
        {ignores_space, {"IGNORE_SPACE=1", "OPTION=4096"}},
        {narrows_bigint, {"NO_BIGINT=1", "NOBIGINT=1", "OPTION=16384"}},
        {has_no_catalogs, {"NO_CATALOG=1", "OPTION=32768"}},
        {has_no_transactions, {"NO_TRANSACTIONS=1", "OPTION=262144"}},
        {is_forward_only, {"FORWARD_CURSOR=1", "FORWARDONLY=1", "OPTION=2097152"}},
        {finds_last_insert_by_null, {"AUTO_IS_NULL=1", "OPTION=8388608"}},
        {runs_batches, {"MULTI_STATEMENTS=1", "OPTION=67108864"}},
        {is_interactive, {"INTERACTIVE=1"}},
        {ran_first_statement,
         {"INITSTMT=SET group_concat_max_len = 33",
          "sessionVariables=sql_mode='';group_concat_max_len=33"}},
        {sent_attributes, {"ATTR=a=1,b=2", "ATTR={a=1, b=2}"}},
        {speaks_latin1, {"CHARSET=latin1"}},
        {prepares_in_client, {"NO_SSPS=1", "PREPONCLIENT=1"}},
        {keeps_no_statements, {"PSCACHESIZE=0"}},
        {prepares_direct_statements, {"EDSERVER=1"}},
        {refuses_schemas, {"NO_SCHEMA=1"}},
        {ignores_schemas, {"SCHEMANOERROR=1"}},
        {lists_every_database, {"NULLISCURRENT=0"}},
    };
    for (size_t i = 0; i < COUNT_OF(effects); i++) {
        const char *const *spellings = effects[i].spellings;
        /* The list ends in NULL, which stands for a DSN without the key. */
        for (size_t k = 0; k == 0 || spellings[k - 1]; k++) {
            SQLHDBC dbc = connect_with(spellings[k] ? spellings[k] : "");
            if (effects[i].is_seen(dbc) != (spellings[k] != NULL))
                support_fail(spellings[k] ? "%s has no effect" : "The effect of %s is always there",
                             spellings[spellings[k] ? k : 0]);
            odbc_close(dbc);
        }
    }
}

static void keys_with_no_meaning_here_are_accepted_in_silence(void **state)
{
    (void)state;
    /* OPTION has every bit but USE_MYCNF's, which would read this user's files. */
    SQLHDBC dbc = connect_with(
        "Description=x\nSAVEFILE=x\nFILEDSN=x\nTrace=No\nNO_PROMPT=1\nMULTI_HOST=1\nPLUGIN_DIR=/x\n"
        "PREFETCH=100\nBIG_PACKETS=1\nNO_CACHE=1\nSTREAMRS=1\nCOLUMN_SIZE_S32=1\n"
        "NOLOCALINFILE=1\nSOCKET=\nINITSTMT=\nPORT=0\n"
        "OPTION=4294901759");
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "1");
    odbc_close(dbc);
}

static void each_name_for_the_place_and_the_login_is_followed(void **state)
{
    (void)state;
    const char *address = server->address, *login = "PASSWORD=" ADMIN_PASSWORD "\nDB=other";
    struct {
        char *keys;
        bool over_socket;
    } cases[] = {
        {must_format("SERVERNAME=%s\nPORT=%d\nUSER=admin\n%s", address, server->port, login),
         false},
        {must_format("HOST=%s\nSOCKET=/none\nUSERNAME=admin\n%s", server->host, login), false},
        {must_format("SOCKET=%s\nPORT=%d\nUID=admin\n%s", server->socket, port_reserve(), login),
         true},
        {must_format("SERVER=localhost\nSOCKET=%s\nTCPIP=1\nPORT=%d\nUID=admin\n%s", server->socket,
                     server->port, login),
         false},
        {must_format("URL=jdbc:mysql://127.0.0.1:%d,%s/test?user=admin\n%s", port_reserve(),
                     server->host, login),
         false},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SQLHDBC dbc = connect_with(cases[i].keys);
        assert_string_equal(odbc_text(dbc, "SELECT USER(), DATABASE()"),
                            cases[i].over_socket ? "admin@localhost,other"
                                                 : "admin@127.0.0.1,other");
        odbc_close(dbc);
        free(cases[i].keys);
    }
}

/* The DSN gives the port, so that nothing could go to the default one. */
static void option_files_supply_the_place_the_login_and_the_session(void **state)
{
    (void)state;
    char *text = must_format("[client]\nhost=localhost\nsocket=%s\nuser=awkward\n"
                             "password='" AWKWARD_PASSWORD "'\n"
                             "[odbc]\ncompress\ninit-command=SET group_concat_max_len = 33\n",
                             server->socket);
    free(sandbox_write(".my.cnf", "w", text));
    free(text);
    setenv("HOME", sandbox_folder(), 1);
    odbc_add_ini("[cnf]\nDriver=Turnout\nPORT=%d\n", server->port);

    SQLHDBC dbc = odbc_connect("DSN=cnf;USE_MYCNF=1");
    assert_string_equal(odbc_text(dbc, "SELECT USER()"), "awkward@localhost");
    assert_true(compresses(dbc) && ran_first_statement(dbc));
    odbc_close(dbc);
    dbc = odbc_connect("DSN=cnf;OPTION=65536;SERVER=%s", server->address);
    assert_string_equal(odbc_text(dbc, "SELECT USER()"), "awkward@127.0.0.1");
    assert_ok(DBC, dbc, SQLDisconnect(dbc));
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "DSN=cnf;SERVER=%s;UID=awkward", server->address),
                 "28000");
    odbc_close(dbc);
}

static void auto_reconnect_revives_a_dead_connection(void **state)
{
    (void)state;
    static const char *const spellings[] = {"AUTO_RECONNECT=1", "OPTION=4194304", "OPTION=0"};
    struct relay *relay = relay_start(server->address, server->port);
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        SQLHDBC dbc =
            odbc_connect("SERVER=%s;retriesAllDown=1;%s", relay_host(relay), spellings[i]);
        SQLHSTMT stmt = odbc_statement(dbc);
        relay_strike(relay, RELAY_CUT_HOST);
        assert_returns(STMT, stmt, odbc_try(stmt, "SELECT 1"), SQL_ERROR);
        relay_reset(relay);
        assert_int_equal(odbc_try(stmt, "SELECT 1") != SQL_ERROR, i + 1 < COUNT_OF(spellings));
        odbc_close(dbc);
    }
    relay_destroy(relay);
}

/* Without its key, each call would wait for 30 seconds or for ever. */
static void timeouts_in_seconds_end_a_wait(void **state)
{
    (void)state;
    struct relay *relay = relay_start(server->address, server->port);
    SQLHDBC dbc = odbc_allocate();
    relay_set_door(relay, RELAY_NO_GREETING);
    int64_t began = monotonic_us();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s;CONN_TIMEOUT=1", relay_host(relay)),
                 "08001");
    assert_in_range(monotonic_us() - began, 900000, 25000000);
    odbc_close(dbc);

    relay_reset(relay);
    dbc = odbc_connect("SERVER=%s;READTIMEOUT=1;haMode=failover", relay_host(relay));
    relay_strike(relay, RELAY_SILENCE_LINK);
    SQLHSTMT stmt = odbc_statement(dbc);
    began = monotonic_us();
    assert_returns(STMT, stmt, odbc_try(stmt, "UPDATE t SET c = 'a'"), SQL_ERROR);
    assert_true(monotonic_us() - began >= 900000);
    odbc_close(dbc);
    relay_destroy(relay);
}

/* The sockets on the way to a frozen server take some megabytes, and then no more. */
static void a_stalled_send_ends_after_the_write_timeout(void **state)
{
    (void)state;
    struct relay *relay = relay_start(server->address, server->port);
    SQLHDBC dbc = odbc_connect("SERVER=%s;WRITETIMEOUT=1;retriesAllDown=1", relay_host(relay));
    SQLHSTMT stmt = odbc_statement(dbc);
    relay_set_door(relay, RELAY_REFUSE);
    server_freeze(server);
    SQLRETURN result = odbc_try(stmt, "DO '%*s'", 48 * 1024 * 1024, "");
    server_thaw(server);
    assert_returns(STMT, stmt, result, SQL_ERROR);
    odbc_close(dbc);
    relay_destroy(relay);
}

static void assert_user(SQLHDBC dbc, const char *user)
{
    assert_string_equal(odbc_text(dbc, "SELECT SUBSTRING_INDEX(USER(), '@', 1)"), user);
    assert_ok(DBC, dbc, SQLDisconnect(dbc));
}

static void a_password_with_braces_logs_in_as_the_callers_user(void **state)
{
    (void)state;
    char *keys = must_format("SERVER=%s\nUSER=admin\nPASSWORD=" ADMIN_PASSWORD, server->host);
    const char *dsn = add_dsn(keys);
    SQLHDBC dbc = odbc_allocate();
    assert_ok(DBC, dbc,
              SQLConnect(dbc, (SQLCHAR *)dsn, SQL_NTS, (SQLCHAR *)"awkward", SQL_NTS,
                         (SQLCHAR *)AWKWARD_PASSWORD, SQL_NTS));
    assert_user(dbc, "awkward");

    char given[128], output[256];
    must_print(given, sizeof given, "DSN=%s;UID=awkward;PWD={p;a}}s{s=é#}", dsn);
    assert_ok(DBC, dbc,
              SQLDriverConnect(dbc, NULL, (SQLCHAR *)given, SQL_NTS, (SQLCHAR *)output,
                               sizeof output, NULL, SQL_DRIVER_NOPROMPT));
    assert_user(dbc, "awkward");
    assert_ok(DBC, dbc, odbc_try_connect(dbc, "%s", output));
    assert_user(dbc, "awkward");

    assert_fails(DBC, dbc, odbc_try_connect(dbc, "DSN=%s;UID=awkward;PWD={zq;zq", dsn), "HY000");
    assert_null(strstr(odbc_diagnostics(SQL_HANDLE_DBC, dbc), "zq"));
    odbc_close(dbc);
    free(keys);
}

static void a_dsn_as_people_write_it_connects(void **state)
{
    (void)state;
    char hosts[2048] = "";
    for (int port = port_reserve(); strlen(hosts) < 1500;)
        must_print(hosts + strlen(hosts), 32, "127.0.0.1:%d , ", port);
    char *keys = must_format("hamode = Sequential\r\n server = %s%s ,\r\n; c\r\nuser\t= awkward\r\n"
                             "PASSWORD = " AWKWARD_PASSWORD " \r\nFound_Rows = Yes\r",
                             hosts, server->host);
    SQLHDBC dbc = connect_with(keys);
    assert_user(dbc, "awkward");
    odbc_close(dbc);
    free(keys);
}

static void faults_reach_the_application_with_their_cause(void **state)
{
    (void)state;
    SQLHDBC dbc = odbc_allocate();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "DSN=%s", add_dsn("haMode=ring")), "HY000");
    assert_message(DBC, dbc, "haMode cannot be 'ring'; it accepts none, failover");
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s0000", server->host), "HY000");
    assert_message(DBC, dbc, "SERVER: entry 1");

    char *keys = must_format("SERVER=%s\nUID=admin\nPASSWORD=\"" ADMIN_PASSWORD "\"", server->host);
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "DSN=%s", add_dsn(keys)), "28000");
    assert_message(DBC, dbc, "only braces quote");
    free(keys);

    assert_warns(DBC, dbc, odbc_try_connect(dbc, "DSN=%s", add_dsn("FOUND_ROW=1")), "01S00");
    assert_message(DBC, dbc, "the nearest known key is FOUND_ROWS");
    assert_user(dbc, "admin");
    odbc_close(dbc);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_key_and_bit_has_its_effect),
        cmocka_unit_test(keys_with_no_meaning_here_are_accepted_in_silence),
        cmocka_unit_test(each_name_for_the_place_and_the_login_is_followed),
        cmocka_unit_test(option_files_supply_the_place_the_login_and_the_session),
        cmocka_unit_test(auto_reconnect_revives_a_dead_connection),
        cmocka_unit_test(timeouts_in_seconds_end_a_wait),
        cmocka_unit_test(a_stalled_send_ends_after_the_write_timeout),
        cmocka_unit_test(a_password_with_braces_logs_in_as_the_callers_user),
        cmocka_unit_test(a_dsn_as_people_write_it_connects),
        cmocka_unit_test(faults_reach_the_application_with_their_cause),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
