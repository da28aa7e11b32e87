/*
 * Large results in little memory, and on a full disk. It is a program of its own, since it reads
 * the process's peak.
 */
#include "support/one_server.h"

#include "support/footprint.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>

enum {
    BLOCK = 1000,
    TEXT_SIZE = 200,
    DISK_SIZE = 1536 * 1024,
    PEAK_LIMIT_KIB = 16 * 1024,
};

static void read_millions(long long millions)
{
    static SQLBIGINT numbers[BLOCK];
    static char texts[BLOCK][TEXT_SIZE + 1];
    static SQLLEN lengths[BLOCK];
    SQLULEN fetched = 0;
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, BLOCK));
    ok(set_pointer(SQL_ATTR_ROWS_FETCHED_PTR, &fetched));
    ok(SQLBindCol(stmt, 1, SQL_C_SBIGINT, numbers, 0, NULL));
    ok(SQLBindCol(stmt, 2, SQL_C_CHAR, texts, sizeof texts[0], lengths));
    ok(odbc_try(stmt,
                "SELECT (d * 1000 + a.k) * 1000 + b.k, '%0*d' FROM digits, thousand a, "
                "thousand b WHERE d < %lld",
                TEXT_SIZE, 0, millions));
    long long rows = 0;
    long long sum = 0;
    long long bytes = 0;
    SQLRETURN code = SQL_SUCCESS;
    while ((code = SQLFetch(stmt)) == SQL_SUCCESS) {
        for (size_t row = 0; row < fetched; row++, rows++) {
            sum += numbers[row];
            bytes += lengths[row];
        }
    }
    ends(code);
    assert_int_equal(rows, millions * 1000000);
    assert_int_equal(sum, rows * (rows - 1) / 2);
    assert_int_equal(bytes, rows * TEXT_SIZE);
    assert_in_range(footprint_kib("VmHWM"), 1, PEAK_LIMIT_KIB);
}

static void ten_million_rows_stream_in_flat_memory(void **state)
{
    (void)state;
    fixture_connect("SSLMODE=DISABLED");
    read_millions(10);
}

static void a_static_cursor_spills_to_disk(void **state)
{
    (void)state;
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_STATIC));
    read_millions(1);
}

#define FIVE_MEGABYTES "SELECT k, REPEAT('x', 5000) FROM thousand ORDER BY k"
/* With a hash join, MySQL would join three of the tables before it sent a row. */
#define ENDLESS "SELECT /*+ NO_BNL() */ a.k FROM thousand a, thousand b, thousand c, thousand d"

static struct rlimit usual_file_size;

/* A limit on the size of files stands for a full disk: a write is cut short, and the next fails. */
static int open_on_a_small_disk(void **state)
{
    open_session(state);
    getrlimit(RLIMIT_FSIZE, &usual_file_size);
    (void)signal(SIGXFSZ, SIG_IGN);
    return setrlimit(RLIMIT_FSIZE, &(struct rlimit){DISK_SIZE, usual_file_size.rlim_max});
}

static int close_on_a_small_disk(void **state)
{
    setrlimit(RLIMIT_FSIZE, &usual_file_size);
    return fixture_close(state);
}

#define on_a_small_disk(test)                                                                      \
    cmocka_unit_test_setup_teardown(test, open_on_a_small_disk, close_on_a_small_disk)

static void assert_disk_is_full(SQLRETURN code)
{
    fails(code, "HY000");
    assert_message(STMT, stmt, "Cannot write rows to a temporary file in ");
    assert_message(STMT, stmt, strerror(EFBIG));
    ok(odbc_try(stmt, "SELECT COUNT(*) FROM digits"));
    assert_string_equal(odbc_rows(stmt), "10");
}

static void a_full_disk_fails_a_static_cursor_as_it_opens(void **state)
{
    (void)state;
    ok(set_number(SQL_ATTR_CURSOR_TYPE, SQL_CURSOR_STATIC));
    assert_disk_is_full(run(FIVE_MEGABYTES));
    assert_disk_is_full(run(ENDLESS));
}

static void a_full_disk_fails_a_block_that_must_be_kept(void **state)
{
    (void)state;
    ok(set_number(SQL_ATTR_ROW_ARRAY_SIZE, BLOCK));
    ok(run(FIVE_MEGABYTES));
    assert_disk_is_full(SQLFetch(stmt));
}

static void a_full_disk_ends_a_result_that_was_set_aside_in_an_error(void **state)
{
    (void)state;
    SQLINTEGER key = 0;
    ok(SQLBindCol(stmt, 1, SQL_C_SLONG, &key, 0, NULL));
    ok(run(FIVE_MEGABYTES));
    odbc_exec(dbc, "DELETE FROM t");
    assert_table("SELECT COUNT(*) FROM t", "0");
    SQLINTEGER rows = 0;
    SQLRETURN code = SQL_SUCCESS;
    while ((code = SQLFetch(stmt)) == SQL_SUCCESS)
        assert_int_equal(key, rows++);
    assert_in_range(rows, 1, 999);
    assert_disk_is_full(code);
}

static void the_first_rows_come_before_the_last_are_made(void **state)
{
    (void)state;
    ok(run(ENDLESS));
    ok(SQLFetch(stmt));
    ends(SQLMoreResults(stmt));
    assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(ten_million_rows_stream_in_flat_memory),
        on_one_server(a_static_cursor_spills_to_disk),
        on_a_small_disk(a_full_disk_fails_a_static_cursor_as_it_opens),
        on_a_small_disk(a_full_disk_fails_a_block_that_must_be_kept),
        on_a_small_disk(a_full_disk_ends_a_result_that_was_set_aside_in_an_error),
        on_one_server(the_first_rows_come_before_the_last_are_made),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
