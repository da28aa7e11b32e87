/* autoReconnect: a result that is cut part way goes on from its next row, or fails. */
#include "support/hosts.h"
#include "turnout.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    ROWS = 2000,
    ROW_BYTES = 50,
    BLOCK = 1000,
};

#define ALL_ROWS "SELECT n, REPEAT('x', 40) FROM numbers ORDER BY n"

static struct fleet *fleet;
static struct hosts hosts;
static SQLHDBC dbc;
static SQLHSTMT stmt;

static int start_servers(void **state)
{
    (void)state;
    fleet = fleet_start((struct fleet_options){.replicas = 1});
    struct server *source = fleet_source(fleet);
    server_sql(source, "CREATE TABLE numbers (n INT PRIMARY KEY); CREATE TABLE t (id INT);"
                       "INSERT INTO numbers VALUES (0)");
    for (int count = 1; count < ROWS; count *= 2)
        server_sql(source, "INSERT INTO numbers SELECT n + %d FROM numbers WHERE n + %d < %d",
                   count, count, ROWS);
    fleet_wait_replicated(fleet);
    return 0;
}

static int stop_servers(void **state)
{
    (void)state;
    fleet_destroy(fleet);
    return 0;
}

static void connect_with(const char *keys)
{
    odbc_close(dbc);
    dbc = odbc_connect("SERVER=%s;haMode=sequential;autoReconnect=true;SSLMODE=DISABLED;%s",
                       hosts.list, keys);
    stmt = odbc_statement(dbc);
}

static int open_case(void **state)
{
    (void)state;
    hosts = hosts_of_server(fleet_source(fleet), 3);
    connect_with("");
    return 0;
}

static int close_case(void **state)
{
    (void)state;
    odbc_close(dbc);
    dbc = NULL;
    hosts_destroy(&hosts);
    return 0;
}

static void cut_near_row(int host, size_t row)
{
    relay_arm(
        hosts.relays[host],
        (struct relay_fault){.point = RELAY_IN_REPLY, .runs = "REPEAT", .bytes = row * ROW_BYTES});
}

/* Fetches the rest, which must count up from `next`. Returns how far it got. */
static int fetch_from(int next, SQLRETURN ending)
{
    SQLRETURN result;
    for (; (result = SQLFetch(stmt)) == SQL_SUCCESS; next++) {
        SQLINTEGER n;
        assert_ok(STMT, stmt, SQLGetData(stmt, 1, SQL_C_SLONG, &n, 0, NULL));
        assert_int_equal(n, next);
    }
    assert_returns(STMT, stmt, result, ending);
    return next;
}

static void assert_cut_short(int next)
{
    assert_in_range(fetch_from(next, SQL_ERROR), 1, ROWS - 1);
    assert_record(STMT, stmt, 1, "08S01", ANY_NATIVE);
}

static void a_result_goes_on_from_its_next_row_in_either_protocol(void **state)
{
    (void)state;
    for (int as_text = 0; as_text < 2; as_text++) {
        connect_with(as_text ? "NO_SSPS=1" : "");
        int host = hosts_current(&hosts, dbc);
        cut_near_row(host, 500);
        assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)ALL_ROWS, SQL_NTS));
        assert_ok(STMT, stmt, SQLExecute(stmt));
        assert_int_equal(fetch_from(0, SQL_NO_DATA), ROWS);
        assert_int_not_equal(hosts_current(&hosts, dbc), host);
    }
}

static void it_survives_cuts_while_it_catches_up_and_after(void **state)
{
    (void)state;
    connect_with("loadBalanceBlocklistTimeout=600000");
    cut_near_row(0, 800);
    cut_near_row(1, 300);
    cut_near_row(2, 1500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_int_equal(fetch_from(0, SQL_NO_DATA), ROWS);
    for (int i = 0; i < hosts.count; i++)
        assert_int_equal(relay_counts(hosts.relays[i]).faults, 1);
}

static void a_result_that_always_fails_at_the_same_row_is_given_up(void **state)
{
    (void)state;
    for (int i = 0; i < 8 * hosts.count; i++)
        cut_near_row(i % hosts.count, 500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_cut_short(0);
    unsigned sendings = 0;
    for (int i = 0; i < hosts.count; i++)
        sendings += relay_counts(hosts.relays[i]).faults;
    assert_int_equal(sendings, hosts.count + 3);
}

static void one_that_gets_further_each_time_is_not(void **state)
{
    (void)state;
    connect_with("loadBalanceBlocklistTimeout=0");
    for (size_t row = 200; row <= 1600; row += 200)
        cut_near_row(0, row);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_int_equal(fetch_from(0, SQL_NO_DATA), ROWS);
    assert_int_equal(relay_counts(hosts.relays[0]).faults, 8);
}

static void it_runs_again_with_the_parameters_that_it_had(void **state)
{
    (void)state;
    SQLINTEGER first = 100;
    SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &first, 0, NULL);
    cut_near_row(0, 500);
    assert_ok(STMT, stmt,
              odbc_try(stmt, "SELECT n, REPEAT('x', 40) FROM numbers WHERE n >= ? ORDER BY n"));
    first = 0;
    assert_int_equal(fetch_from(100, SQL_NO_DATA), ROWS);
    assert_int_equal(hosts_current(&hosts, dbc), 1);
}

static void it_resumes_while_it_makes_way_for_another_statement(void **state)
{
    (void)state;
    cut_near_row(0, 500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_ok(STMT, stmt, SQLFetch(stmt));
    assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
    assert_int_equal(hosts_current(&hosts, dbc), 1);
    assert_int_equal(fetch_from(1, SQL_NO_DATA), ROWS);
}

static void delivered_rows_that_differ_fail_the_fetch(void **state)
{
    (void)state;
    static const char *const changes[] = {
        "UPDATE copy SET pad = REPEAT('y', 40) WHERE n = 3",
        "DELETE FROM copy WHERE n = 3",
        "DELETE FROM copy WHERE n > 3",
        "ALTER TABLE copy ADD more INT",
    };
    struct server *source = fleet_source(fleet);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        server_sql(source, "DROP TABLE IF EXISTS copy; CREATE TABLE copy (n INT KEY, pad TEXT);"
                           "INSERT INTO copy " ALL_ROWS);
        cut_near_row(hosts_current(&hosts, dbc), 500);
        assert_ok(STMT, stmt, odbc_try(stmt, "SELECT * FROM copy /* REPEAT */ ORDER BY n"));
        server_sql(source, "%s", changes[i]);
        assert_cut_short(0);
        assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
    }
}

static void only_a_plain_read_is_resumed(void **state)
{
    (void)state;
    cut_near_row(0, 500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS " FOR UPDATE"));
    assert_cut_short(0);
}

static void resuming_never_continues_half_a_transaction(void **state)
{
    (void)state;
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    cut_near_row(0, 500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_cut_short(0);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (2)"), "25S03");
    assert_fails(STMT, stmt, odbc_try(stmt, "COMMIT"), "25S03");
    assert_string_equal(server_text(fleet_source(fleet), "SELECT id FROM t"), "");
}

static void with_replay_it_resumes_inside_a_transaction(void **state)
{
    (void)state;
    connect_with("transactionReplay=true");
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    cut_near_row(0, 500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_int_equal(fetch_from(0, SQL_NO_DATA), ROWS);
    hosts_take_down(&hosts, 1);
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "1");
    odbc_exec(dbc, "ROLLBACK");
}

static long resident_bytes(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    assert_non_null(fgets(line, sizeof line, file));
    fclose(file);
    char *resident;
    (void)strtol(line, &resident, 10);
    return strtol(resident, NULL, 10) * sysconf(_SC_PAGESIZE);
}

/* The 100 MB are far more than the sockets hold, so the kill comes in the middle. Runs last. */
static void two_million_rows_outlive_their_replica_in_flat_memory(void **state)
{
    (void)state;
    enum {
        TOTAL = ROWS * ROWS / 2
    };
    static SQLINTEGER block[BLOCK];
    static unsigned char seen[TOTAL / 8];
    odbc_close(dbc);
    dbc = odbc_connect("SERVER=%s;haMode=replication;accessMode=readOnly;autoReconnect=true",
                       fleet->hosts);
    stmt = odbc_statement(dbc);
    SQLULEN fetched = 0;
    SQLSetStmtAttr(stmt, SQL_ATTR_ROW_ARRAY_SIZE, (SQLPOINTER)BLOCK, 0);
    SQLSetStmtAttr(stmt, SQL_ATTR_ROWS_FETCHED_PTR, &fetched, 0);
    SQLBindCol(stmt, 1, SQL_C_SLONG, block, 0, NULL);

    long before = resident_bytes();
    assert_ok(STMT, stmt,
              odbc_try(stmt,
                       "SELECT STRAIGHT_JOIN a.n * %d + b.n, REPEAT('x', 40)"
                       " FROM numbers a, numbers b WHERE a.n < %d",
                       ROWS, ROWS / 2));
    for (int count = 0; count < TOTAL; count += BLOCK) {
        if (count == TOTAL / 2)
            server_kill(fleet->servers[1]);
        assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
        assert_int_equal(fetched, BLOCK);
        for (int i = 0; i < BLOCK; i++) {
            if (block[i] < 0 || block[i] >= TOTAL || seen[block[i] / 8] >> block[i] % 8 & 1)
                fail_msg("row %d is %d, which is wrong or came before", count + i, (int)block[i]);
            seen[block[i] / 8] |= 1 << block[i] % 8;
        }
        assert_true(resident_bytes() - before < 16L * 1024 * 1024);
    }
    assert_returns(STMT, stmt, SQLFetch(stmt), SQL_NO_DATA);
    char host[64] = "";
    SQLGetConnectAttr(dbc, TURNOUT_ATTR_CURRENT_HOST, host, sizeof host, NULL);
    assert_string_equal(host, fleet_source(fleet)->host);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, open_case, close_case)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(a_result_goes_on_from_its_next_row_in_either_protocol),
        CASE(it_survives_cuts_while_it_catches_up_and_after),
        CASE(a_result_that_always_fails_at_the_same_row_is_given_up),
        CASE(one_that_gets_further_each_time_is_not),
        CASE(it_runs_again_with_the_parameters_that_it_had),
        CASE(it_resumes_while_it_makes_way_for_another_statement),
        CASE(delivered_rows_that_differ_fail_the_fetch),
        CASE(only_a_plain_read_is_resumed),
        CASE(resuming_never_continues_half_a_transaction),
        CASE(with_replay_it_resumes_inside_a_transaction),
        CASE(two_million_rows_outlive_their_replica_in_flat_memory),
    };
    return run_tests_named(argc, argv, tests, start_servers, stop_servers);
}
