/* Connection strings, URLs and sessions that were written for other drivers, on a real server. */
#include "base/span.h"
#include "support/lineup.h"
#include "support/sandbox.h"

#include <stdlib.h>

#define VENDORS "compatibility=vendors;"
#define SESSION "SELECT @@autocommit, @@tx_isolation, @@time_zone, @@collation_connection"
#define CHARSETS                                                                                   \
    "SELECT @@character_set_client, @@character_set_connection, @@character_set_results"
#define JAVA_SESSION                                                                               \
    "autocommit=false&transactionIsolation=READ_COMMITTED&timezone=GMT+8&"                         \
    "connectionCollation=utf8mb4_bin"

static int start_server(void **state)
{
    lineup_start_server(state);
    free(sandbox_write("odbcinst.ini", "a",
                       "[Turnout Compatible]\nDriver=" DRIVER_PATH "\nUsageCount=1\nThreading=0\n"
                       "FileUsage=1\nCPTimeout=0\ncompatibility=vendors\n"));
    return 0;
}

static const char *session_of(SQLHDBC connection)
{
    return odbc_text(connection, "%s", installation_spell(SESSION));
}

static void the_drivers_name_chooses_the_behaviour_and_the_pool(void **state)
{
    (void)state;
    const char *names[] = {"Turnout", "Turnout Compatible"};
    long long ids[4];
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        SQLHDBC pooled = lineup_connect("DRIVER={%s};SERVER=%s;pooling=1;CHARSET=latin1",
                                        names[i % 2], lineup.host[0]);
        assert_string_equal(odbc_text(pooled, "SELECT @@character_set_client"),
                            i % 2 ? "latin1" : "utf8mb4");
        ids[i] = odbc_integer(pooled, "SELECT CONNECTION_ID()");
        lineup_close(pooled);
    }
    assert_int_not_equal(ids[0], ids[1]);
    assert_int_equal(ids[0], ids[2]);
    assert_int_equal(ids[1], ids[3]);
}

static void a_length_may_run_past_the_nul(void **state)
{
    (void)state;
    char text[600];
    memset(text, ';', sizeof text);
    text[sizeof text - 1] = '\xFF';
    must_print(text, sizeof text, "DRIVER=Turnout;SERVER=%s;GET_SERVER_PUBLIC_KEY=1;" APP_LOGIN,
               server->host);
    SQLWCHAR wide[COUNT_OF(text)];
    for (size_t i = 0; i < COUNT_OF(text); i++)
        wide[i] = i <= strlen(text) ? (SQLWCHAR)text[i] : 0xD800;
    odbc_add_ini("[padded]\nDriver=Turnout\nSERVER=%s\nGET_SERVER_PUBLIC_KEY=1\n", server->host);
    SQLCHAR dsn[16] = "padded\0x", user[32] = APP_USER "\0\xFF", password[32] = APP_PASSWORD "\0x";
    SQLCHAR out[sizeof text];
    SQLSMALLINT length = 0;

    for (int way = 0; way < 4; way++) {
        SQLHDBC padded = lineup_allocate();
        SQLRETURN result;
        if (way == 0)
            result = SQLDriverConnect(padded, NULL, (SQLCHAR *)text, sizeof text, NULL, 0, NULL,
                                      SQL_DRIVER_NOPROMPT);
        else if (way == 1)
            result = SQLDriverConnectW(padded, NULL, wide, COUNT_OF(wide), NULL, 0, NULL,
                                       SQL_DRIVER_NOPROMPT);
        else if (way == 2)
            result =
                SQLConnect(padded, dsn, sizeof dsn, user, sizeof user, password, sizeof password);
        else
            result = SQLBrowseConnect(padded, (SQLCHAR *)text, (SQLSMALLINT)(strlen(text) + 9), out,
                                      sizeof out, &length);
        assert_returns(DBC, padded, result, SQL_SUCCESS);
        assert_contains(odbc_text(padded, "SELECT USER()"), APP_USER "@");
    }
}

static void the_write_timeout_is_only_ever_raised(void **state)
{
    (void)state;
    const char *const keys[] = {"",
                                "sessionTracking=no",
                                "sessionTracking=no;pooling=1",
                                "sessionTracking=no;pooling=1",
                                "NO_SSPS=1",
                                "INITSTMT=DO 1"};
    const int limits[][2] = {{28800, 28800}, {60, 3600}};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        server_sql(server, "SET GLOBAL net_write_timeout = %d", limits[i][0]);
        for (size_t k = 0; k < COUNT_OF(keys); k++) {
            SQLHDBC slow = lineup_connect("%s", keys[k]);
            assert_int_equal(odbc_integer(slow, "SELECT @@net_write_timeout"), limits[i][1]);
            lineup_close(slow);
        }
        lineup_reconnect("sessionTracking=no;sessionVariables=net_write_timeout=9");
        assert_int_equal(odbc_integer(dbc, "SELECT @@net_write_timeout"), 9);
    }
    for (size_t k = 0; k < 2; k++) {
        lineup_mend(0);
        lineup_connect("%s", keys[k]);
        assert_int_equal(relay_counts(lineup.relays[0]).requests, 2);
    }
}

static void disconnecting_with_changes_rolls_back_only_for_the_vendors(void **state)
{
    (void)state;
    const char *const keys[] = {"", VENDORS, VENDORS "pooling=1"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        SQLHDBC writer = lineup_connect("%s", keys[i]);
        odbc_set(writer, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
        odbc_exec(writer, "INSERT INTO t (id) VALUES (7)");
        assert_returns(DBC, writer, SQLDisconnect(writer), i == 0 ? SQL_ERROR : SQL_SUCCESS);
        if (i == 0)
            assert_ok(DBC, writer, SQLEndTran(SQL_HANDLE_DBC, writer, SQL_ROLLBACK));
        assert_string_equal(server_text(server, "SELECT id FROM test.t FOR UPDATE"), "");
    }
}

static void assert_is_latin1(SQLHDBC connection)
{
    assert_string_equal(odbc_text(connection, CHARSETS), "latin1,latin1,latin1");
    assert_int_equal(
        odbc_integer(connection, "SELECT SHA2('caf\xE9', 256) = SHA2(0x636166E9, 256)"), 1);
}

static void charset_is_the_sessions_on_every_link_for_the_vendors(void **state)
{
    (void)state;
    const char *const keys[] = {"", "sessionTracking=no", "NO_SSPS=1"};
    server_sql(server, "CREATE DATABASE `caf\xC3\xA9`; CREATE TABLE test.b (b BLOB)");
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        lineup_reconnect(VENDORS "CHARSET=Latin1;%s", keys[i]);
        assert_is_latin1(dbc);
        lineup_cut(dbc);
        assert_is_latin1(dbc);
        odbc_exec(dbc, "SET NAMES utf8mb4");
        odbc_set(dbc, SQL_ATTR_RESET_CONNECTION, SQL_RESET_CONNECTION_YES);
        assert_is_latin1(dbc);
    }
    odbc_exec(dbc, "INSERT INTO b VALUES ('\xE9')");
    assert_string_equal(server_text(server, "SELECT HEX(b) FROM test.b"), "E9");

    lineup_reconnect(VENDORS "CHARSET=latin1;DB=caf\xC3\xA9;INITSTMT=SET @a = '\xC3\xA9'");
    assert_is_latin1(dbc);
    assert_string_equal(odbc_text(dbc, "SELECT @a, DATABASE()"), "\xE9,caf\xE9");
    lineup_reconnect(VENDORS "CHARSET=latin1;INITSTMT=SET NAMES cp1251");
    assert_string_equal(odbc_text(dbc, CHARSETS), "cp1251,cp1251,cp1251");

    /* By default; with iconv's names; and with the server's utf8, which lacks emoji. */
    const char *const in_utf8[] = {"CHARSET=latin1", VENDORS "CHARSET=ISO-8859-15",
                                   VENDORS "CHARSET=CP1252", VENDORS "CHARSET=utf8"};
    for (size_t i = 0; i < COUNT_OF(in_utf8); i++) {
        lineup_reconnect("%s", in_utf8[i]);
        assert_string_equal(odbc_text(dbc, CHARSETS), "utf8mb4,utf8mb4,utf8mb4");
    }
}

static void a_key_given_twice_is_the_first_or_for_the_vendors_the_last(void **state)
{
    (void)state;
    for (int vendors = 0; vendors < 2; vendors++) {
        SQLHDBC twice = lineup_allocate();
        char *keys =
            must_format("DRIVER=%s;SERVER=%s;GET_SERVER_PUBLIC_KEY=1;" ADMIN_LOGIN ";DB=mysql",
                        vendors ? "Turnout Compatible" : "Turnout", server->host);
        assert_returns(DBC, twice,
                       SQLDriverConnect(twice, NULL, (SQLCHAR *)keys, SQL_NTS, NULL, 0, NULL,
                                        SQL_DRIVER_NOPROMPT),
                       vendors ? SQL_SUCCESS : SQL_SUCCESS_WITH_INFO);
        assert_string_equal(odbc_text(twice, "SELECT DATABASE()"), vendors ? "mysql" : "test");
        free(keys);
    }
}

static void a_urls_session_is_applied_only_for_the_vendors(void **state)
{
    (void)state;
    SQLHDBC plain = lineup_allocate();
    assert_warns(DBC, plain,
                 lineup_try_connect(plain, "URL=jdbc:mariadb://%s/?" JAVA_SESSION, lineup.hosts),
                 "01S00");
    assert_message(DBC, plain, "sessionVariables=autocommit=0");
    assert_contains(session_of(plain), "1,REPEATABLE-READ,SYSTEM,");

    lineup_reconnect(VENDORS "URL=jdbc:mariadb://%s/?" JAVA_SESSION, lineup.hosts);
    for (int step = 0; step < 3; step++) {
        assert_int_equal(odbc_get(dbc, SQL_ATTR_AUTOCOMMIT), SQL_AUTOCOMMIT_OFF);
        assert_string_equal(session_of(dbc), "0,READ-COMMITTED,+08:00,utf8mb4_bin");
        assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
        if (step == 0)
            lineup_cut(dbc);
        else
            odbc_set(dbc, SQL_ATTR_RESET_CONNECTION, SQL_RESET_CONNECTION_YES);
    }

    lineup_reconnect(VENDORS "URL=jdbc:mysql://%s/?connectionCollation=latin1_bin", lineup.host[0]);
    assert_string_equal(odbc_text(dbc, CHARSETS), "utf8mb4,latin1,utf8mb4");
    SQLHDBC lost = lineup_allocate();
    assert_returns(
        DBC, lost,
        lineup_try_connect(lost, VENDORS "URL=jdbc:mariadb://%s/?timezone=Mars/Sea", lineup.hosts),
        SQL_ERROR);
    assert_message(DBC, lost, "The URL's timezone or connectionCollation failed");
}

static void the_socket_serves_the_loopback_address_for_the_vendors(void **state)
{
    (void)state;
    lineup_reconnect("SERVER=%s;SOCKET=%s", server->host, server->socket);
    assert_string_equal(lineup_host_of(dbc), server->host);
    lineup_reconnect(VENDORS "SERVER=%s;SOCKET=%s", server->host, server->socket);
    assert_string_equal(lineup_host_of(dbc), server->socket);
}

static void the_next_host_takes_writes_where_hosts_are_equal(void **state)
{
    (void)state;
    lineup_kill(0);
    const char *const equal[] = {VENDORS "SERVER=",
                                 "URL=jdbc:mariadb://",
                                 "URL=jdbc:mysql:aws://",
                                 "URL=jdbc:mariadb:aurora://",
                                 "URL=jdbc:mariadb:load-balance:",
                                 "URL=jdbc:aws-wrapper:mysql://"};
    for (size_t i = 0; i < COUNT_OF(equal); i++) {
        lineup_reconnect("%s%s,%s", equal[i], lineup.host[0], lineup.host[1]);
        odbc_exec(dbc, "INSERT INTO t (id) VALUES (%zu)", i + 1);
    }
    assert_string_equal(lineup_ids(server), "1;2;3;4;5;6");
    lineup_reconnect("%s", "");
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (9)"), "25006");
}

static void load_balance_read_writes_in_order_and_reads_on_replicas(void **state)
{
    (void)state;
    for (int down = 0; down < 2; down++) {
        lineup_reconnect("URL=jdbc:mariadb:load-balance-read://%s,%s,"
                         "address=(host=127.0.0.1)(port=%d)(type=replica)",
                         lineup.host[0], lineup.host[1], relay_port(lineup.relays[2]));
        odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
        for (int i = 0; i < 12; i++) {
            odbc_exec(dbc, "INSERT INTO t (note) VALUES (NULL)");
            assert_int_equal(lineup_index_of(dbc), down);
            assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
        }
        odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
        assert_int_equal(lineup_read(dbc), 2);
        lineup_kill(0);
    }
}

static void a_lone_dead_host_is_tried_once_for_the_vendors(void **state)
{
    (void)state;
    const char *const keys[] = {VENDORS, VENDORS "retriesAllDown=2"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        lineup_reconnect("SERVER=%s;%s", lineup.host[i], keys[i]);
        relay_set_door(lineup.relays[i], RELAY_HANG_UP);
        lineup_cut(dbc);
        assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1"), "08S01");
        assert_int_equal(lineup_connections((int)i), 2 + i);
    }
}

int main(int argc, char **argv)
{
    odbc_use_private_files();
    const struct CMUnitTest tests[] = {
        lineup_test(the_drivers_name_chooses_the_behaviour_and_the_pool),
        lineup_test(a_length_may_run_past_the_nul),
        lineup_test(the_write_timeout_is_only_ever_raised),
        lineup_test(disconnecting_with_changes_rolls_back_only_for_the_vendors),
        lineup_test(charset_is_the_sessions_on_every_link_for_the_vendors),
        lineup_test(a_key_given_twice_is_the_first_or_for_the_vendors_the_last),
        lineup_test(a_urls_session_is_applied_only_for_the_vendors),
        lineup_test(the_socket_serves_the_loopback_address_for_the_vendors),
        lineup_test(the_next_host_takes_writes_where_hosts_are_equal),
        lineup_test(load_balance_read_writes_in_order_and_reads_on_replicas),
        lineup_test(a_lone_dead_host_is_tried_once_for_the_vendors),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
