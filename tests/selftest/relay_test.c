/* The relay breaks links exactly where it says, as seen by MariaDB's own client and the server. */
#include "base/span.h"
#include "support/fixture.h"
#include "support/port.h"

#include <arpa/inet.h>
#include <errmsg.h>
#include <errno.h>
#include <mysql.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    MANY_LINKS = 300,
    QUIET_MS = 100
};

static struct relay *relay;
static MYSQL *client;

static MYSQL *client_open(unsigned long flags)
{
    MYSQL *session = mysql_init(NULL);
    if (mysql_real_connect(session, "127.0.0.1", APP_USER, APP_PASSWORD, TEST_DATABASE,
                           relay_port(relay), NULL, flags))
        return session;
    mysql_close(session);
    return NULL;
}

static void client_reopen(void)
{
    mysql_close(client);
    client = client_open(0);
    assert_non_null(client);
}

static int start_server(void **state)
{
    fixture_start(state);
    server_sql(server, "CREATE TABLE t (id INT)");
    return 0;
}

static int start_relay(void **state)
{
    (void)state;
    server_sql(server, "DELETE FROM t");
    relay = relay_start(server->address, server->port);
    client_reopen();
    relay_reset(relay);
    return 0;
}

static int stop_relay(void **state)
{
    (void)state;
    relay_destroy(relay);
    mysql_close(client);
    client = NULL;
    return 0;
}

static const char *rows_once_settled(void)
{
    wait_until(server_sessions(server, "TRUE") == 0);
    return server_text(server, "SELECT id FROM t ORDER BY id");
}

static void assert_lost(const char *sql)
{
    if (mysql_query(client, sql) == 0)
        assert_null(mysql_store_result(client));
    assert_in_range(mysql_errno(client), CR_SERVER_GONE_ERROR, CR_SERVER_LOST);
}

static bool stays_quiet(int socket)
{
    return poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, QUIET_MS) == 0;
}

static void a_request_cut_before_never_runs(void **state)
{
    (void)state;
    relay_arm(relay,
              (struct relay_fault){.point = RELAY_BEFORE_REQUEST, .runs = "INSERT", .skip = 1});
    assert_int_equal(mysql_query(client, "INSERT INTO t VALUES (1)"), 0);
    assert_int_equal(mysql_query(client, "DO 0"), 0);
    assert_lost("INSERT INTO t VALUES (2)");
    assert_string_equal(rows_once_settled(), "1");
    assert_int_equal(relay_counts(relay).faults, 1);
}

static void a_request_cut_after_has_run_and_no_byte_of_its_reply_arrives(void **state)
{
    (void)state;
    relay_arm(relay, (struct relay_fault){.point = RELAY_AFTER_REQUEST, .holds = "(2)"});
    assert_lost("INSERT INTO t VALUES (2)");
    assert_int_equal(server_integer(server, "SELECT id FROM t"), 2);
    assert_int_equal(relay_counts(relay).bytes_to_client, 0);
}

static void a_reply_is_cut_after_exactly_so_many_bytes(void **state)
{
    (void)state;
    relay_arm(relay, (struct relay_fault){.point = RELAY_IN_REPLY, .bytes = 200001});
    assert_lost("SELECT REPEAT('x', 1000000)");
    assert_int_equal(relay_counts(relay).bytes_to_client, 200001);
}

static MYSQL_STMT *statement_prepare(const char *sql)
{
    MYSQL_STMT *statement = mysql_stmt_init(client);
    assert_int_equal(mysql_stmt_prepare(statement, sql, strlen(sql)), 0);
    return statement;
}

static void an_execution_is_known_by_the_text_that_was_prepared(void **state)
{
    (void)state;
    relay_arm(relay, (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = "VALUES (1)"});
    MYSQL_STMT *first = statement_prepare("INSERT INTO t VALUES (1)");
    MYSQL_STMT *second = statement_prepare("INSERT INTO t VALUES (2)");
    assert_int_equal(mysql_stmt_execute(second), 0);
    assert_int_not_equal(mysql_stmt_execute(first), 0);
    assert_string_equal(rows_once_settled(), "1;2");
    mysql_stmt_close(first);
    mysql_stmt_close(second);
}

static void the_reply_to_a_pipelined_request_is_told_from_the_one_before(void **state)
{
    (void)state;
    static const char requests[] = "\x05\0\0\0\x03"
                                   "DO 1"
                                   "\x05\0\0\0\x03"
                                   "DO 2";
    relay_arm(relay, (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = "DO 2"});
    int socket = mysql_get_socket(client);
    assert_int_equal(send(socket, requests, sizeof requests - 1, 0), sizeof requests - 1);
    wait_until(relay_counts(relay).faults == 1);
    assert_int_equal(relay_counts(relay).bytes_to_client, 4 + 7); /* one OK packet */
}

static void packets_are_counted_both_ways_or_one_way(void **state)
{
    (void)state;
    static const struct {
        struct relay_fault fault;
        int answered;
        const char *rows;
    } cuts[] = {
        {{.point = RELAY_BEFORE_PACKET, .skip = 0}, 0, ""},
        {{.point = RELAY_AFTER_PACKET, .skip = 0}, 0, "0"},
        {{.point = RELAY_BEFORE_PACKET, .skip = 1}, 0, "0"},
        {{.point = RELAY_AFTER_PACKET, .skip = 1}, 1, "0"},
        {{.point = RELAY_BEFORE_PACKET, .skip = 1, .direction = RELAY_TO_SERVER}, 1, "0"},
        {{.point = RELAY_BEFORE_PACKET, .skip = 1, .direction = RELAY_TO_CLIENT}, 1, "0;1"},
        {{.point = RELAY_AT_BYTE, .bytes = 28, .direction = RELAY_TO_SERVER}, 0, ""},
        {{.point = RELAY_AT_BYTE, .bytes = 29, .direction = RELAY_TO_SERVER}, 1, "0"},
    };
    for (size_t i = 0; i < COUNT_OF(cuts); i++) {
        server_sql(server, "DELETE FROM t");
        client_reopen();
        relay_arm(relay, cuts[i].fault);
        int answered = mysql_query(client, "INSERT INTO t VALUES (0)") == 0;
        answered += mysql_query(client, "INSERT INTO t VALUES (1)") == 0;
        assert_int_equal(answered, cuts[i].answered);
        assert_string_equal(rows_once_settled(), cuts[i].rows);
    }
}

static void faults_strike_once_each_in_order(void **state)
{
    (void)state;
    relay_arm(relay, (struct relay_fault){.point = RELAY_BEFORE_REQUEST, .command = RELAY_PING});
    relay_arm(relay, (struct relay_fault){.point = RELAY_BEFORE_REQUEST, .runs = "DO 0"});
    assert_int_equal(mysql_query(client, "DO 0"), 0);
    assert_int_not_equal(mysql_ping(client), 0);
    client_reopen();
    assert_int_equal(mysql_ping(client), 0);
    assert_lost("DO 0");
    client_reopen();
    assert_int_equal(mysql_query(client, "DO 0"), 0);
}

static void a_cut_host_loses_every_link_and_refuses_until_reset(void **state)
{
    (void)state;
    MYSQL *other = client_open(0);
    relay_arm(relay, (struct relay_fault){
                         .point = RELAY_BEFORE_REQUEST, .effect = RELAY_CUT_HOST, .runs = "DO"});
    assert_lost("DO 0");
    assert_int_not_equal(mysql_ping(other), 0);
    assert_int_equal(port_connect("127.0.0.1", relay_port(relay)), -1);
    mysql_close(other);
    relay_strike(relay, RELAY_CUT_HOST);
    relay_reset(relay);
    client_reopen();
}

static void a_black_hole_answers_nothing_not_even_a_connect(void **state)
{
    (void)state;
    relay_arm(relay, (struct relay_fault){.point = RELAY_AFTER_REQUEST,
                                          .effect = RELAY_SILENCE_HOST,
                                          .runs = "(1)"});
    assert_int_equal(mysql_send_query(client, "INSERT INTO t VALUES (1)", 24), 0);
    wait_until(relay_counts(relay).faults == 1);
    assert_true(stays_quiet(mysql_get_socket(client)));

    struct sockaddr_in to = {AF_INET, htons(relay_port(relay)), {htonl(INADDR_LOOPBACK)}, {0}};
    int caller = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
    assert_int_equal(connect(caller, (struct sockaddr *)&to, sizeof to), -1);
    assert_int_equal(errno, EINPROGRESS);
    assert_int_equal(poll(&(struct pollfd){.fd = caller, .events = POLLOUT}, 1, QUIET_MS), 0);
    close(caller);

    relay_reset(relay);
    assert_string_equal(rows_once_settled(), "1");
    client_reopen();
}

static void the_door_decides_what_new_connections_meet(void **state)
{
    (void)state;
    relay_set_door(relay, RELAY_HANG_UP);
    assert_null(client_open(0));
    relay_set_door(relay, RELAY_NO_GREETING);
    int caller = port_connect("127.0.0.1", relay_port(relay));
    wait_until(relay_counts(relay).connections == 2);
    assert_true(stays_quiet(caller));
    close(caller);
    assert_int_equal(mysql_ping(client), 0);
}

static void new_links_go_to_a_new_target(void **state)
{
    (void)state;
    struct server *other = server_start(&(struct server_options){.address = "127.0.0.2"});
    relay_retarget(relay, other->address, other->port);
    assert_int_equal(mysql_query(client, "INSERT INTO t VALUES (1)"), 0);
    client_reopen();
    assert_int_equal(mysql_query(client, "CREATE TABLE elsewhere (id INT)"), 0);
    assert_string_equal(server_text(other, "SHOW TABLES"), "elsewhere");
    server_destroy(other);
    assert_lost("DO 0");
}

static void hundreds_of_links_are_carried_and_counted(void **state)
{
    (void)state;
    MYSQL *links[MANY_LINKS];
    for (int i = 0; i < MANY_LINKS; i++) {
        links[i] = client_open(0);
        assert_non_null(links[i]);
    }
    struct relay_counts before = relay_counts(relay);
    assert_int_equal(before.connections, MANY_LINKS);
    assert_int_equal(before.open_links, MANY_LINKS + 1);
    for (int i = 0; i < MANY_LINKS; i++)
        assert_int_equal(mysql_query(links[i], "DO 0"), 0);
    struct relay_counts after = relay_counts(relay);
    assert_int_equal(after.requests, MANY_LINKS);
    assert_int_equal(after.commands[RELAY_QUERY], MANY_LINKS);
    assert_int_equal(after.round_trips - before.round_trips, MANY_LINKS);
    for (int i = 0; i < MANY_LINKS; i++)
        mysql_close(links[i]);
    wait_until(relay_counts(relay).open_links == 1);
}

static void a_compressed_link_passes_whole(void **state)
{
    (void)state;
    MYSQL *compressed = client_open(CLIENT_COMPRESS);
    assert_int_equal(mysql_query(compressed, "SELECT REPEAT('x', 1000000)"), 0);
    MYSQL_RES *result = mysql_store_result(compressed);
    assert_int_equal(strlen(mysql_fetch_row(result)[0]), 1000000);
    assert_in_range(relay_counts(relay).bytes_to_client, 1, 100000);
    mysql_free_result(result);
    mysql_close(compressed);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, start_relay, stop_relay)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(a_request_cut_before_never_runs),
        CASE(a_request_cut_after_has_run_and_no_byte_of_its_reply_arrives),
        CASE(a_reply_is_cut_after_exactly_so_many_bytes),
        CASE(an_execution_is_known_by_the_text_that_was_prepared),
        CASE(the_reply_to_a_pipelined_request_is_told_from_the_one_before),
        CASE(packets_are_counted_both_ways_or_one_way),
        CASE(faults_strike_once_each_in_order),
        CASE(a_cut_host_loses_every_link_and_refuses_until_reset),
        CASE(a_black_hole_answers_nothing_not_even_a_connect),
        CASE(the_door_decides_what_new_connections_meet),
        CASE(new_links_go_to_a_new_target),
        CASE(hundreds_of_links_are_carried_and_counted),
        CASE(a_compressed_link_passes_whole),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
