/* Sphinx speaks the protocol, but knows few statements, prepares none, and reports no status. */
#include "support/fixture.h"
#include "support/port.h"
#include "support/sandbox.h"
#include "turnout.h"

#include <stdlib.h>
#include <unistd.h>

#define SEARCHD "/usr/bin/searchd"

static struct relay *relay;

static bool accepts(int port)
{
    int descriptor = port_connect("127.0.0.1", port);
    return descriptor >= 0 && close(descriptor) == 0;
}

static int start_sphinx(void **state)
{
    (void)state;
    int port = port_reserve();
    const char *folder = sandbox_folder();
    char *text = must_format("index docs {\n type = rt\n path = %s/docs\n rt_field = title\n"
                             " rt_attr_uint = n\n}\nsearchd {\n listen = 127.0.0.1:%d:mysql41\n"
                             " pid_file = %s/pid\n log = %s/log\n binlog_path =\n"
                             " workers = threads\n}\n",
                             folder, port, folder, folder);
    char *settings = sandbox_write("sphinx.conf", "w", text);
    char *output = sandbox_write("output", "w", "");
    process_start((const char *[]){SEARCHD, "--nodetach", "--config", settings, NULL}, output);
    wait_until(accepts(port));
    relay = relay_start("127.0.0.1", port);
    free(output);
    free(settings);
    free(text);
    return 0;
}

static int stop_relay(void **state)
{
    (void)state;
    relay_destroy(relay);
    return 0;
}

static int open_empty(void **state)
{
    (void)state;
    dbc = odbc_connect("haMode=sequential;SERVER=%s", relay_host(relay));
    stmt = odbc_statement(dbc);
    odbc_exec(dbc, "TRUNCATE RTINDEX docs");
    return 0;
}

#define sphinx_test(name) cmocka_unit_test_setup_teardown(name, open_empty, fixture_close)

static void it_takes_writes_parameters_and_arrays(void **state)
{
    (void)state;
    SQLINTEGER ids[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    odbc_bind_array(stmt, ids, 10, NULL);
    assert_ok(STMT, stmt,
              SQLPrepare(stmt, (SQLCHAR *)"INSERT INTO docs VALUES (?, 'a', 7)", SQL_NTS));
    assert_ok(STMT, stmt, SQLExecute(stmt));
    assert_string_equal(odbc_text(dbc, "SELECT id, n FROM docs WHERE MATCH('a') AND id > 8"),
                        "9,7;10,7");
    assert_int_equal(odbc_get(dbc, SQL_ATTR_AUTOCOMMIT), SQL_AUTOCOMMIT_ON);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_PACKET_SIZE), 8388608);
}

static void a_write_in_flight_is_not_called_rolled_back(void **state)
{
    (void)state;
    relay_strike(relay, RELAY_CUT_LINK);
    assert_string_equal(odbc_text(dbc, "SELECT id FROM docs"), "");
    relay_arm(relay, (struct relay_fault){RELAY_AFTER_REQUEST, .runs = "INSERT"});
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO docs VALUES (1, 'a', 7)"), "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_string_equal(odbc_text(dbc, "SELECT id FROM docs"), "1");
}

static void half_a_transaction_is_not_committed(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "INSERT INTO docs VALUES (1, 'a', 7)");
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    odbc_exec(dbc, "INSERT INTO docs VALUES (2, 'a', 7)");
    relay_strike(relay, RELAY_CUT_LINK);
    assert_returns(STMT, stmt, odbc_try(stmt, "SELECT id FROM docs"), SQL_ERROR);
    assert_fails(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), "25S03");
    assert_string_equal(odbc_text(dbc, "SELECT id FROM docs"), "1");
}

static void the_driver_keeps_it_read_only(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO docs VALUES (1, 'a', 7)"), "25006");
    assert_string_equal(odbc_text(dbc, "SELECT id FROM docs"), "");
}

int main(int argc, char **argv)
{
    if (access(SEARCHD, X_OK) != 0) {
        print_message("Skipped: Debian's sphinxsearch is not installed\n");
        return getenv("TURNOUT_REQUIRE_CLIENTS") ? EXIT_FAILURE : EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        sphinx_test(it_takes_writes_parameters_and_arrays),
        sphinx_test(a_write_in_flight_is_not_called_rolled_back),
        sphinx_test(half_a_transaction_is_not_committed),
        sphinx_test(the_driver_keeps_it_read_only),
    };
    return run_tests_named(argc, argv, tests, start_sphinx, stop_relay);
}
