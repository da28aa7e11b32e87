/*
 * Each of the driver's allocations fails in turn. The driver under test is linked from the same
 * objects as the real one, but sends its calls of the allocator to the __wrap_ functions here.
 */
#include "base/span.h"
#include "support/certificates.h"
#include "support/fixture.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    MAX_BLOCKS = 4096
};

static atomic_long countdown; /* the allocation that takes it from 1 to 0 fails */
static atomic_bool keeps_failing;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *blocks[MAX_BLOCKS];
static atomic_size_t block_count;

static bool may_allocate(void)
{
    long left = --countdown;
    if (left > 0 || (left < 0 && !keeps_failing))
        return true;
    errno = ENOMEM;
    return false;
}

static void *remember(void *block)
{
    pthread_mutex_lock(&lock);
    if (block_count == MAX_BLOCKS)
        abort();
    if (block)
        blocks[block_count++] = block;
    pthread_mutex_unlock(&lock);
    return block;
}

/* The driver also frees what the C library allocated for it, which was never remembered. */
static void forget(const void *block)
{
    pthread_mutex_lock(&lock);
    for (size_t i = block_count; i-- > 0;) {
        if (blocks[i] == block)
            blocks[i] = blocks[--block_count];
    }
    pthread_mutex_unlock(&lock);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void *__wrap_malloc(size_t size)
{
    return may_allocate() ? remember(malloc(size)) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return may_allocate() ? remember(calloc(count, size)) : NULL;
}

void *__wrap_realloc(void *block, size_t size)
{
    if (!may_allocate())
        return NULL;
    forget(block);
    return remember(realloc(block, size));
}

char *__wrap_strdup(const char *text)
{
    return may_allocate() ? remember(strdup(text)) : NULL;
}

char *__wrap_strndup(const char *text, size_t size)
{
    return may_allocate() ? remember(strndup(text, size)) : NULL;
}

void __wrap_free(void *block)
{
    forget(block);
    free(block);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* A call either does its work or says that memory ran out. */
static bool worked(SQLSMALLINT type, SQLHANDLE handle, SQLRETURN result, int line)
{
    if (SQL_SUCCEEDED(result))
        return true;
    long left = countdown;
    /* Reading the diagnostics must not need memory either, so failures stay on. */
    const char *diagnostics = odbc_diagnostics(type, handle);
    if (left > 0 || result != SQL_ERROR || !strstr(diagnostics, "[HY001]"))
        support_fail("line %d returned %d, %ld allocations after the failed one:\n%s", line, result,
                     -left, diagnostics);
    return false;
}

#define WORKED(kind, handle, call) worked(SQL_HANDLE_##kind, handle, call, __LINE__)

static bool fetch_text(SQLHSTMT stmt, SQLUSMALLINT column, const char *expected)
{
    char text[64];
    if (!WORKED(STMT, stmt, SQLFetch(stmt)) ||
        !WORKED(STMT, stmt, SQLGetData(stmt, column, SQL_C_CHAR, text, sizeof text, NULL)))
        return false;
    assert_string_equal(text, expected);
    return true;
}

static bool finish(SQLHSTMT stmt)
{
    return WORKED(STMT, stmt, SQLFreeStmt(stmt, SQL_CLOSE));
}

static bool look_up(SQLHSTMT stmt)
{
    return WORKED(STMT, stmt, SQLExecute(stmt)) && fetch_text(stmt, 1, "two") && finish(stmt);
}

static bool prepare_and_look_up(SQLHSTMT stmt)
{
    static SQLWCHAR key[] = {'2', 0};
    return WORKED(STMT, stmt,
                  SQLPrepare(stmt, (SQLCHAR *)"SELECT {fn LCASE(word)} FROM words WHERE n = ?",
                             SQL_NTS)) &&
           WORKED(STMT, stmt,
                  SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_WCHAR, SQL_WVARCHAR, 8, 0, key,
                                   0, NULL)) &&
           look_up(stmt);
}

static bool browse_catalog(SQLHSTMT stmt)
{
    SQLCHAR table[] = "words";
    return WORKED(STMT, stmt, SQLTables(stmt, NULL, 0, NULL, 0, table, SQL_NTS, NULL, 0)) &&
           fetch_text(stmt, 3, "words") && finish(stmt) &&
           WORKED(STMT, stmt, SQLColumns(stmt, NULL, 0, NULL, 0, table, SQL_NTS, NULL, 0)) &&
           fetch_text(stmt, 4, "n") && fetch_text(stmt, 4, "word") && finish(stmt) &&
           WORKED(STMT, stmt, SQLPrimaryKeys(stmt, NULL, 0, NULL, 0, table, SQL_NTS)) &&
           fetch_text(stmt, 4, "n") && finish(stmt) &&
           WORKED(STMT, stmt, SQLGetTypeInfo(stmt, SQL_DOUBLE)) && fetch_text(stmt, 2, "8") &&
           finish(stmt);
}

/* The second statement runs while the first still has rows on the link. */
static bool interleave(SQLHSTMT prepared, SQLHSTMT other)
{
    return WORKED(STMT, other, odbc_try(other, "SELECT word FROM words ORDER BY n")) &&
           fetch_text(other, 1, "One") && look_up(prepared) && fetch_text(other, 1, "Two") &&
           finish(other);
}

static bool fail_over(SQLHSTMT prepared, SQLHSTMT other)
{
    if (!WORKED(STMT, other, odbc_try(other, "SET time_zone = '+02:00'")))
        return false;
    bool could_not_remember = countdown <= 0;
    relay_strike(fixture_relay(), RELAY_CUT_HOST);
    SQLRETURN result = SQLExecute(prepared);
    /* A SET that the server has run cannot fail any more, so its loss is told at the failover. */
    if (could_not_remember && strstr(odbc_diagnostics(SQL_HANDLE_STMT, prepared), "[08S02]"))
        return false;
    return WORKED(STMT, prepared, result) && fetch_text(prepared, 1, "two") && finish(prepared) &&
           WORKED(STMT, other, odbc_try(other, "SELECT @@time_zone")) &&
           fetch_text(other, 1, "+02:00");
}

static void run_session(const char *keys)
{
    SQLHDBC dbc = odbc_allocate();
    SQLHSTMT prepared;
    SQLHSTMT other;
    relay_reset(fixture_relay());
    SQLRETURN result =
        odbc_try_connect(dbc, "DRIVER=" FAULTY_DRIVER_PATH ";SERVER=%s,localhost:%d;%s",
                         relay_host(fixture_relay()), server->port, keys);
    /* The driver manager has its own words for a driver that cannot make its first handles. */
    const char *diagnostics = odbc_diagnostics(SQL_HANDLE_DBC, dbc);
    bool has_handles = !strstr(diagnostics, "[IM004]") && !strstr(diagnostics, "[IM005]");
    (void)(has_handles && WORKED(DBC, dbc, result) &&
           WORKED(DBC, dbc, SQLAllocHandle(SQL_HANDLE_STMT, dbc, &prepared)) &&
           WORKED(DBC, dbc, SQLAllocHandle(SQL_HANDLE_STMT, dbc, &other)) &&
           prepare_and_look_up(prepared) && browse_catalog(other) && interleave(prepared, other) &&
           fail_over(prepared, other));
    odbc_close(dbc);
}

static void fail_each_in_turn(const char *keys, bool for_good)
{
    /* What the process keeps for good is made in a first run. */
    keeps_failing = false;
    countdown = LONG_MAX;
    run_session(keys);
    size_t kept = block_count;

    keeps_failing = for_good;
    long turn = 0;
    do {
        countdown = ++turn;
        run_session(keys);
        wait_until(block_count <= kept);
    } while (countdown <= 0);
    assert_true(turn > 50);
}

static void one_failed_allocation_is_hy001_and_leaks_nothing(void **state)
{
    (void)state;
    fail_each_in_turn("SSLMODE=DISABLED", false);
}

static void so_it_is_under_tls_and_compression(void **state)
{
    (void)state;
    fail_each_in_turn("SSLMODE=REQUIRED;COMPRESSED_PROTO=1;NO_SSPS=1;transactionReplay=1", false);
}

static void so_it_is_when_memory_never_comes_back(void **state)
{
    (void)state;
    fail_each_in_turn("SSLMODE=DISABLED", true);
}

static int start(void **state)
{
    (void)state;
    server = server_start_with_tls(NULL);
    server_sql(server, "CREATE TABLE test.words (n INT PRIMARY KEY, word VARCHAR(9));"
                       "INSERT INTO test.words VALUES (1, 'One'), (2, 'Two')");
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_failed_allocation_is_hy001_and_leaks_nothing),
        cmocka_unit_test(so_it_is_under_tls_and_compression),
        cmocka_unit_test(so_it_is_when_memory_never_comes_back),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
