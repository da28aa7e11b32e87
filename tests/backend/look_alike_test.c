/* Proxies and servers that only speak MySQL's protocol, each imitated by a script. */
#include "support/odbc.h"
#include "support/port.h"
#include "support/scripted_server.h"
#include "turnout.h"

#include <poll.h>

#define KEYS "SSLMODE=DISABLED;SERVER=%s;"

static struct scripted_server *look_alike;
static SQLHDBC dbc;
static SQLHSTMT stmt;

/* What the script refuses, what it counts, and what it hangs up on, once. */
static struct {
    const char *_Atomic refused;
    atomic_uint error;
    const char *_Atomic ignored;
    const char *_Atomic counted;
    const char *_Atomic fatal;
    atomic_uint count;
} script;

static bool has(struct span request, const char *text)
{
    return text && scripted_query_has(request, text);
}

static bool follow_script(struct scripted_session *session, struct span request)
{
    script.count += has(request, script.counted);
    /* As ProxySQL does when a second command is there before it has answered the first. */
    if (poll(&(struct pollfd){session->descriptor, POLLIN, 0}, 1, 0) > 0) {
        session->ended = true;
    } else if (has(request, script.fatal)) {
        script.fatal = NULL;
        session->ended = true;
    } else if (has(request, script.refused)) {
        scripted_send_error(session, script.error, "HY000", "Not here");
    } else if (has(request, script.ignored)) {
        scripted_send_ok(session);
    } else {
        return false;
    }
    return true;
}

static void start(const char *version, const char *refused, unsigned error)
{
    script.refused = refused;
    script.error = error;
    look_alike =
        scripted_start((struct scripted_options){.version = version, .on_command = follow_script});
}

static void connect_with(const char *keys)
{
    dbc = odbc_connect(KEYS "%s", look_alike->host, keys);
    stmt = odbc_statement(dbc);
}

static int stop(void **state)
{
    (void)state;
    odbc_close(dbc);
    scripted_destroy(look_alike);
    memset(&script, 0, sizeof script);
    return 0;
}

#define scripted_test(name) cmocka_unit_test_teardown(name, stop)

static void a_proxy_that_only_says_mariadb_gets_no_pipeline(void **state)
{
    (void)state;
    start("11.4.2-MariaDB", NULL, 0);
    connect_with("pooling=1");
    odbc_close(dbc);
    connect_with("pooling=1");
    assert_string_equal(odbc_text(dbc, "SELECT 1 FROM t"), "1 FROM t");
    assert_int_equal(look_alike->logins, 1);
}

static void session_tracking_can_be_left_alone(void **state)
{
    (void)state;
    script.counted = "session_track";
    start(NULL, NULL, 0);
    connect_with("sessionTracking=no;transactionReplay=1");
    odbc_exec(dbc, "SET max_execution_time = 0");
    assert_int_equal(script.count, 0);
    odbc_close(dbc);
    connect_with("");
    assert_int_equal(script.count, 1);
}

static void an_unknown_variable_costs_no_other(void **state)
{
    const char *names[] = {"innodb_read_only", "lower_case_table_names", "session_track_gtids",
                           "net_write_timeout", "NAMES"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (i > 0)
            stop(state);
        script.counted = "SET session_track_state_change=1";
        start(NULL, names[i], 1193);
        connect_with("");
        assert_int_equal(odbc_get(dbc, SQL_ATTR_PACKET_SIZE), 67108864);
        assert_int_equal(script.count, i >= 2);
    }
}

static void the_write_timeout_needs_no_expression(void **state)
{
    (void)state;
    script.counted = "SET net_write_timeout=3600";
    start(NULL, "GREATEST", 1064);
    connect_with("");
    assert_int_equal(script.count, 1);
    odbc_close(dbc);
    /* ProxySQL would pin the session. */
    script.counted = "(@@net_write_timeout";
    connect_with("sessionTracking=no");
    assert_int_equal(script.count, 1);
}

static void a_version_that_is_not_the_servers_costs_nothing(void **state)
{
    (void)state;
    start("5.5.30", NULL, 0);
    connect_with("");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_PACKET_SIZE), 67108864);
    /* The server has shown that it is read-only, so it is left to judge a write. */
    script.counted = "INSERT";
    odbc_try(stmt, "INSERT INTO t VALUES (1)");
    assert_int_equal(script.count, 1);
}

static void the_users_own_set_up_still_fails_the_connect(void **state)
{
    (void)state;
    start(NULL, "sql_auto_is_null", 1193);
    dbc = odbc_allocate();
    const char *keys[] = {"AUTO_IS_NULL=1", "INITSTMT=SET sql_auto_is_null=0"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        assert_returns(DBC, dbc, odbc_try_connect(dbc, KEYS "%s", look_alike->host, keys[i]),
                       SQL_ERROR);
        assert_message(DBC, dbc, "Not here");
    }
}

static void a_passing_refusal_is_not_taken_for_a_lack(void **state)
{
    (void)state;
    start(NULL, "SET ", 1226);
    dbc = odbc_allocate();
    assert_returns(DBC, dbc, odbc_try_connect(dbc, KEYS, look_alike->host), SQL_ERROR);
    assert_record(DBC, dbc, 1, "HY000", 1226);
}

static void assert_driver_keeps_it_read_only(void)
{
    script.counted = " t ";
    connect_with("haMode=sequential");
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_COMMITTED);
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    const char *writes[] = {"INSERT INTO t VALUES (1)", "DROP TABLE t ", "CALL t ()"};
    for (size_t i = 0; i < COUNT_OF(writes); i++)
        assert_fails(STMT, stmt, odbc_try(stmt, "%s", writes[i]), "25006");
    assert_int_equal(script.count, 0);
    assert_string_equal(odbc_text(dbc, "SELECT @@transaction_isolation"), "READ-COMMITTED");

    /* Nothing stops a function from writing here, so its statement is not sent again. */
    script.fatal = "draw()";
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT draw() FROM t LIMIT 1"), "25S03");
    assert_int_equal(script.count, 1);

    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_WRITE);
    odbc_exec(dbc, "%s", writes[0]);
    assert_int_equal(script.count, 2);
}

static void read_only_that_is_ignored_is_not_trusted(void **state)
{
    (void)state;
    script.ignored = "READ ONLY";
    start("8.0.40-Vitess", NULL, 0);
    assert_driver_keeps_it_read_only();
}

static void read_only_that_is_refused_leaves_the_host_usable(void **state)
{
    (void)state;
    start(NULL, "READ ONLY", 1235);
    assert_driver_keeps_it_read_only();
}

static void tidb_is_not_believed_even_when_it_shows_read_only(void **state)
{
    (void)state;
    start("8.0.11-TiDB-v8.5.0", NULL, 0);
    assert_driver_keeps_it_read_only();
}

static void a_secondary_that_refuses_read_only_serves_reads(void **state)
{
    (void)state;
    start(NULL, "READ ONLY", 1235);
    dbc = odbc_connect("SSLMODE=DISABLED;SERVER=127.0.0.1:%d,%s", port_reserve(), look_alike->host);
    stmt = odbc_statement(dbc);
    assert_string_equal(odbc_text(dbc, "SELECT 1"), "1");
    assert_fails(STMT, stmt, odbc_try(stmt, "DELETE FROM t"), "25006");
}

static void a_proxys_lost_server_is_a_failed_link(void **state)
{
    const unsigned errors[] = {2002, 2003, 2006, 2013};
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        if (i > 0)
            stop(state);
        script.counted = "INSERT";
        start(NULL, "INSERT", errors[i]);
        connect_with("haMode=sequential");
        assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (1)"), "25S03");
        assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
        assert_int_equal(script.count, 1);
    }
}

static void no_rollback_follows_a_refused_savepoint(void **state)
{
    (void)state;
    script.counted = "ROLLBACK TO";
    start(NULL, "SAVEPOINT", 1178);
    script.ignored = "group_replication";
    connect_with("");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    SQLINTEGER values[12] = {0};
    odbc_bind_array(stmt, values, COUNT_OF(values), NULL);
    assert_ok(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (?)"));
    assert_int_equal(script.count, 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        scripted_test(a_proxy_that_only_says_mariadb_gets_no_pipeline),
        scripted_test(session_tracking_can_be_left_alone),
        scripted_test(an_unknown_variable_costs_no_other),
        scripted_test(the_write_timeout_needs_no_expression),
        scripted_test(a_version_that_is_not_the_servers_costs_nothing),
        scripted_test(the_users_own_set_up_still_fails_the_connect),
        scripted_test(a_passing_refusal_is_not_taken_for_a_lack),
        scripted_test(read_only_that_is_ignored_is_not_trusted),
        scripted_test(read_only_that_is_refused_leaves_the_host_usable),
        scripted_test(tidb_is_not_believed_even_when_it_shows_read_only),
        scripted_test(a_secondary_that_refuses_read_only_serves_reads),
        scripted_test(a_proxys_lost_server_is_a_failed_link),
        scripted_test(no_rollback_follows_a_refused_savepoint),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
