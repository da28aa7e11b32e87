/* The driver as a guest in someone's process: symbols, signals, forks, and being unloaded. */
#include "support/fixture.h"
#include "support/footprint.h"
#include "support/sandbox.h"
#include "support/scripted_server.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <glob.h>
#include <openssl/err.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *const modes[] = {"SSLMODE=DISABLED", "SSLMODE=REQUIRED"};
static struct sigaction first_actions[NSIG];

static void expect_signals_untouched(void)
{
    /* cmocka handles these while a case runs. */
    static const unsigned long long cmockas =
        1ULL << SIGFPE | 1ULL << SIGILL | 1ULL << SIGSEGV | 1ULL << SIGBUS | 1ULL << SIGSYS;
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    assert_false(sigismember(&blocked, SIGPIPE));
    for (int number = 1; number <= SIGSYS; number++) {
        struct sigaction action;
        sigaction(number, NULL, &action);
        assert_true((cmockas >> number & 1) ||
                    action.sa_handler == first_actions[number].sa_handler);
    }
}

/* Checks the name of each dynamic symbol that nm lists under `option`, in each driver library. */
static void check_symbols(const char *option, bool (*is_fine)(const char *name))
{
    glob_t libraries;
    assert_int_equal(glob(BUILD_FOLDER "/libturnout{,-ansi}.so", GLOB_BRACE, NULL, &libraries), 0);
    char *listing = must_format("%s/symbols", sandbox_folder());
    for (size_t i = 0; i < libraries.gl_pathc; i++) {
        process_run((const char *[]){"/bin/sh", "-c", "nm -Dj \"$0\" \"$1\" >\"$2\"", option,
                                     libraries.gl_pathv[i], listing, NULL});
        FILE *file = fopen(listing, "re");
        int count = 0;
        for (char name[256]; fgets(name, sizeof name, file); count++) {
            name[strcspn(name, "@\n")] = '\0';
            if (!is_fine(name))
                support_fail("%s has %s among its %s symbols", libraries.gl_pathv[i], name, option);
        }
        assert_int_equal(fclose(file), 0);
        assert_true(count > 40);
    }
    free(listing);
    globfree(&libraries);
}

static bool is_odbc_function(const char *name)
{
    static void *manager;
    manager = manager ? manager : dlopen("libodbc.so.2", RTLD_LAZY);
    return strncmp(name, "SQL", 3) == 0 && dlsym(manager, name);
}

static bool suits_a_guest(const char *name)
{
    static const char *const forbidden[] = {
        "exit",   "_exit",  "abort",  "__assert_fail", "signal", "sigaction", "setlocale",
        "printf", "puts",   "perror", "stdout",        "stderr", "strtok",    "rand",
        "srand",  "setenv", "chdir",  "umask",         "alarm",  "strerror",  "localtime",
    };
    for (size_t i = 0; i < COUNT_OF(forbidden); i++) {
        if (strcmp(name, forbidden[i]) == 0)
            return false;
    }
    return strncmp(name, "mysql_", 6) != 0;
}

static void only_odbc_functions_are_exported(void **state)
{
    (void)state;
    check_symbols("--defined-only", is_odbc_function);
}

static void nothing_that_ends_or_alters_the_process_is_imported(void **state)
{
    (void)state;
    check_symbols("--undefined-only", suits_a_guest);
}

/* On a Unix socket this leaves a link that looks idle, but raises SIGPIPE at the first write. */
static bool stop_reading(struct scripted_session *session, struct span request)
{
    if (!scripted_query_has(request, "deaf"))
        return false;
    shutdown(session->descriptor, SHUT_RD);
    scripted_send_ok(session);
    poll(&(struct pollfd){session->descriptor, 0, 0}, 1, -1);
    return true;
}

static atomic_bool is_closed;

static bool refuse_if_closed(struct scripted_session *session, struct span request)
{
    (void)request;
    session->ended = is_closed;
    return false;
}

/* Over TCP: the peer goes away while a large statement is on its way. */
static bool hang_up_on_next(struct scripted_session *session, struct span request)
{
    if (session->is_unix_socket || !scripted_query_has(request, "deaf"))
        return stop_reading(session, request);
    scripted_send_ok(session);
    poll(&(struct pollfd){session->descriptor, POLLIN, 0}, 1, -1);
    session->ended = true;
    return true;
}

static void a_write_to_a_closed_peer_raises_no_signal(void **state)
{
    (void)state;
    struct certificate own = certificate_make("scripted", NULL, NULL);
    struct scripted_server *peer = scripted_start((struct scripted_options){
        .certificate = &own, .before_greeting = refuse_if_closed, .on_command = hang_up_on_next});
    for (size_t i = 0; i < 2 * COUNT_OF(modes); i++) {
        char *keys = must_format("%s=%s;%s;retriesAllDown=1;NO_SSPS=1", i % 2 ? "SOCKET" : "SERVER",
                                 i % 2 ? peer->socket : peer->host, modes[i / 2]);
        is_closed = false;
        SQLHDBC writer = odbc_connect("%s", keys);
        SQLHDBC leaver = odbc_connect("%s", keys);
        SQLHSTMT stmt = odbc_statement(writer);
        odbc_exec(writer, "DO 'deaf'");
        odbc_exec(leaver, "DO 'deaf'");
        is_closed = true;
        assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1 %*s", 8 << 20, "LIMIT 1"), "08S01");
        odbc_close(writer);
        odbc_close(leaver);
        free(keys);
    }
    expect_signals_untouched();
    scripted_destroy(peer);
    certificate_free(&own);
}

static void in_child(bool (*work)(SQLHDBC, SQLHSTMT), SQLHDBC dbc, SQLHSTMT stmt)
{
    pid_t child = fork();
    if (child == 0)
        _exit(work(dbc, stmt) ? EXIT_SUCCESS : EXIT_FAILURE);
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

/* As an interpreter does when the child exits. */
static bool tidy_up(SQLHDBC dbc, SQLHSTMT stmt)
{
    SQLFreeHandle(SQL_HANDLE_STMT, stmt);
    SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_ROLLBACK);
    return SQL_SUCCEEDED(SQLDisconnect(dbc));
}

static bool try_to_commit(SQLHDBC dbc, SQLHSTMT stmt)
{
    (void)stmt;
    return SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT) == SQL_ERROR;
}

static void a_forked_child_leaves_the_parents_session_alone(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE test.kept (n INT)");
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        SQLHDBC dbc = odbc_connect("SERVER=%s;%s", server->host, modes[i]);
        long long session = odbc_integer(dbc, "SELECT CONNECTION_ID()");
        in_child(tidy_up, dbc, odbc_statement(dbc));

        odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
        odbc_exec(dbc, "INSERT INTO kept VALUES (1), (2), (3), (4), (5), (6), (7), (8)");
        in_child(try_to_commit, dbc, NULL);
        SQLHSTMT stmt = odbc_query(dbc, "SELECT REPEAT('x', 20000) FROM kept a, kept b");
        in_child(tidy_up, dbc, stmt);
        int rows = 0;
        while (SQLFetch(stmt) == SQL_SUCCESS)
            rows++;
        assert_int_equal(rows, 64);
        assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM kept"), 8);
        assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM test.kept"), 0);
        assert_int_equal(odbc_integer(dbc, "SELECT CONNECTION_ID()"), session);
        odbc_close(dbc);
    }
}

static void load_use_and_unload(const char *keys)
{
    SQLHENV env;
    SQLHDBC dbc;
    assert_int_equal(SQLAllocHandle(SQL_HANDLE_ENV, NULL, &env), SQL_SUCCESS);
    assert_ok(ENV, env, SQLSetEnvAttr(env, SQL_ATTR_ODBC_VERSION, (SQLPOINTER)SQL_OV_ODBC3, 0));
    assert_ok(ENV, env, SQLAllocHandle(SQL_HANDLE_DBC, env, &dbc));
    assert_ok(DBC, dbc, odbc_try_connect(dbc, "DRIVER=Unloaded;SERVER=%s;%s", server->host, keys));
    assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
    odbc_close(dbc);
    assert_ok(ENV, env, SQLFreeHandle(SQL_HANDLE_ENV, env));
}

static void a_thousand_loads_and_unloads_leave_libmariadb_working(void **state)
{
    (void)state;
    assert_non_null(dlopen("libmariadb.so.3", RTLD_NOW | RTLD_GLOBAL));
    load_use_and_unload(modes[1]);
    int descriptors = footprint_descriptors();
    int threads = footprint_threads();
    for (int i = 0; i < 1000; i++) {
        load_use_and_unload(modes[i % 20 == 0]);
        assert_int_equal(server_integer(server, "SELECT %d", i), i);
    }
    assert_int_equal(footprint_descriptors(), descriptors);
    assert_in_range(footprint_threads(), 1, threads);
    expect_signals_untouched();
}

static void a_connection_has_no_thread_and_no_descriptor_that_outlives_exec(void **state)
{
    (void)state;
    bool was_open[1024];
    for (int descriptor = 0; descriptor < 1024; descriptor++)
        was_open[descriptor] = fcntl(descriptor, F_GETFD) >= 0;
    int threads = footprint_threads();
    SQLHDBC dbc = odbc_connect("SERVER=localhost:%d;SSLMODE=REQUIRED", server->port);
    int opened = 0;
    for (int descriptor = 0; descriptor < 1024; descriptor++) {
        int flags = was_open[descriptor] ? -1 : fcntl(descriptor, F_GETFD);
        opened += flags >= 0;
        assert_true(flags < 0 || (flags & FD_CLOEXEC));
    }
    assert_int_equal(opened, 1);
    wait_until(footprint_threads() <= threads);
    odbc_close(dbc);
}

/* The statement is silent for long enough to be probed, and the probe cannot open a socket. */
static void no_host_is_blamed_when_the_process_runs_out_of_descriptors(void **state)
{
    (void)state;
    SQLHDBC dbc = odbc_connect("SERVER=%s,localhost:%d;retriesAllDown=1;failureDetectionTime=20;"
                               "failureDetectionTimeout=50",
                               server->host, server->port);
    SQLHSTMT stmt = odbc_statement(dbc);
    struct rlimit usual;
    getrlimit(RLIMIT_NOFILE, &usual);
    int first_free = open("/dev/null", O_RDONLY | O_CLOEXEC);
    close(first_free);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){(rlim_t)first_free, usual.rlim_max});
    SQLRETURN result = odbc_try(stmt, "DO SLEEP(0.3)");
    setrlimit(RLIMIT_NOFILE, &usual);
    assert_ok(STMT, stmt, result);
    odbc_close(dbc);
}

static void a_tls_failure_leaves_openssls_error_queue_empty(void **state)
{
    (void)state;
    SQLHDBC dbc = odbc_allocate();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s;SSLVERIFY=1", server->host), "08001");
    assert_int_equal(ERR_peek_error(), 0);
    odbc_close(dbc);
}

static int start(void **state)
{
    (void)state;
    odbc_use_private_files();
    free(sandbox_write("odbcinst.ini", "a",
                       "[Unloaded]\nDriver = " DRIVER_PATH "\nDontDLClose = 0\n"));
    server = server_start_with_tls(NULL);
    /* libmariadb has just set SIGPIPE to be ignored, which would hide the driver's. */
    (void)signal(SIGPIPE, SIG_DFL);
    for (int number = 1; number <= SIGSYS; number++)
        sigaction(number, NULL, &first_actions[number]);
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_odbc_functions_are_exported),
        cmocka_unit_test(nothing_that_ends_or_alters_the_process_is_imported),
        cmocka_unit_test(a_write_to_a_closed_peer_raises_no_signal),
        cmocka_unit_test(a_forked_child_leaves_the_parents_session_alone),
        cmocka_unit_test(a_thousand_loads_and_unloads_leave_libmariadb_working),
        cmocka_unit_test(a_connection_has_no_thread_and_no_descriptor_that_outlives_exec),
        cmocka_unit_test(no_host_is_blamed_when_the_process_runs_out_of_descriptors),
        cmocka_unit_test(a_tls_failure_leaves_openssls_error_queue_empty),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
