/* A host that has only innodb_read_only on, as Aurora's readers do, is a demoted source. */
#include "support/fixture.h"
#include "support/sandbox.h"

#include <signal.h>

static struct server *reader;

static int start_servers(void **state)
{
    fixture_start(state);
    reader = server_start(NULL);
    const char *tables = "USE test; CREATE TABLE t (id INT KEY); CREATE TABLE u (id INT)";
    server_sql(server, "%s", tables);
    server_sql(reader, "%s", tables);
    /* It cannot recover from a kill in that mode. */
    kill(reader->pid, SIGTERM);
    wait_until(process_has_ended(reader->pid));
    command_line_add(&reader->command, "--innodb-read-only");
    server_restart(reader);
    return 0;
}

static int stop_servers(void **state)
{
    server_destroy(reader);
    return fixture_stop(state);
}

static void every_kind_of_write_finds_the_writable_host(void **state)
{
    (void)state;
    const char *writes[] = {
        "INSERT INTO t VALUES (1)",
        "UPDATE t SET id = 2",
        "DELETE FROM t",
        "TRUNCATE t",
        "ALTER TABLE t ADD n INT",
        "CREATE TABLE v (n INT)",
        "CREATE TEMPORARY TABLE w (n INT) ENGINE InnoDB",
        "RENAME TABLE t TO x",
        /* MySQL 5.7 only says that the table is unknown. */
        installation()->version < 80000 ? "TRUNCATE u" : "DROP TABLE u",
    };
    for (size_t i = 0; i < sizeof writes / sizeof *writes; i++) {
        fixture_connect("haMode=sequential;SERVER=%s,%s", reader->host, server->host);
        assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), reader->id);
        odbc_exec(dbc, "%s", writes[i]);
        assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), server->id);
    }
    assert_string_equal(server_text(server, "SHOW TABLES WHERE Tables_in_test > 'u'"), "v;x");
}

static void an_array_is_written_there_once(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE t (id INT)");
    fixture_connect("haMode=sequential;SERVER=%s,%s", reader->host, server->host);
    SQLINTEGER values[12] = {0};
    odbc_bind_array(stmt, values, 12, NULL);
    assert_ok(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (?)"));
    assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM t"), 12);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_write_finds_the_writable_host),
        cmocka_unit_test(an_array_is_written_there_once),
    };
    return run_tests_named(argc, argv, tests, start_servers, stop_servers);
}
