/* Hosts that stop answering without a reset: frozen, or behind a network that drops packets. */
#include "support/certificates.h"
#include "support/lineup.h"

#include <stdlib.h>
#include <string.h>

/* A healthy host would have to stall for a whole second to be taken for a silent one. */
#define DETECT "failureDetectionTime=100;failureDetectionTimeout=900;failOverReadOnly=false;"
/* Probes all the time, and never runs out of patience with one. */
#define PROBE_OFTEN "failureDetectionTime=40;failureDetectionTimeout=60000;"
#define THREE_ROWS "SELECT 1 + ? UNION ALL SELECT 2 UNION ALL SELECT 3"

static struct server *freezer;

static int start_servers(void **state)
{
    (void)state;
    freezer = server_create(NULL);
    server_launch(freezer);
    server = server_start_with_tls(NULL);
    lineup_create_table();
    server_wait_ready(freezer);
    server_sql(freezer, "CREATE TABLE t (id INT PRIMARY KEY, note LONGTEXT)");
    server_sql(server, "CREATE USER lone IDENTIFIED BY 'x' WITH MAX_USER_CONNECTIONS 1;"
                       "GRANT SELECT ON test.* TO lone");
    return 0;
}

static int stop_servers(void **state)
{
    server_destroy(freezer);
    return fixture_stop(state);
}

static struct relay *own_relay(void)
{
    return relay_start(server->address, server->port);
}

/* Connects and reads through `relay`, with the lineup's second host to fall back on. */
static void converse(struct relay *relay, const char *keys)
{
    SQLHDBC dbc = lineup_connect(DETECT "connectTimeout=1000;INITSTMT=DO 1;SERVER=%s,%s;%s",
                                 relay_host(relay), lineup.host[1], keys);
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_COMMITTED);
    SQLHSTMT stmt = odbc_statement(dbc);
    SQLINTEGER zero = 0;
    SQLINTEGER value = 0;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)THREE_ROWS, SQL_NTS));
    SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &zero, 0, NULL);
    SQLBindCol(stmt, 1, SQL_C_SLONG, &value, 0, NULL);
    assert_returns(STMT, stmt, SQLExecute(stmt), SQL_SUCCESS);

    int rows = 0;
    SQLRETURN result;
    while ((result = SQLFetch(stmt)) == SQL_SUCCESS)
        assert_int_equal(value, ++rows);
    if (result == SQL_NO_DATA) {
        assert_int_equal(rows, 3);
    } else {
        assert_fails(STMT, stmt, result, "08S01");
        assert_in_range(rows, 1, 3);
    }
    assert_string_equal(lineup_host_of(dbc),
                        relay_counts(relay).faults > 0 ? lineup.host[1] : relay_host(relay));
    assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), TEST_DATABASE);
    lineup_close(dbc);
}

static void converse_until(struct relay_fault fault, const char *keys)
{
    struct relay *relay = own_relay();
    fault.effect = RELAY_SILENCE_HOST;
    relay_arm(relay, fault);
    converse(relay, keys);
    assert_int_equal(relay_counts(relay).faults, 1);
    relay_destroy(relay);
}

static void go_silent_at_packet(int number)
{
    converse_until((struct relay_fault){.point = RELAY_BEFORE_PACKET, .skip = (unsigned)number},
                   "");
}

static void packets_may_be_dropped_from_any_one_on(void **state)
{
    (void)state;
    /* Finds how many packets pass up to the end of the result, by cutting off what follows it. */
    relay_arm(lineup.relays[0], (struct relay_fault){.point = RELAY_BEFORE_REQUEST,
                                                     .holds = "DATABASE()",
                                                     .effect = RELAY_CUT_HOST});
    converse(lineup.relays[0], "");
    unsigned packets = relay_counts(lineup.relays[0]).packets;
    assert_in_range(packets, 20, 100);
    run_together((int)packets, go_silent_at_packet);
}

static void go_silent_in_tls(int number)
{
    converse_until((struct relay_fault){.point = RELAY_AT_BYTE, .bytes = 60 + 250 * (size_t)number},
                   "SSLMODE=REQUIRED");
}

static void packets_may_be_dropped_during_the_tls_handshake(void **state)
{
    (void)state;
    run_together(5, go_silent_in_tls);
}

static void go_silent_inside_a_packet(int number)
{
    static const char *const keys[] = {"", "SSLMODE=REQUIRED", "COMPRESSED_PROTO=1"};
    struct relay *relay = own_relay();
    SQLHDBC dbc =
        lineup_connect(DETECT "SERVER=%s,%s;%s", relay_host(relay), lineup.host[1], keys[number]);
    relay_arm(relay, (struct relay_fault){RELAY_AT_BYTE, RELAY_SILENCE_HOST, .bytes = 10,
                                          .direction = RELAY_TO_CLIENT});
    assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
    assert_int_equal(lineup_index_of(dbc), 1);
    lineup_close(dbc);
    relay_destroy(relay);
}

static void half_a_packet_record_or_frame_is_no_sign_of_life(void **state)
{
    (void)state;
    run_together(3, go_silent_inside_a_packet);
}

static void hosts_that_never_accept_or_never_greet_are_passed_over(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[0], RELAY_NO_ANSWER);
    relay_set_door(lineup.relays[1], RELAY_NO_GREETING);
    assert_int_equal(lineup_read(lineup_connect("connectTimeout=300")), 2);
}

static void silent_hosts_get_only_a_share_of_the_login_timeout(void **state)
{
    (void)state;
    relay_set_door(lineup.relays[0], RELAY_NO_GREETING);
    SQLHDBC dbc = lineup_allocate();
    odbc_set(dbc, SQL_ATTR_LOGIN_TIMEOUT, 3);
    assert_returns(DBC, dbc, lineup_try_connect(dbc, "connectTimeout=600000"), SQL_SUCCESS);
    assert_int_not_equal(lineup_read(dbc), 0);
}

enum frozen_stage {
    AT_CONNECT,
    IN_READ,
    IN_PREPARE,
    IN_WRITE,
    IN_LONG_SEND,
    IN_TRANSACTION,
    IN_COMMIT,
    IN_RESULT,
    STAGE_COUNT,
};

static SQLHSTMT staged[STAGE_COUNT];
static SQLHDBC staged_on[STAGE_COUNT];

static SQLHDBC connect_to_freezer(void)
{
    return lineup_connect(DETECT "connectTimeout=1000;SERVER=%s,%s", freezer->host, lineup.host[1]);
}

static void send_more_than_sockets_hold(SQLHSTMT stmt)
{
    const int size = 12 << 20;
    SQLRETURN result = odbc_try(stmt, "SELECT LENGTH('%*s')", size, "");
    assert_returns(STMT, stmt, result, SQL_SUCCESS);
    assert_int_equal(must_parse_integer(odbc_rows(stmt), "LENGTH"), size);
}

static void fetch_until_error(SQLHSTMT stmt)
{
    SQLRETURN result;
    while ((result = SQLFetch(stmt)) == SQL_SUCCESS)
        continue;
    assert_fails(STMT, stmt, result, "08S01");
}

static void meet_frozen_host(int stage)
{
    SQLHDBC dbc = stage == AT_CONNECT ? connect_to_freezer() : staged_on[stage];
    SQLHSTMT stmt = staged[stage];
    if (stage == IN_READ) {
        assert_returns(STMT, stmt, odbc_try(stmt, "SELECT @@server_id"), SQL_SUCCESS);
        assert_int_equal(must_parse_integer(odbc_rows(stmt), "the id"), server->id);
    } else if (stage == IN_PREPARE) {
        assert_returns(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"DELETE FROM t", SQL_NTS),
                       SQL_SUCCESS);
    } else if (stage == IN_WRITE) {
        assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (1)"), "25S03");
        assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    } else if (stage == IN_LONG_SEND) {
        send_more_than_sockets_hold(stmt);
    } else if (stage == IN_TRANSACTION) {
        assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (2)"), "25S03");
        assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
        assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_ROLLBACK));
    } else if (stage == IN_COMMIT) {
        assert_fails(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), "08007");
    } else if (stage == IN_RESULT) {
        fetch_until_error(stmt);
    }
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), server->id);
}

static void a_frozen_server_is_left_at_every_stage(void **state)
{
    (void)state;
    for (int stage = IN_READ; stage < STAGE_COUNT; stage++) {
        staged_on[stage] = connect_to_freezer();
        staged[stage] = odbc_statement(staged_on[stage]);
    }
    for (int stage = IN_TRANSACTION; stage <= IN_COMMIT; stage++) {
        odbc_set(staged_on[stage], SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
        odbc_exec(staged_on[stage], "INSERT INTO t (id) VALUES (%d)", 100 + stage);
    }
    /* A user variable keeps the write on this link, whatever the others find out first. */
    odbc_exec(staged_on[IN_WRITE], "SET @stay = 1");
    const char *all = "information_schema.collations";
    assert_ok(STMT, staged[IN_RESULT],
              odbc_try(staged[IN_RESULT], "SELECT REPEAT('x', 4000) FROM %s a, %s b", all, all));

    server_freeze(freezer);
    run_together(STAGE_COUNT, meet_frozen_host);
    server_thaw(freezer);
    assert_string_equal(lineup_ids(server), "");
    server_kill_sessions(freezer);
    assert_int_equal(
        server_integer(freezer, "SELECT COUNT(*) FROM t WHERE id IN (2, %d)", 100 + IN_TRANSACTION),
        0);
}

static void a_write_whose_answer_is_dropped_is_not_sent_again(void **state)
{
    (void)state;
    SQLHSTMT stmt = odbc_statement(lineup_connect(DETECT));
    relay_arm(lineup.relays[0],
              (struct relay_fault){RELAY_AFTER_REQUEST, RELAY_SILENCE_HOST, .runs = "INSERT"});
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (note) VALUES ('once')"), "25S03");
    assert_record(STMT, stmt, 2, "40003", ANY_NATIVE);
    assert_message(STMT, stmt, "silent");
    assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM t"), 1);
}

static void a_host_found_silent_costs_other_connections_no_write(void **state)
{
    (void)state;
    SQLHDBC first = lineup_connect(DETECT);
    SQLHDBC second = lineup_connect(DETECT);
    relay_strike(lineup.relays[0], RELAY_SILENCE_HOST);
    assert_int_equal(lineup_read(first), 1);
    odbc_exec(second, "INSERT INTO t (id) VALUES (1)");
    assert_string_equal(lineup_ids(server), "1");
}

/* Holds a query up for as long as `number` 1 likes; the query itself runs as `number` 0. */
static struct {
    SQLHDBC dbc;
    unsigned probes;
} slow;

static void wait_out_probes(int number)
{
    if (number == 0) {
        assert_int_equal(odbc_integer(slow.dbc, "SELECT GET_LOCK('gate', 90)"), 1);
        return;
    }
    wait_until(lineup_connections(0) > slow.probes);
    server_sql(server, "DO RELEASE_LOCK('gate')");
}

static void assert_slow_query_survives(const char *keys, unsigned probes)
{
    slow.dbc = lineup_connect("%s", keys);
    slow.probes = probes;
    assert_int_equal(server_integer(server, "SELECT GET_LOCK('gate', 90)"), 1);
    run_together(2, wait_out_probes);
    assert_int_equal(lineup_index_of(slow.dbc), 0);
    assert_int_equal(lineup_connections(1), 0);
    wait_until(lineup_open_links(0) == 1);
}

static void a_slow_query_outlasts_both_detection_times(void **state)
{
    (void)state;
    assert_slow_query_survives(DETECT, 12);
}

static void a_probe_completes_its_login(void **state)
{
    (void)state;
    long long aborted = server_status(server, "Aborted_connects");
    assert_slow_query_survives(PROBE_OFTEN, 3);
    assert_int_equal(server_status(server, "Aborted_connects"), aborted);
}

static void a_host_that_refuses_the_probe_is_alive(void **state)
{
    (void)state;
    assert_slow_query_survives(DETECT "UID=lone;PWD=x", 12);
}

static void no_probe_is_sent_with_one_host_or_with_detection_off(void **state)
{
    (void)state;
    odbc_exec(lineup_connect(PROBE_OFTEN "SERVER=%s", lineup.host[0]), "DO SLEEP(0.15)");
    odbc_exec(lineup_connect("failureDetectionTime=0;failureDetectionTimeout=1"), "DO SLEEP(0.15)");
    assert_int_equal(lineup_connections(0), 2);
}

static void an_application_that_pauses_is_not_a_silent_host(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(DETECT "socketTimeout=1000");
    SQLHSTMT stmt = odbc_query(dbc, "SELECT REPEAT('x', 1000000) FROM mysql.user LIMIT 3");
    assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
    sleep_ms(1050);
    assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
    assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
    assert_int_equal(lineup_read(dbc), 0);
}

static void meet_socket_timeout(int number)
{
    static const char *const keys[] = {"socketTimeout=1000", "READTIMEOUT=1"};
    struct relay *relay = own_relay();
    SQLHDBC dbc = lineup_connect("%s;SERVER=%s%s%s", keys[number], relay_host(relay),
                                 number ? "," : "", number ? lineup.host[1] : "");
    SQLHSTMT stmt = odbc_statement(dbc);
    relay_arm(relay,
              (struct relay_fault){RELAY_AFTER_REQUEST, RELAY_SILENCE_LINK, .runs = "INSERT"});
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (%d)", number + 1), "25S03");
    assert_message(STMT, stmt, "socketTimeout");
    assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
    lineup_close(dbc);
    relay_destroy(relay);
}

static void the_socket_timeout_ends_a_wait_on_a_host_that_is_alive(void **state)
{
    (void)state;
    run_together(2, meet_socket_timeout);
    assert_string_equal(lineup_ids(server), "1;2");
}

static void a_query_timeout_ends_a_wait_on_a_silent_host(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("failureDetectionTime=0");
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_QUERY_TIMEOUT, (SQLPOINTER)1, 0));
    relay_strike(lineup.relays[0], RELAY_SILENCE_LINK);
    relay_set_door(lineup.relays[0], RELAY_REFUSE);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1"), "HYT00");
    assert_int_equal(lineup_read(dbc), 1);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(a_probe_completes_its_login),
        lineup_test(packets_may_be_dropped_from_any_one_on),
        lineup_test(packets_may_be_dropped_during_the_tls_handshake),
        lineup_test(half_a_packet_record_or_frame_is_no_sign_of_life),
        lineup_test(hosts_that_never_accept_or_never_greet_are_passed_over),
        lineup_test(silent_hosts_get_only_a_share_of_the_login_timeout),
        lineup_test(a_frozen_server_is_left_at_every_stage),
        lineup_test(a_write_whose_answer_is_dropped_is_not_sent_again),
        lineup_test(a_host_found_silent_costs_other_connections_no_write),
        lineup_test(a_slow_query_outlasts_both_detection_times),
        lineup_test(a_host_that_refuses_the_probe_is_alive),
        lineup_test(no_probe_is_sent_with_one_host_or_with_detection_off),
        lineup_test(an_application_that_pauses_is_not_a_silent_host),
        lineup_test(the_socket_timeout_ends_a_wait_on_a_host_that_is_alive),
        lineup_test(a_query_timeout_ends_a_wait_on_a_silent_host),
    };
    return run_tests_named(argc, argv, tests, start_servers, stop_servers);
}
