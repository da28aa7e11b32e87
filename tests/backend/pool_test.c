/* The driver's own pool. The a_borrower cases run again on the driver manager's. */
#include "backend/pool.h"
#include "cluster/cluster.h"
#include "support/lineup.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define OWN_POOL "pooling=true;"

static bool has_roles(void)
{
    return installation()->is_mariadb || installation()->is_mysql8;
}

static int start_server(void **state)
{
    lineup_start_server(state);
    server_sql(server, "CREATE USER guest IDENTIFIED BY 'guest-secret';"
                       "GRANT SELECT ON test.* TO guest");
    if (has_roles())
        server_sql(server, "CREATE ROLE writer; GRANT writer TO guest");
    return 0;
}

static long long session_of(SQLHDBC dbc)
{
    return odbc_integer(dbc, "SELECT CONNECTION_ID()");
}

/* Borrows a connection, and gives it back. Returns its session. */
static long long borrow(const char *keys)
{
    SQLHDBC dbc = lineup_connect("%s", keys);
    long long session = session_of(dbc);
    lineup_close(dbc);
    return session;
}

static void fill_pool(const char *keys, int count)
{
    SQLHDBC borrowed[8];
    for (int i = 0; i < count; i++)
        borrowed[i] = lineup_connect("%s", keys);
    for (int i = 0; i < count; i++)
        lineup_close(borrowed[i]);
}

#define FINGERPRINT                                                                                \
    "SELECT DATABASE(), @secret, @from_start, @@time_zone, @@sql_mode, @@autocommit, "             \
    "@@tx_isolation, @@tx_read_only, @@character_set_client, @@collation_connection, "             \
    "@@default_week_format, LAST_INSERT_ID(), IS_USED_LOCK('left'), COUNT(*) FROM t"

static void leave_a_mess(SQLHDBC dbc)
{
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_SERIALIZABLE);
    odbc_exec(dbc, "SET @secret = 1, @from_start = 2, time_zone = '+03:00', sql_mode = 'ANSI', "
                   "default_week_format = 5, NAMES latin1");
    odbc_exec(dbc, "DO GET_LOCK('left', 90)");
    odbc_exec(dbc, "PREPARE left_over FROM 'SELECT 1'");
    odbc_exec(dbc, "INSERT INTO t (note) VALUES ('gone')");
    odbc_exec(dbc, "DELETE FROM t");
    odbc_exec(dbc, "CREATE TEMPORARY TABLE t SELECT 1 AS id");
    odbc_exec(dbc, "USE mysql");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
}

static void a_borrower_gets_the_same_link_with_none_of_its_state(void **state)
{
    (void)state;
    const char *pool = lineup_pool();
    const char *start_up = "INITSTMT=SET @from_start = 1;sessionVariables=default_week_format=3";
    SQLHDBC dbc = lineup_connect("%s%s", pool, start_up);
    long long session = session_of(dbc);
    char fresh[512];
    must_print(fresh, sizeof fresh, "%s", odbc_text(dbc, "%s", installation_spell(FINGERPRINT)));
    leave_a_mess(dbc);
    lineup_close(dbc);

    dbc = lineup_connect("%s%s", pool, start_up);
    assert_int_equal(session_of(dbc), session);
    assert_string_equal(odbc_text(dbc, "%s", installation_spell(FINGERPRINT)), fresh);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_AUTOCOMMIT), SQL_AUTOCOMMIT_ON);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_ACCESS_MODE), SQL_MODE_READ_WRITE);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_TXN_ISOLATION), SQL_TXN_REPEATABLE_READ);
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "EXECUTE left_over"), "HY000");

    /* Nor may the driver remember it, and bring it back on the next link. */
    lineup_kill(0);
    assert_string_equal(odbc_text(dbc, "SELECT @@time_zone, DATABASE()"), "SYSTEM,test");
}

static void a_borrower_cannot_commit_what_the_last_one_left_open(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("%s", lineup_pool());
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
    lineup_close(dbc);
    assert_string_equal(server_text(server, "SELECT id FROM t FOR UPDATE"), "");
    odbc_exec(lineup_connect("%s", lineup_pool()), "COMMIT");
    assert_string_equal(lineup_ids(server), "");
}

static void a_borrower_can_prepare_what_the_last_one_had_cached(void **state)
{
    (void)state;
    for (int i = 0; i < 2; i++) {
        SQLHDBC dbc = lineup_connect("%s", lineup_pool());
        SQLHSTMT stmt = odbc_statement(dbc);
        assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SELECT COUNT(*) FROM t", SQL_NTS));
        assert_returns(STMT, stmt, SQLExecute(stmt), SQL_SUCCESS);
        assert_string_equal(odbc_rows(stmt), "0");
        lineup_close(dbc);
    }
    assert_int_equal(lineup_connections(0), 1);
}

static void a_borrower_with_no_database_gets_none(void **state)
{
    (void)state;
    for (int i = 0; i < 2; i++) {
        SQLHDBC dbc = lineup_connect("%sUID=guest;PWD=guest-secret", lineup_pool());
        assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), "NULL");
        odbc_exec(dbc, "USE test");
        lineup_close(dbc);
    }
}

static void a_borrower_does_not_get_the_last_ones_role(void **state)
{
    (void)state;
    if (!has_roles())
        skip();
    for (int i = 0; i < 2; i++) {
        SQLHDBC dbc = lineup_connect("%sUID=guest;PWD=guest-secret", lineup_pool());
        assert_string_equal(odbc_text(dbc, "SELECT CURRENT_ROLE()"),
                            installation()->is_mariadb ? "NULL" : "NONE");
        odbc_exec(dbc, "SET ROLE writer");
        lineup_close(dbc);
    }
}

static void other_credentials_or_settings_get_another_pool(void **state)
{
    (void)state;
    long long session = borrow(OWN_POOL APP_LOGIN);
    SQLHDBC dbc = lineup_allocate();
    assert_fails(DBC, dbc, lineup_try_connect(dbc, OWN_POOL "UID=app;PWD=wrong;DATABASE=test"),
                 "28000");
    dbc = lineup_connect(OWN_POOL "UID=guest;PWD=guest-secret;DATABASE=test");
    assert_string_equal(odbc_text(dbc, "SELECT CURRENT_USER()"), "guest@%");
    assert_int_not_equal(borrow(OWN_POOL APP_LOGIN ";FOUND_ROWS=1"), session);
    assert_int_equal(borrow("database=test;pwd=" APP_PASSWORD ";USER=app;POOLING=yes"), session);
}

static void a_borrower_never_sees_a_link_that_died_in_the_pool(void **state)
{
    (void)state;
    long long session = borrow(lineup_pool());
    relay_strike(lineup.relays[0], RELAY_CUT_LINK);
    assert_int_not_equal(borrow(lineup_pool()), session);
}

static void a_pooled_link_that_a_firewall_forgot_is_replaced(void **state)
{
    (void)state;
    char keys[96];
    must_print(keys, sizeof keys, OWN_POOL "connectTimeout=2000;SERVER=%s", lineup.host[0]);
    fill_pool(keys, 3);
    relay_strike(lineup.relays[0], RELAY_SILENCE_LINK);
    assert_int_equal(lineup_read(lineup_connect("%s", keys)), 0);
}

static void a_full_pool_times_out_with_the_login_timeout(void **state)
{
    (void)state;
    SQLHDBC holder = lineup_connect(OWN_POOL "maximumPoolSize=1");
    SQLHDBC dbc = lineup_allocate();
    odbc_set(dbc, SQL_ATTR_LOGIN_TIMEOUT, 1);
    assert_fails(DBC, dbc, lineup_try_connect(dbc, OWN_POOL "maximumPoolSize=1"), "HYT00");
    assert_message(DBC, dbc, "maximumPoolSize");
    lineup_close(holder);
    borrow(OWN_POOL "maximumPoolSize=1");
    assert_int_equal(lineup_connections(0), 1);
}

static void borrow_often(int number)
{
    for (int i = 0; i < 20; i++) {
        SQLHDBC dbc = lineup_connect(OWN_POOL "maximumPoolSize=3");
        assert_string_equal(odbc_text(dbc, "SELECT @mine"), "NULL");
        odbc_exec(dbc, "SET @mine = %d", number);
        assert_int_equal(odbc_integer(dbc, "SELECT @mine"), number);
        lineup_close(dbc);
    }
}

static void many_threads_share_a_few_links(void **state)
{
    (void)state;
    run_together(10, borrow_often);
    assert_in_range(lineup_connections(0), 1, 3);
}

static void a_failed_connect_gives_its_place_back(void **state)
{
    (void)state;
    lineup_kill_all();
    SQLHDBC dbc = lineup_allocate();
    for (int i = 0; i < 2; i++)
        assert_fails(DBC, dbc, lineup_try_connect(dbc, OWN_POOL ONE_PASS "maximumPoolSize=1"),
                     "08001");
}

static void one_failure_drops_a_hosts_idle_links_from_every_pool(void **state)
{
    (void)state;
    fill_pool(OWN_POOL, 3);
    fill_pool(OWN_POOL "FOUND_ROWS=1", 2);
    SQLHDBC unpooled = lineup_connect(ONE_PASS);
    assert_int_equal(lineup_open_links(0), 6);
    relay_arm(lineup.relays[0], (struct relay_fault){RELAY_BEFORE_REQUEST, .runs = "SELECT 7"});
    assert_int_equal(lineup_read(unpooled), 1);
    wait_until(lineup_open_links(0) == 0);
}

static void the_pool_holds_links_to_each_role(void **state)
{
    (void)state;
    for (int i = 0; i < 3; i++) {
        SQLHDBC dbc = lineup_connect(OWN_POOL "haMode=replication;SERVER=%s,%s", lineup.host[0],
                                     lineup.host[1]);
        assert_int_equal(lineup_read(dbc), 0);
        odbc_exec(dbc, "INSERT INTO t (note) VALUES ('written')");
        odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
        assert_int_equal(lineup_read(dbc), 1);
        lineup_close(dbc);
    }
    assert_int_equal(lineup_connections(0) + lineup_connections(1), 2);
}

static void clearing_closes_idle_links_now_and_the_rest_on_return(void **state)
{
    (void)state;
    fill_pool(OWN_POOL, 3);
    long long other_pools = borrow(OWN_POOL "FOUND_ROWS=1");
    SQLHDBC dbc = lineup_connect(OWN_POOL);
    odbc_set(dbc, TURNOUT_ATTR_CLEAR_POOL, 1);
    wait_until(lineup_open_links(0) == 2);
    assert_int_equal(lineup_read(dbc), 0);
    lineup_close(dbc);
    wait_until(lineup_open_links(0) == 1);
    assert_int_equal(borrow(OWN_POOL "FOUND_ROWS=1"), other_pools);
}

#define POOL_OF_TWO OWN_POOL "maximumPoolSize=2"

/*
 * Both places are free, and both links are new. Neither is returned, since that starts a thread,
 * which ThreadSanitizer does not allow a child.
 */
static bool finds_the_pool_empty(long long newest_of_parent)
{
    SQLHDBC first = lineup_connect(POOL_OF_TWO);
    SQLHDBC second = lineup_connect(POOL_OF_TWO);
    return session_of(first) > newest_of_parent && session_of(second) > newest_of_parent;
}

static void a_forked_child_starts_with_empty_pools_and_leaves_the_parents_whole(void **state)
{
    (void)state;
    SQLHDBC lent = lineup_connect(POOL_OF_TWO);
    long long lent_session = session_of(lent);
    long long idle_session = borrow(POOL_OF_TWO);
    pid_t child = fork();
    if (child == 0) {
        support_on_failure(NULL);
        _exit(finds_the_pool_empty(idle_session) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_int_equal(session_of(lent), lent_session);
    assert_int_equal(borrow(POOL_OF_TWO), idle_session);
    assert_int_equal(lineup_connections(0), 4);
}

/* Through this program's own copy of the driver, whose pools can be told what time it is. */
static void idle_links_above_the_minimum_close_after_three_minutes(void **state)
{
    (void)state;
    char *keys = must_format(OWN_POOL APP_LOGIN ";minimumPoolSize=1;SERVER=%s", lineup.host[0]);
    struct report report = {0};
    struct config *config = config_from_connection_string(MANAGER_UNIXODBC, span_of(keys), &report);
    assert_non_null(config);
    struct cluster *clusters[3];
    for (size_t i = 0; i < COUNT_OF(clusters); i++) {
        clusters[i] =
            cluster_open(config, &(struct cluster_start){0}, &(struct call){.report = &report});
        assert_non_null(clusters[i]);
    }
    int64_t before = clock_now();
    for (size_t i = 0; i < COUNT_OF(clusters); i++)
        cluster_close(clusters[i]);
    int64_t after = clock_now();

    assert_in_range(pool_expire(before + 179 * SECOND), before + 180 * SECOND,
                    after + 180 * SECOND);
    assert_int_equal(lineup_open_links(0), 3);
    assert_true(pool_expire(after + 180 * SECOND) == NO_DEADLINE);
    wait_until(lineup_open_links(0) == 1);
    config_release(config);
    report_free(&report);
    free(keys);
}

static void old_links_retire_at_a_boundary_pooled_or_not(void **state)
{
    (void)state;
    const char *pooled = OWN_POOL "connectionLifetime=1";
    long long idle = borrow(pooled);
    SQLHDBC plain = lineup_connect("connectionLifetime=1;SERVER=%s", lineup.host[0]);
    SQLHDBC busy = lineup_connect("connectionLifetime=1");
    SQLHDBC pinned = lineup_connect("connectionLifetime=1");
    odbc_exec(plain, "SET time_zone = '+02:00'");
    odbc_exec(pinned, "SET @kept = 4");
    odbc_exec(busy, "BEGIN");
    odbc_exec(busy, "INSERT INTO t (id) VALUES (1)");
    long long plain_session = session_of(plain);
    long long busy_session = session_of(busy);
    sleep_ms(1001);

    assert_int_not_equal(borrow(pooled), idle);
    assert_int_not_equal(session_of(plain), plain_session);
    assert_string_equal(odbc_text(plain, "SELECT @@time_zone"), "+02:00");
    assert_int_equal(odbc_integer(pinned, "SELECT @kept"), 4);
    assert_int_equal(session_of(busy), busy_session);
    odbc_exec(busy, "COMMIT");
    assert_int_not_equal(session_of(busy), busy_session);
    assert_int_equal(lineup_index_of(busy), 0);
    assert_string_equal(lineup_ids(server), "1");
}

static void a_borrower_never_gets_a_dead_connection(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("%s" ONE_PASS, lineup_pool());
    lineup_kill_all();
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_TRUE);
    lineup_close(dbc);
    lineup_mend(2);
    assert_int_equal(lineup_read(lineup_connect("%s" ONE_PASS, lineup_pool())), 2);
}

static void a_borrower_returns_a_connection_without_waiting_for_a_host(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("%sretriesAllDown=3", lineup_pool());
    for (int i = 0; i < LINEUP_SIZE; i++)
        relay_set_door(lineup.relays[i], RELAY_HANG_UP);
    relay_strike(lineup.relays[0], RELAY_CUT_LINK);
    lineup_close(dbc);
    assert_in_range(lineup_connections(1), 0, 1);
    lineup_mend(1);
    assert_int_equal(lineup_read(lineup_connect("%sretriesAllDown=3", lineup_pool())), 1);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(a_borrower_gets_the_same_link_with_none_of_its_state),
        lineup_test(a_borrower_cannot_commit_what_the_last_one_left_open),
        lineup_test(a_borrower_can_prepare_what_the_last_one_had_cached),
        lineup_test(a_borrower_with_no_database_gets_none),
        lineup_test(a_borrower_does_not_get_the_last_ones_role),
        lineup_test(other_credentials_or_settings_get_another_pool),
        lineup_test(a_borrower_never_sees_a_link_that_died_in_the_pool),
        lineup_test(a_pooled_link_that_a_firewall_forgot_is_replaced),
        lineup_test(a_full_pool_times_out_with_the_login_timeout),
        lineup_test(many_threads_share_a_few_links),
        lineup_test(a_failed_connect_gives_its_place_back),
        lineup_test(one_failure_drops_a_hosts_idle_links_from_every_pool),
        lineup_test(the_pool_holds_links_to_each_role),
        lineup_test(clearing_closes_idle_links_now_and_the_rest_on_return),
        lineup_test(a_forked_child_starts_with_empty_pools_and_leaves_the_parents_whole),
        lineup_test(idle_links_above_the_minimum_close_after_three_minutes),
        lineup_test(old_links_retire_at_a_boundary_pooled_or_not),
        lineup_test(a_borrower_never_gets_a_dead_connection),
        lineup_test(a_borrower_returns_a_connection_without_waiting_for_a_host),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
