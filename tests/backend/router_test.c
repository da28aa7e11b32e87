/* Behind a real MySQL Router that ends TLS, with and without its connection sharing. */
#include "support/fixture.h"
#include "support/router.h"
#include "turnout.h"

#include <pthread.h>

#define UPDATE_RUNS "info LIKE 'UPDATE%'"

static struct router_options unshared;
static struct router_options shared = {.shares_connections = true};
static struct router_options round_robin = {.shares_connections = true};
static struct router *router;
static struct server *next_host;

/* A statement on a thread of its own. */
struct running {
    SQLHSTMT stmt;
    const char *sql;
    SQLRETURN result;
    pthread_t thread;
};

static void *run(void *context)
{
    struct running *running = context;
    running->result = odbc_try(running->stmt, "%s", running->sql);
    return NULL;
}

static void start_running(struct running *running, SQLHSTMT on, const char *sql, const char *until)
{
    *running = (struct running){.stmt = on, .sql = sql};
    assert_int_equal(pthread_create(&running->thread, NULL, run, running), 0);
    wait_until(server_sessions(server, until) == 1);
}

static SQLRETURN finish_running(struct running *running)
{
    assert_int_equal(pthread_join(running->thread, NULL), 0);
    return running->result;
}

static void assert_update_times_out(void)
{
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_QUERY_TIMEOUT, (SQLPOINTER)1, 0));
    assert_fails(STMT, stmt, odbc_try(stmt, "UPDATE t SET n = 5 + SLEEP(3) WHERE id = 1"), "HYT00");
    assert_int_equal(server_sessions(server, UPDATE_RUNS), 0);
}

static void assert_update_is_cancelled(void)
{
    struct running update;
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_QUERY_TIMEOUT, (SQLPOINTER)0, 0));
    start_running(&update, stmt, "UPDATE t SET n = 5 + SLEEP(30) WHERE id = 1",
                  UPDATE_RUNS " AND state = 'User sleep'");
    SQLCancel(stmt);
    assert_fails(STMT, stmt, finish_running(&update), "HY008");
    assert_int_equal(server_sessions(server, UPDATE_RUNS), 0);
}

static void a_stopped_write_leaves_its_transaction_intact(void **state)
{
    (void)state;
    fixture_connect("SERVER=%s", router->host);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "INSERT INTO t VALUES (2, 0)");
    assert_update_times_out();
    assert_update_is_cancelled();
    assert_string_equal(server_text(server, "SELECT * FROM t"), "1,0");
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    assert_string_equal(server_text(server, "SELECT * FROM t"), "1,0;2,0");
}

/* Router hands a newcomer any idle link to the server, and so the id that its last user had. */
static void assert_stranger_is_spared(void (*stop_update)(void))
{
    SQLHDBC stranger = odbc_connect("SERVER=%s", router->host);
    SQLHSTMT its = odbc_statement(stranger);
    struct running waiting;
    server_sql(server, "DO GET_LOCK('gate', 0)");
    start_running(&waiting, its, "SELECT GET_LOCK('gate', 90), RELEASE_LOCK('gate')",
                  "state = 'User lock'");
    stop_update();
    server_sql(server, "DO RELEASE_LOCK('gate')");
    assert_ok(STMT, its, finish_running(&waiting));
    assert_string_equal(odbc_rows(its), "1,1");
    odbc_close(stranger);
    assert_string_equal(server_text(server, "SELECT * FROM t"), "1,0");
}

static void a_timeout_stops_no_other_clients_statement(void **state)
{
    (void)state;
    fixture_connect("SERVER=%s", router->host);
    assert_stranger_is_spared(assert_update_times_out);
}

static void a_cancel_stops_no_other_clients_statement(void **state)
{
    (void)state;
    static const char *const keys[] = {"", "pooling=1", "pooling=1"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        fixture_connect("SERVER=%s;%s", router->host, keys[i]);
        assert_stranger_is_spared(assert_update_is_cancelled);
    }
    odbc_set(dbc, TURNOUT_ATTR_CLEAR_POOL, 1);
}

/* Nothing then says which of the server's sessions runs the statement. */
static void assert_update_is_abandoned(void)
{
    struct running update;
    start_running(&update, stmt, "UPDATE t SET n = SLEEP(30) * 0 WHERE id = 1", UPDATE_RUNS);
    SQLCancel(stmt);
    assert_fails(STMT, stmt, finish_running(&update), "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
}

static void a_link_that_is_left_to_be_shared_kills_nothing(void **state)
{
    (void)state;
    fixture_connect("SERVER=%s;sessionTracking=no", router->host);
    assert_stranger_is_spared(assert_update_is_abandoned);
}

static void a_kill_finds_its_own_server_among_several(void **state)
{
    (void)state;
    wait_until((fixture_connect("SERVER=%s", router->host),
                odbc_integer(dbc, "SELECT @@server_id") == server->id));
    long long kills_elsewhere = server_status(next_host, "Com_kill");
    assert_update_is_cancelled();
    assert_update_is_cancelled();
    assert_int_equal(server_status(next_host, "Com_kill"), kills_elsewhere);
    assert_string_equal(server_text(server, "SELECT * FROM t"), "1,0");
}

static void ordinary_work_goes_through(void **state)
{
    (void)state;
    fixture_connect("SERVER=%s", router->host);
    SQLINTEGER values[12] = {0};
    odbc_bind_array(stmt, values, 12, NULL);
    assert_ok(STMT, stmt, odbc_try(stmt, "INSERT INTO t (n) VALUES (?)"));
    assert_string_equal(odbc_text(dbc, "SELECT COUNT(*), MAX(id) = LAST_INSERT_ID() FROM t"),
                        "13,1");
    odbc_exec(dbc, "USE mysql");
    char database[16];
    assert_ok(DBC, dbc,
              SQLGetConnectAttr(dbc, SQL_ATTR_CURRENT_CATALOG, database, sizeof database, NULL));
    assert_string_equal(database, "mysql");
}

static SQLHSTMT statement_with_next_host(SQLHDBC *connection, const char *keys)
{
    *connection =
        odbc_connect("SERVER=%s,%s;haMode=sequential;%s", router->host, next_host->host, keys);
    assert_int_equal(odbc_integer(*connection, "SELECT @@server_id"), server->id);
    return odbc_statement(*connection);
}

static void check_death_of_server(const char *keys)
{
    SQLHDBC connections[4];
    SQLHSTMT reader = statement_with_next_host(&connections[0], keys);
    SQLHSTMT writer = statement_with_next_host(&connections[1], keys);
    SQLHSTMT in_transaction = statement_with_next_host(&connections[2], keys);
    SQLHSTMT in_flight = statement_with_next_host(&connections[3], keys);
    odbc_set(connections[2], SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(connections[2], "INSERT INTO t VALUES (3, 0)");
    struct running update;
    start_running(&update, in_flight, "UPDATE t SET n = 5 + SLEEP(30) WHERE id = 1", UPDATE_RUNS);

    server_kill(server);
    assert_fails(STMT, in_flight, finish_running(&update), "25S03");
    assert_record(STMT, in_flight, 1, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    /* Router has one thread, so by this answer it has seen the end of every link to the server. */
    dbc = odbc_allocate();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s", router->host), "08001");
    assert_message(DBC, dbc, "Can't connect to remote MySQL server");

    assert_ok(STMT, reader, odbc_try(reader, "SELECT @@server_id"));
    assert_int_equal(must_parse_integer(odbc_rows(reader), "the id"), next_host->id);
    assert_ok(STMT, writer, odbc_try(writer, "INSERT INTO t VALUES (2, 0)"));
    assert_fails(STMT, in_transaction, odbc_try(in_transaction, "INSERT INTO t VALUES (4, 0)"),
                 "25S03");
    assert_record(STMT, in_transaction, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    for (size_t i = 0; i < 4; i++)
        odbc_close(connections[i]);
    assert_string_equal(server_text(next_host, "SELECT * FROM t"), "1,0;2,0");

    /* Under another name Router is not known to be down, and is asked first. */
    fixture_connect("SERVER=localhost:%d,%s;haMode=sequential", router->port, next_host->host);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), next_host->id);
}

static void a_dead_server_behind_router_is_a_failed_link(void **state)
{
    (void)state;
    check_death_of_server("");
}

/* Router then keeps an idle link open, and answers its next command with error 2003. */
static void a_dead_server_fails_a_link_that_is_left_to_be_shared(void **state)
{
    (void)state;
    check_death_of_server("sessionTracking=no");
}

static void reset_table(struct server *on)
{
    server_revive(on);
    server_kill_sessions(on);
    server_sql(on, "DROP TABLE IF EXISTS t; CREATE TABLE t (id INT AUTO_INCREMENT KEY, n INT);"
                   "INSERT INTO t VALUES (1, 0)");
}

static int start_router(void **state)
{
    reset_table(server);
    reset_table(next_host);
    router = router_start(server, *(struct router_options *)*state);
    return 0;
}

static int stop_router(void **state)
{
    fixture_close(state);
    router_destroy(router);
    router = NULL;
    return 0;
}

static int start_servers(void **state)
{
    (void)state;
    const struct server_options options = {.stock_tls = true};
    next_host = server_create(&options);
    server_launch(next_host);
    server = server_start(&options);
    round_robin.second = next_host;
    server_wait_ready(next_host);
    return 0;
}

static int stop_servers(void **state)
{
    server_destroy(next_host);
    return fixture_stop(state);
}

#define router_test(name, options)                                                                 \
    {                                                                                              \
#name "_" #options, name, start_router, stop_router, &(options)                            \
    }

int main(int argc, char **argv)
{
    if (router_obstacle()) {
        print_message("Skipped: %s\n", router_obstacle());
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        router_test(ordinary_work_goes_through, unshared),
        router_test(ordinary_work_goes_through, shared),
        router_test(a_stopped_write_leaves_its_transaction_intact, unshared),
        router_test(a_stopped_write_leaves_its_transaction_intact, shared),
        router_test(a_timeout_stops_no_other_clients_statement, shared),
        router_test(a_cancel_stops_no_other_clients_statement, shared),
        router_test(a_link_that_is_left_to_be_shared_kills_nothing, shared),
        router_test(a_kill_finds_its_own_server_among_several, round_robin),
        router_test(a_dead_server_fails_a_link_that_is_left_to_be_shared, shared),
        router_test(a_dead_server_behind_router_is_a_failed_link, unshared),
        router_test(a_dead_server_behind_router_is_a_failed_link, shared),
    };
    return run_tests_named(argc, argv, tests, start_servers, stop_servers);
}
