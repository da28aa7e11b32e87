/* Moving bulk data: the compressed protocol, and LOAD DATA LOCAL with its guards. */
#include "base/span.h"
#include "support/certificates.h"
#include "support/fixture.h"
#include "support/sandbox.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LOAD "LOAD DATA LOCAL INFILE '%s/%s' INTO TABLE loaded"

enum {
    LINE_COUNT = 20000
};

static const char *const routes[] = {"SSLMODE=DISABLED", "SSLMODE=REQUIRED",
                                     "SSLMODE=DISABLED;COMPRESSED_PROTO=1",
                                     "SSLMODE=REQUIRED;COMPRESSED_PROTO=1"};
static const char *folder;
static _Atomic ino_t failing_file;

/* Stands in for the C library's, in the driver too, to play a disk that fails after one read. */
ssize_t read(int descriptor, void *data, size_t size)
{
    struct stat status;
    if (failing_file && fstat(descriptor, &status) == 0 && status.st_ino == failing_file &&
        lseek(descriptor, 0, SEEK_CUR) > 0) {
        errno = EIO;
        return -1;
    }
    return syscall(SYS_read, descriptor, data, size);
}

static long long bytes_counted(const char *name)
{
    return strtoll(odbc_session_status(dbc, name), NULL, 10);
}

static void a_value_past_16_mib_travels_compressed_both_ways(void **state)
{
    (void)state;
    SQLLEN size = (1 << 24) + 1000;
    unsigned char *sent = must_allocate((size_t)size);
    unsigned char *received = must_allocate((size_t)size);
    /* A start that does not deflate, so that frames of both kinds are used. */
    unsigned seed = 1;
    for (SQLLEN i = 0; i < size; i++)
        sent[i] = (unsigned char)(i < 1200000 ? rand_r(&seed) : i >> 12);

    for (size_t route = 2; route < COUNT_OF(routes); route++) {
        fixture_connect("%s", routes[route]);
        SQLLEN length = 0;
        assert_ok(STMT, stmt,
                  SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_BINARY, SQL_LONGVARBINARY, 0, 0,
                                   sent, size, &size));
        assert_ok(STMT, stmt, odbc_try(stmt, "SELECT CAST(? AS BINARY)"));
        assert_ok(STMT, stmt, SQLFetch(stmt));
        assert_ok(STMT, stmt, SQLGetData(stmt, 1, SQL_C_BINARY, received, size, &length));
        assert_int_equal(length, size);
        assert_true(memcmp(sent, received, (size_t)size) == 0);
        assert_ok(STMT, stmt, SQLCloseCursor(stmt));
        assert_in_range(bytes_counted("Bytes_sent"), 1, size / 4);
        assert_in_range(bytes_counted("Bytes_received"), 1, size / 4);
    }
    free(sent);
    free(received);
}

static void connect_to_empty_table(const char *keys, const char *more)
{
    server_sql(server, "DELETE FROM test.loaded");
    fixture_connect("%s;%s", keys, more);
}

static void expect_load(const char *name, SQLLEN rows)
{
    SQLLEN count = 0;
    assert_ok(STMT, stmt, odbc_try(stmt, LOAD, folder, name));
    assert_ok(STMT, stmt, SQLRowCount(stmt, &count));
    assert_int_equal(count, rows);
}

/* The same session goes on afterwards. */
static void expect_no_load(const char *name, const char *part)
{
    long long session = odbc_integer(dbc, "SELECT CONNECTION_ID()");
    assert_int_equal(odbc_try(stmt, LOAD, folder, name), SQL_ERROR);
    assert_message(STMT, stmt, part);
    assert_int_equal(odbc_integer(dbc, "SELECT CONNECTION_ID()"), session);
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM loaded"), 0);
}

static void loading_is_off_unless_asked_for(void **state)
{
    (void)state;
    connect_to_empty_table("", "");
    expect_no_load("allowed/one", "ENABLE_LOCAL_INFILE");
}

static void the_named_file_is_loaded_by_every_route(void **state)
{
    (void)state;
    for (size_t route = 0; route < COUNT_OF(routes); route++) {
        connect_to_empty_table("ENABLE_LOCAL_INFILE=1", routes[route]);
        expect_no_load("missing", "No such file");
        expect_no_load("allowed", "Is a directory");
        expect_load("empty", 0);
        expect_load("many", LINE_COUNT);
        assert_int_equal(odbc_integer(dbc, "SELECT SUM(n) FROM loaded"),
                         (long long)LINE_COUNT * (LINE_COUNT + 1) / 2);
    }
}

static void a_folder_admits_only_what_is_really_under_it(void **state)
{
    (void)state;
    char *keys = must_format("LOAD_DATA_LOCAL_DIR=%s/allowed/", folder);
    connect_to_empty_table(keys, "");
    static const char *const outside[] = {"many", "allowed/../many", "allowed/way-out",
                                          "allowed/up/many", "allowed-not"};
    for (size_t i = 0; i < COUNT_OF(outside); i++)
        expect_no_load(outside[i], "not under LOAD_DATA_LOCAL_DIR");
    expect_load("allowed/one", 1);
    expect_load("allowed/up/allowed/deeper/one", 1);
    free(keys);
}

static void a_refusal_inside_a_batch_leaves_the_link_in_step(void **state)
{
    (void)state;
    connect_to_empty_table("ENABLE_LOCAL_INFILE=1", "MULTI_STATEMENTS=1");
    assert_int_equal(odbc_try(stmt, LOAD "; SELECT 1; SELECT 2", folder, "missing"), SQL_ERROR);
    assert_message(STMT, stmt, "went on to the statements after it");
    assert_int_equal(odbc_integer(dbc, "SELECT 3"), 3);
}

static void what_a_batch_sets_after_a_refusal_outlasts_the_link(void **state)
{
    (void)state;
    connect_to_empty_table("ENABLE_LOCAL_INFILE=1", "MULTI_STATEMENTS=1");
    assert_int_equal(odbc_try(stmt, LOAD "; USE information_schema; SET time_zone = '+03:00'; DO 1",
                              folder, "missing"),
                     SQL_ERROR);
    server_kill_sessions(server);
    assert_string_equal(odbc_text(dbc, "SELECT DATABASE(), @@time_zone"),
                        "information_schema,+03:00");
}

static void *feed_pipe(void *unused)
{
    free(sandbox_write("pipe", "w", "1\n2\n"));
    return unused;
}

static void a_named_pipe_is_read_to_its_end(void **state)
{
    (void)state;
    connect_to_empty_table("ENABLE_LOCAL_INFILE=1", "");
    pthread_t feeder;
    pthread_create(&feeder, NULL, feed_pipe, NULL);
    expect_load("pipe", 2);
    pthread_join(feeder, NULL);
}

static void a_read_error_part_way_loads_nothing(void **state)
{
    (void)state;
    connect_to_empty_table("ENABLE_LOCAL_INFILE=1", "");
    char *is_ours = must_format("id = %s", odbc_text(dbc, "SELECT CONNECTION_ID()"));
    char *path = must_format("%s/many", folder);
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    failing_file = status.st_ino;
    SQLRETURN result = odbc_try(stmt, LOAD, folder, "many");
    failing_file = 0;
    assert_int_equal(result, SQL_ERROR);
    assert_message(STMT, stmt, "Input/output error");
    wait_until(server_sessions(server, is_ours) == 0);
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM loaded"), 0);
    free(path);
    free(is_ours);
}

static int start(void **state)
{
    (void)state;
    folder = sandbox_folder();
    char *script =
        must_format("cd \"$0\" && mkdir -p allowed/deeper && seq %d >many && : >empty &&"
                    " echo 1 | tee allowed/one allowed/deeper/one allowed-not &&"
                    " ln -s ../many allowed/way-out && ln -s .. allowed/up && mkfifo pipe",
                    LINE_COUNT);
    process_run((const char *[]){"/bin/sh", "-c", script, folder, NULL});
    free(script);
    server = server_start_with_tls((const char *[]){"--local-infile=1", NULL});
    server_sql(server, "CREATE TABLE test.loaded (n INT)");
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_past_16_mib_travels_compressed_both_ways),
        cmocka_unit_test(loading_is_off_unless_asked_for),
        cmocka_unit_test(the_named_file_is_loaded_by_every_route),
        cmocka_unit_test(a_folder_admits_only_what_is_really_under_it),
        cmocka_unit_test(a_refusal_inside_a_batch_leaves_the_link_in_step),
        cmocka_unit_test(what_a_batch_sets_after_a_refusal_outlasts_the_link),
        cmocka_unit_test(a_named_pipe_is_read_to_its_end),
        cmocka_unit_test(a_read_error_part_way_loads_nothing),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
