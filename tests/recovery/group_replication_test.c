/* Conflicts between the primaries of a real Group Replication group. */
#include "support/array_statuses.h"
#include "support/fixture.h"
#include "support/group.h"

enum {
    ERROR_DURING_COMMIT = 1180,
    ERROR_NOT_CERTIFIED = 3101,
    ROWS = 12, /* enough to be sent together */
    RIVALS = 2,
    RACE_ROUNDS = 300,
};

static long long session_id;

static struct server *other(void)
{
    return fleet->servers[1];
}

/* The applier takes the row from the open transaction, which the server rolls back unasked. */
static void lose_row_to_applier(void)
{
    odbc_exec(dbc, "UPDATE t SET n = n + 1");
    server_sql(other(), "UPDATE t SET n = n + 100 WHERE id = 1");
    replication_group_catch_up(fleet);
}

/* The group has certified a write to row 1, which `server` cannot apply yet. */
static void hold_back_rival_write(void)
{
    server_sql(server, "LOCK TABLES gate WRITE");
    server_sql(other(), "BEGIN; INSERT gate VALUES (); UPDATE t SET n = n + 100 WHERE id = 1;"
                        "COMMIT");
}

static void assert_conflict(SQLSMALLINT type, SQLHANDLE handle, SQLRETURN got, SQLINTEGER native)
{
    struct odbc_place place = {type, handle, __FILE__, __LINE__};
    odbc_check_return(place, got, SQL_ERROR, "40001");
    odbc_check_record(place, 1, "40001", native);
}

static void assert_everywhere(const char *rows)
{
    server_sql(server, "UNLOCK TABLES");
    replication_group_catch_up(fleet);
    for (int i = 0; i < fleet->count; i++)
        assert_string_equal(server_text(fleet->servers[i], "SELECT * FROM t"), rows);
}

/* Only the rival's write stands, and the work can be done again on the same link. */
static void assert_retry_works(void)
{
    assert_everywhere("1,100;2,0");
    odbc_exec(dbc, "UPDATE t SET n = n + 1");
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    assert_everywhere("1,101;2,1");
    assert_int_equal(odbc_integer(dbc, "SELECT CONNECTION_ID()"), session_id);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), server->id);
    assert_null(strstr(odbc_text(dbc, "SHOW TURNOUT HOSTS"), ",down,"));
}

static void an_aborted_transaction_fails_its_commit_statement(void **state)
{
    (void)state;
    odbc_exec(dbc, "BEGIN");
    lose_row_to_applier();
    assert_conflict(SQL_HANDLE_STMT, stmt, odbc_try(stmt, "COMMIT"), ERROR_DURING_COMMIT);
    assert_retry_works();
}

static void an_aborted_transaction_fails_sqlendtran(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    lose_row_to_applier();
    assert_conflict(SQL_HANDLE_DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT),
                    ERROR_DURING_COMMIT);
    assert_retry_works();
}

static void an_aborted_transaction_fails_an_implicit_commit(void **state)
{
    (void)state;
    odbc_exec(dbc, "BEGIN");
    lose_row_to_applier();
    assert_conflict(SQL_HANDLE_STMT, stmt, odbc_try(stmt, "DROP TABLE t"), ERROR_DURING_COMMIT);
    assert_retry_works();
}

static void an_aborted_transaction_fails_the_return_to_autocommit(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    lose_row_to_applier();
    assert_conflict(SQL_HANDLE_DBC, dbc,
                    SQLSetConnectAttr(dbc, SQL_ATTR_AUTOCOMMIT, (SQLPOINTER)SQL_AUTOCOMMIT_ON, 0),
                    ERROR_DURING_COMMIT);
    assert_retry_works();
}

static SQLRETURN replace_rows(SQLINTEGER first_id, SQLUSMALLINT statuses[ROWS])
{
    SQLINTEGER ids[ROWS];
    for (int i = 0; i < ROWS; i++)
        ids[i] = first_id + i;
    odbc_bind_array(stmt, ids, ROWS, statuses);
    return odbc_try(stmt, "REPLACE INTO t VALUES (?, 7)");
}

/* A SAVEPOINT makes the server forget the abort, and commit the lost rows on the others alone. */
static void an_array_does_not_hide_an_abort(void **state)
{
    (void)state;
    SQLUSMALLINT statuses[ROWS];
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    assert_ok(STMT, stmt, replace_rows(10, statuses));
    lose_row_to_applier();
    assert_fails(STMT, stmt, replace_rows(10, statuses), "40001");
    assert_null(strchr(status_letters(statuses, ROWS), 'S'));
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_ROLLBACK));
    assert_retry_works();
}

static void a_commit_that_is_not_certified_is_a_conflict(void **state)
{
    (void)state;
    hold_back_rival_write();
    assert_conflict(SQL_HANDLE_STMT, stmt, odbc_try(stmt, "UPDATE t SET n = n + 1"),
                    ERROR_NOT_CERTIFIED);
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "UPDATE t SET n = n + 1");
    assert_conflict(SQL_HANDLE_STMT, stmt, odbc_try(stmt, "COMMIT"), ERROR_NOT_CERTIFIED);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "UPDATE t SET n = n + 1");
    assert_conflict(SQL_HANDLE_DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT),
                    ERROR_NOT_CERTIFIED);
    assert_retry_works();
}

static void an_array_that_is_not_certified_says_which_rows_stand(void **state)
{
    (void)state;
    enum {
        FIRST_ID = -4
    };
    SQLUSMALLINT statuses[ROWS];
    hold_back_rival_write();
    assert_conflict(SQL_HANDLE_STMT, stmt, replace_rows(FIRST_ID, statuses), ERROR_NOT_CERTIFIED);
    const char *letters = status_letters(statuses, ROWS);
    assert_int_equal(letters[1 - FIRST_ID], 'E');
    assert_int_equal(strspn(letters, "SEU"), ROWS);
    for (int i = 0; i < ROWS; i++)
        assert_int_equal(
            odbc_integer(dbc, "SELECT COUNT(*) FROM t WHERE n = 7 AND id = %d", FIRST_ID + i),
            letters[i] == 'S');
    server_sql(server, "UNLOCK TABLES");
    replication_group_catch_up(fleet);
    server_sql(server, "DELETE FROM t WHERE n = 7");
    assert_retry_works();
}

static struct {
    long long successes, conflicts;
} tallies[RIVALS];

static void race(int rival)
{
    SQLHDBC own = odbc_connect("SERVER=%s", fleet->servers[rival]->host);
    SQLHSTMT update = odbc_statement(own);
    for (int i = 0; i < RACE_ROUNDS; i++) {
        if (odbc_try(update, "UPDATE t SET n = n + 1 WHERE id = 1") == SQL_SUCCESS)
            tallies[rival].successes++;
        else if (strncmp(odbc_diagnostics(SQL_HANDLE_STMT, update), "[40001]", 7) == 0)
            tallies[rival].conflicts++;
    }
    odbc_close(own);
}

static void in_a_race_each_write_succeeds_or_is_a_conflict(void **state)
{
    (void)state;
    long long rounds = 0;
    wait_until((run_together(RIVALS, race), rounds += RACE_ROUNDS, tallies[0].conflicts > 0));
    for (int i = 0; i < RIVALS; i++)
        assert_int_equal(tallies[i].successes + tallies[i].conflicts, rounds);
    char rows[32];
    must_print(rows, sizeof rows, "1,%lld;2,0", tallies[0].successes + tallies[1].successes);
    assert_everywhere(rows);
}

static void a_member_that_rejoins_catches_up(void **state)
{
    (void)state;
    struct server *member = fleet->servers[2];
    replication_group_leave(member);
    odbc_exec(dbc, "UPDATE t SET n = 9");
    assert_string_equal(server_text(member, "SELECT @@read_only, SUM(n) FROM t"), "1,0");
    replication_group_rejoin(member);
    assert_everywhere("1,9;2,9");
}

static int open_connection(void **state)
{
    (void)state;
    server_sql(server, "UNLOCK TABLES");
    replication_group_catch_up(fleet);
    server_sql(server, "TRUNCATE t; INSERT INTO t VALUES (1, 0), (2, 0)");
    replication_group_catch_up(fleet);
    fixture_connect("SERVER=%s;haMode=sequential", fleet->hosts);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), server->id);
    session_id = odbc_integer(dbc, "SELECT CONNECTION_ID()");
    return 0;
}

static int start_group(void **state)
{
    (void)state;
    fixture_use_fleet(replication_group_start((struct group_options){.multi_primary = true}));
    server_sql(server, "CREATE TABLE t (id INT KEY, n INT); CREATE TABLE gate (id SERIAL)");
    return 0;
}

#define group_test(name) cmocka_unit_test_setup_teardown(name, open_connection, fixture_close)

int main(int argc, char **argv)
{
    if (replication_group_obstacle()) {
        print_message("Skipped: %s\n", replication_group_obstacle());
        return EXIT_SKIPPED;
    }
    const struct CMUnitTest tests[] = {
        group_test(an_aborted_transaction_fails_its_commit_statement),
        group_test(an_aborted_transaction_fails_sqlendtran),
        group_test(an_aborted_transaction_fails_an_implicit_commit),
        group_test(an_aborted_transaction_fails_the_return_to_autocommit),
        group_test(an_array_does_not_hide_an_abort),
        group_test(a_commit_that_is_not_certified_is_a_conflict),
        group_test(an_array_that_is_not_certified_says_which_rows_stand),
        group_test(in_a_race_each_write_succeeds_or_is_a_conflict),
        group_test(a_member_that_rejoins_catches_up),
    };
    return run_tests_named(argc, argv, tests, start_group, fixture_stop);
}
