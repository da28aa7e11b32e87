/* autoReconnect: a result that is cut part way goes on from its next row, or fails. */
#include "base/span.h"
#include "support/footprint.h"
#include "support/lineup.h"

#include <dlfcn.h>
#include <openssl/evp.h>

enum {
    ROWS = 2000,
    ROW_BYTES = 50,
    BLOCK = 1000,
};

#define ALL_ROWS "SELECT n, REPEAT('x', 40) FROM numbers ORDER BY n"

/* A source and a replica. The lineup stands before the source alone, so that each host can write.
 */
static struct fleet *pair;

static int start_servers(void **state)
{
    (void)state;
    pair = fleet_start((struct fleet_options){.replicas = 1});
    server = fleet_source(pair);
    server_sql(server, "CREATE TABLE numbers (n INT PRIMARY KEY); CREATE TABLE t (id INT);"
                       "INSERT INTO numbers VALUES (0)");
    for (int count = 1; count < ROWS; count *= 2)
        server_sql(server, "INSERT INTO numbers SELECT n + %d FROM numbers WHERE n + %d < %d",
                   count, count, ROWS);
    fleet_wait_replicated(pair);
    return 0;
}

static int stop_servers(void **state)
{
    (void)state;
    fleet_destroy(pair);
    return 0;
}

static void connect_with(const char *keys)
{
    lineup_reconnect("haMode=sequential;autoReconnect=true;%s", keys);
}

static int open_case(void **state)
{
    lineup_begin_case(state);
    connect_with("");
    return 0;
}

static void cut_near_row(int host, size_t row)
{
    relay_arm(
        lineup.relays[host],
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
        int host = lineup_index_of(dbc);
        cut_near_row(host, 500);
        assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)ALL_ROWS, SQL_NTS));
        assert_ok(STMT, stmt, SQLExecute(stmt));
        assert_int_equal(fetch_from(0, SQL_NO_DATA), ROWS);
        assert_int_not_equal(lineup_index_of(dbc), host);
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
    for (int i = 0; i < LINEUP_SIZE; i++)
        assert_int_equal(relay_counts(lineup.relays[i]).faults, 1);
}

static void a_result_that_always_fails_at_the_same_row_is_given_up(void **state)
{
    (void)state;
    for (int i = 0; i < 8 * LINEUP_SIZE; i++)
        cut_near_row(i % LINEUP_SIZE, 500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_cut_short(0);
    assert_int_equal(lineup_faults(), LINEUP_SIZE + 3);
}

static void one_that_gets_further_each_time_is_not(void **state)
{
    (void)state;
    connect_with("loadBalanceBlocklistTimeout=0");
    for (size_t row = 200; row <= 1600; row += 200)
        cut_near_row(0, row);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_int_equal(fetch_from(0, SQL_NO_DATA), ROWS);
    assert_int_equal(relay_counts(lineup.relays[0]).faults, 8);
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
    assert_int_equal(lineup_index_of(dbc), 1);
}

static void it_resumes_while_it_makes_way_for_another_statement(void **state)
{
    (void)state;
    cut_near_row(0, 500);
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_ok(STMT, stmt, SQLFetch(stmt));
    assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
    assert_int_equal(lineup_index_of(dbc), 1);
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
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        server_sql(server, "DROP TABLE IF EXISTS copy; CREATE TABLE copy (n INT KEY, pad TEXT);"
                           "INSERT INTO copy " ALL_ROWS);
        cut_near_row(lineup_index_of(dbc), 500);
        assert_ok(STMT, stmt, odbc_try(stmt, "SELECT * FROM copy /* REPEAT */ ORDER BY n"));
        server_sql(server, "%s", changes[i]);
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
    assert_string_equal(lineup_ids(server), "");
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
    lineup_kill(1);
    assert_string_equal(odbc_text(dbc, "SELECT id FROM t"), "1");
    odbc_exec(dbc, "ROLLBACK");
}

static _Thread_local size_t bytes_hashed;

/* The program exports this, so the driver's calls come here on their way to OpenSSL. */
__attribute__((visibility("default"))) int EVP_DigestUpdate(EVP_MD_CTX *context, const void *data,
                                                            size_t size)
{
    static _Thread_local int (*update)(EVP_MD_CTX *, const void *, size_t);
    if (!update)
        update = dlsym(RTLD_NEXT, "EVP_DigestUpdate");
    bytes_hashed += size;
    return update(context, data, size);
}

static size_t bytes_hashed_by_a_read(const char *keys)
{
    lineup_reconnect("haMode=sequential;%s", keys);
    bytes_hashed = 0;
    assert_ok(STMT, stmt, odbc_try(stmt, ALL_ROWS));
    assert_int_equal(fetch_from(0, SQL_NO_DATA), ROWS);
    return bytes_hashed;
}

static void rows_are_hashed_only_while_the_key_is_on(void **state)
{
    (void)state;
    assert_true(bytes_hashed_by_a_read("autoReconnect=true") > ROWS * 40);
    assert_int_equal(bytes_hashed_by_a_read(""), 0);
    assert_int_equal(bytes_hashed_by_a_read("autoReconnect=false;transactionReplay=true"), 0);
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
    fixture_connect("SERVER=%s;haMode=replication;accessMode=readOnly;autoReconnect=true",
                    pair->hosts);
    SQLULEN fetched = 0;
    SQLSetStmtAttr(stmt, SQL_ATTR_ROW_ARRAY_SIZE, (SQLPOINTER)BLOCK, 0);
    SQLSetStmtAttr(stmt, SQL_ATTR_ROWS_FETCHED_PTR, &fetched, 0);
    SQLBindCol(stmt, 1, SQL_C_SLONG, block, 0, NULL);

    long before = footprint_kib("VmRSS");
    assert_ok(STMT, stmt,
              odbc_try(stmt,
                       "SELECT STRAIGHT_JOIN a.n * %d + b.n, REPEAT('x', 40)"
                       " FROM numbers a, numbers b WHERE a.n < %d",
                       ROWS, ROWS / 2));
    for (int count = 0; count < TOTAL; count += BLOCK) {
        if (count == TOTAL / 2)
            server_kill(pair->servers[1]);
        assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
        assert_int_equal(fetched, BLOCK);
        for (int i = 0; i < BLOCK; i++) {
            if (block[i] < 0 || block[i] >= TOTAL || seen[block[i] / 8] >> block[i] % 8 & 1)
                fail_msg("row %d is %d, which is wrong or came before", count + i, (int)block[i]);
            seen[block[i] / 8] |= 1 << block[i] % 8;
        }
        assert_true(footprint_kib("VmRSS") - before < 16L * 1024);
    }
    assert_returns(STMT, stmt, SQLFetch(stmt), SQL_NO_DATA);
    assert_string_equal(lineup_host_of(dbc), server->host);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, open_case, lineup_end_case)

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
        CASE(rows_are_hashed_only_while_the_key_is_on),
        CASE(two_million_rows_outlive_their_replica_in_flat_memory),
    };
    return run_tests_named(argc, argv, tests, start_servers, stop_servers);
}
