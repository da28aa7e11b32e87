/* Large results in little memory. It is a program of its own, since it reads the process's peak. */
#include "one_server.h"

#include <stdlib.h>

enum {
    BLOCK = 1000,
    TEXT_SIZE = 200,
    PEAK_LIMIT_KIB = 16 * 1024,
};

static long peak_kib(void)
{
    FILE *status = fopen("/proc/self/status", "re");
    assert_non_null(status);
    char line[256];
    long peak = 0;
    while (fgets(line, sizeof line, status))
        if (strncmp(line, "VmHWM:", 6) == 0)
            peak = strtol(line + 6, NULL, 10);
    (void)fclose(status);
    return peak;
}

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
    assert_in_range(peak_kib(), 1, PEAK_LIMIT_KIB);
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

static void the_first_rows_come_before_the_last_are_made(void **state)
{
    (void)state;
    ok(run("SELECT a.k FROM thousand a, thousand b, thousand c, thousand d"));
    ok(SQLFetch(stmt));
    ends(SQLMoreResults(stmt));
    assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(ten_million_rows_stream_in_flat_memory),
        on_one_server(a_static_cursor_spills_to_disk),
        on_one_server(the_first_rows_come_before_the_last_are_made),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
