/* SQLRowCount of a query, which looks ahead; and results that are stored at execution. */
#include "base/span.h"
#include "support/certificates.h"
#include "support/footprint.h"
#include "support/one_server.h"

#include <stdatomic.h>

#define VENDORS "compatibility=vendors;"
#define ROWS_OF(size) "SELECT k, REPEAT('x', " #size ") FROM thousand ORDER BY k"
#define ENDLESS "SELECT /*+ NO_BNL() */ a.k FROM thousand a, thousand b, thousand c, thousand d"
/* The first hundred rows fill the server's buffer and are sent; the next waits for the lock. */
#define STALLING                                                                                   \
    "SELECT k, REPEAT('x', 500), IF(k = 100, GET_LOCK('gate', 600), 0) FROM thousand ORDER BY k"

/* Fetches rows whose first column counts up from `next`. Returns where that ended, and how. */
static int fetch_from(int next, SQLRETURN *code)
{
    while ((*code = SQLFetch(stmt)) == SQL_SUCCESS) {
        SQLINTEGER key = -1;
        ok(SQLGetData(stmt, 1, SQL_C_SLONG, &key, 0, NULL));
        assert_int_equal(key, next++);
    }
    return next;
}

static void assert_rest_is(int next, int end)
{
    SQLRETURN code;
    assert_int_equal(fetch_from(next, &code), end);
    ends(code);
    assert_int_equal(row_count(), end);
}

static void a_query_is_counted_before_it_is_fetched(void **state)
{
    (void)state;
    static const char *const keys[] = {"", "COMPRESSED_PROTO=1", "NO_SSPS=1", "autoReconnect=1"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        fixture_connect("%s", keys[i]);
        ok(run("SELECT * FROM t WHERE id = 0"));
        assert_int_equal(row_count(), 0);
        ok(run("SELECT name FROM t WHERE id < 3 ORDER BY id"));
        assert_int_equal(row_count(), 2);
        assert_string_equal(odbc_rows(stmt), "a;b");
        ok(SQLCloseCursor(stmt));
        ok(prepare(ROWS_OF(1000)));
        ok(SQLExecute(stmt));
        assert_int_equal(row_count(), 1000);
        assert_rest_is(0, 1000);
    }
}

static void counting_leaves_the_current_row_readable(void **state)
{
    (void)state;
    ok(run("SELECT k, CONCAT('row ', k), REPEAT('x', 900) FROM thousand ORDER BY k"));
    ok(SQLFetch(stmt));
    ok(SQLFetch(stmt));
    assert_int_equal(row_count(), 1000);
    assert_string_equal(get_text(2), "row 1");
    ok(SQLFetch(stmt));
    assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
    assert_string_equal(get_text(2), "row 2");
    assert_rest_is(3, 1000);
}

static void catalogs_and_each_result_of_a_batch_are_counted(void **state)
{
    (void)state;
    fixture_connect("MULTI_STATEMENTS=1");
    ok(SQLColumns(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"t", SQL_NTS, NULL, 0));
    assert_int_equal(row_count(), 3);
    ok(SQLTables(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"missing", SQL_NTS, NULL, 0));
    assert_int_equal(row_count(), 0);
    for (int is_set_aside = 0; is_set_aside < 2; is_set_aside++) {
        static const SQLLEN counts[] = {7, 0, 2, 1000};
        ok(run("SELECT * FROM t; SELECT * FROM t WHERE id = 0; UPDATE t SET n = n + 1 WHERE id < "
               "3;" ROWS_OF(500)));
        if (is_set_aside)
            odbc_exec(dbc, "DO 1");
        for (size_t i = 0; i < COUNT_OF(counts); i++) {
            assert_int_equal(row_count(), counts[i]);
            assert_int_equal(SQLMoreResults(stmt), i < 3 ? SQL_SUCCESS : SQL_NO_DATA);
        }
    }
}

static void a_large_or_endless_result_still_streams(void **state)
{
    (void)state;
    static const char *const keys[] = {"", VENDORS "NO_CACHE=1"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        fixture_connect("%s", keys[i]);
        ok(run(ROWS_OF(1100)));
        assert_int_equal(row_count(), -1);
        assert_rest_is(0, 1000);
        ok(run(ENDLESS));
        assert_int_equal(row_count(), -1);
        ok(SQLFetch(stmt));
        assert_int_equal(row_count(), -1);
    }
}

static void max_rows_bounds_the_count_and_what_is_stored(void **state)
{
    (void)state;
    static const struct {
        const char *keys;
        SQLLEN most;
    } cases[] = {{"", 5}, {VENDORS, 300000}, {"NO_CACHE=0", 300000}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        fixture_connect("%s", cases[i].keys);
        ok(set_number(SQL_ATTR_MAX_ROWS, cases[i].most));
        ok(run(ENDLESS));
        assert_int_equal(row_count(), cases[i].most);
        SQLLEN rows = 0;
        while (SQLFetch(stmt) == SQL_SUCCESS)
            rows++;
        assert_int_equal(rows, cases[i].most);
    }
}

static void the_vendors_count_a_result_of_any_size(void **state)
{
    (void)state;
    fixture_connect(VENDORS);
    ok(run(ROWS_OF(5000)));
    ok(SQLFetch(stmt));
    assert_int_equal(row_count(), 1000);
    assert_string_equal(get_text(1), "0");
    assert_rest_is(1, 1000);
}

static void an_error_among_the_rows_waits_for_its_fetch(void **state)
{
    (void)state;
    static const char *const keys[] = {"", VENDORS, "NO_CACHE=0"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        fixture_connect("%s", keys[i]);
        ok(run("SELECT k, (SELECT d FROM digits WHERE k = 500) FROM thousand ORDER BY k"));
        assert_int_equal(row_count(), -1);
        SQLRETURN code;
        assert_int_equal(fetch_from(0, &code), 500);
        fails(code, "21000");
    }
}

static void run_on_a_link_that_is_cut(const char *keys)
{
    struct relay *relay = fixture_relay();
    relay_reset(relay);
    fixture_connect("SERVER=%s;SSLMODE=DISABLED;%s", relay_host(relay), keys);
    relay_arm(relay, (struct relay_fault){RELAY_IN_REPLY, .runs = "REPEAT", .bytes = 255000});
    ok(run(ROWS_OF(500)));
}

static void a_lost_link_waits_for_its_fetch_too(void **state)
{
    (void)state;
    static const char *const keys[] = {"", VENDORS};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        run_on_a_link_that_is_cut(keys[i]);
        assert_int_equal(row_count(), -1);
        SQLRETURN code;
        assert_in_range(fetch_from(0, &code), 490, 510);
        fails(code, "08S01");
    }
}

static void a_result_is_resumed_whether_or_not_it_was_counted(void **state)
{
    (void)state;
    run_on_a_link_that_is_cut("autoReconnect=1");
    assert_int_equal(row_count(), -1);
    assert_rest_is(0, 1000);
    run_on_a_link_that_is_cut(VENDORS "autoReconnect=1");
    assert_int_equal(row_count(), 1000);
    assert_rest_is(0, 1000);
}

static void counts_and_lost_links_are_the_same_over_tls(void **state)
{
    struct server *secure = server_start_with_tls(NULL);
    struct relay *relay = relay_start("127.0.0.1", secure->port);
    server_sql(secure, "CREATE TABLE test.thousand (k INT PRIMARY KEY) AS SELECT 0 AS k");
    for (int size = 1; size < 1000; size *= 2)
        server_sql(secure, "INSERT test.thousand SELECT k + %d FROM test.thousand WHERE k < %d",
                   size, 1000 - size);
    fixture_connect("SERVER=%s;SSLMODE=REQUIRED", relay_host(relay));
    ok(run(ROWS_OF(1000)));
    assert_int_equal(row_count(), 1000);
    assert_rest_is(0, 1000);

    relay_arm(relay,
              (struct relay_fault){RELAY_AT_BYTE, .bytes = 255000, .direction = RELAY_TO_CLIENT});
    ok(run(ROWS_OF(500)));
    assert_int_equal(row_count(), -1);
    SQLRETURN code;
    assert_in_range(fetch_from(0, &code), 450, 510);
    fails(code, "08S01");
    fixture_close(state);
    relay_destroy(relay);
    server_destroy(secure);
}

static void run_stalling(const char *keys, SQLLEN timeout)
{
    fixture_connect("%s", keys);
    assert_int_equal(server_integer(server, "SELECT GET_LOCK('gate', 60)"), 1);
    ok(set_number(SQL_ATTR_QUERY_TIMEOUT, timeout));
    ok(run(STALLING));
}

static void open_gate(void)
{
    server_sql(server, "DO RELEASE_LOCK('gate')");
}

static void a_slow_result_goes_uncounted_and_unharmed(void **state)
{
    (void)state;
    for (SQLLEN timeout = 0; timeout < 2; timeout++) {
        run_stalling("", timeout);
        assert_int_equal(row_count(), -1);
        open_gate();
        assert_rest_is(0, 1000);
    }
}

static void storing_a_slow_result_meets_the_timeout(void **state)
{
    (void)state;
    SQLLEN count = 0;
    run_stalling(VENDORS, 1);
    fails(SQLRowCount(stmt, &count), "HYT00");
    fixture_connect("NO_CACHE=0");
    ok(set_number(SQL_ATTR_QUERY_TIMEOUT, 1));
    fails(run(STALLING), "HYT00");
    assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
    open_gate();
}

static atomic_bool has_counted;
static SQLRETURN counting_gave;

static bool cancel_and_see(void)
{
    SQLCancelHandle(SQL_HANDLE_DBC, dbc);
    return has_counted;
}

static void count_or_cancel(int role)
{
    SQLLEN count = 0;
    if (role == 0) {
        counting_gave = SQLRowCount(stmt, &count);
        has_counted = true;
    } else {
        wait_until(cancel_and_see());
    }
}

static void a_cancel_stops_the_count_and_the_statement(void **state)
{
    (void)state;
    static const char *const keys[] = {"", VENDORS};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        run_stalling(keys[i], 0);
        has_counted = false;
        run_together(2, count_or_cancel);
        fails(counting_gave, "HY008");
        assert_int_equal(server_sessions(server, "info LIKE '%GET_LOCK%'"), 0);
        assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
        open_gate();
    }
}

static void a_stored_result_holds_no_lock_and_little_memory(void **state)
{
    (void)state;
    static const char *const keys[] = {"NO_CACHE=0", "STREAMRS=0"};
    server_sql(server, "CREATE TABLE plain ENGINE=MyISAM AS SELECT k, 0 AS n FROM thousand "
                       "ORDER BY k; SET lock_wait_timeout = 5");
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        fixture_connect("%s", keys[i]);
        long long before = (long long)footprint_kib("VmRSS");
        ok(run("SELECT k, REPEAT('x', 50000) FROM plain"));
        ok(SQLFetch(stmt));
        assert_true((long long)footprint_kib("VmRSS") - before < 25000);
        assert_int_equal(server_try_sql(server, "UPDATE plain SET n = n + 1"), 0);
        assert_int_equal(row_count(), 1000);
        assert_rest_is(1, 1000);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(a_query_is_counted_before_it_is_fetched),
        on_one_server(counting_leaves_the_current_row_readable),
        on_one_server(catalogs_and_each_result_of_a_batch_are_counted),
        on_one_server(a_large_or_endless_result_still_streams),
        on_one_server(max_rows_bounds_the_count_and_what_is_stored),
        on_one_server(the_vendors_count_a_result_of_any_size),
        on_one_server(an_error_among_the_rows_waits_for_its_fetch),
        on_one_server(a_lost_link_waits_for_its_fetch_too),
        on_one_server(a_result_is_resumed_whether_or_not_it_was_counted),
        on_one_server(counts_and_lost_links_are_the_same_over_tls),
        on_one_server(a_slow_result_goes_uncounted_and_unharmed),
        on_one_server(storing_a_slow_result_meets_the_timeout),
        on_one_server(a_cancel_stops_the_count_and_the_statement),
        on_one_server(a_stored_result_holds_no_lock_and_little_memory),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
