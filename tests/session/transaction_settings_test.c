/* What is sent for one transaction before it opens: SET TRANSACTION, and early savepoints. */
#include "base/span.h"
#include "support/lineup.h"

static void a_setting_outlasts_statements_without_a_table(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER);
    for (int i = 0; i < 20; i++)
        odbc_exec(connection, "SET TRANSACTION READ ONLY");
    odbc_exec(connection, "SELECT 1");
    odbc_exec(connection, "SELECT 1 FROM DUAL");
    odbc_exec(connection, "DO 1");
    lineup_cut(connection);
    SQLHSTMT write = odbc_statement(connection);
    assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "25006");
}

static void a_write_that_a_setting_may_have_allowed_is_never_redone(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER "accessMode=readOnly");
    odbc_exec(connection, "SET TRANSACTION READ WRITE");
    odbc_exec(connection, "SELECT EXTRACT(YEAR FROM NOW())");
    relay_arm(lineup_relay_of(connection),
              (struct relay_fault){RELAY_AFTER_REQUEST, RELAY_CUT_LINK, .runs = "INSERT"});
    SQLHSTMT write = odbc_statement(connection);
    assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "25S03");
    assert_record(STMT, write, 1, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_string_equal(lineup_ids(server), "1");
}

static void a_setting_that_cannot_be_sent_again_is_reported_lost(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER);
    odbc_exec(connection, "DO 1; SET TRANSACTION READ ONLY");
    lineup_cut(connection);
    SQLHSTMT write = odbc_statement(connection);
    assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "08S02");
    assert_message(STMT, write, "SET TRANSACTION");
    assert_string_equal(lineup_ids(server), "");

    odbc_exec(connection,
              "SET TRANSACTION READ WRITE; BEGIN; INSERT INTO t (id) VALUES (2); COMMIT");
    lineup_cut(connection);
    assert_returns(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (3)"), SQL_SUCCESS);
    assert_string_equal(lineup_ids(server), "2;3");
}

static void a_setting_that_a_batch_leaves_waiting_is_reported_lost(void **state)
{
    (void)state;
    static const char *const batches[] = {
        "COMMIT; SET TRANSACTION READ ONLY",
        "SET TRANSACTION READ ONLY; SET autocommit = 0",
        "SET TRANSACTION READ ONLY; SELEC 1",
    };
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        SQLHDBC connection = lineup_connect(FAILS_OVER);
        SQLHSTMT write = odbc_query(connection, "%s", batches[i]);
        SQLMoreResults(write);
        lineup_cut(connection);
        assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "08S02");
    }
}

static void a_setting_that_may_still_be_waiting_is_reported_lost(void **state)
{
    (void)state;
    static const char *const between[] = {"SHOW TABLES", "INSERT INTO t (id) VALUES (1)"};
    for (size_t i = 0; i < COUNT_OF(between); i++) {
        SQLHDBC connection = lineup_connect(FAILS_OVER);
        SQLHSTMT write = odbc_statement(connection);
        odbc_exec(connection, "SET TRANSACTION READ ONLY");
        odbc_try(write, "%s", between[i]);
        SQLFreeStmt(write, SQL_CLOSE);
        lineup_cut(connection);
        assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "08S02");
    }
}

static void a_replay_never_changes_a_transactions_access_mode(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER "transactionReplay=true;accessMode=readOnly");
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "SET SESSION TRANSACTION READ WRITE");
    lineup_cut(connection);
    SQLHSTMT write = odbc_statement(connection);
    assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "25006");
}

static void a_setting_that_its_batch_uses_up_is_not_missed(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER);
    odbc_exec(connection, "SET TRANSACTION READ ONLY; SELECT * FROM t");
    lineup_cut(connection);
    odbc_exec(connection, "INSERT INTO t (id) VALUES (1)");
}

static void a_read_only_transaction_begins_again_with_its_savepoints(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER "accessMode=readOnly");
    odbc_set(connection, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(connection, "SAVEPOINT early");
    odbc_exec(connection, "SELECT * FROM t");
    odbc_exec(connection, "SAVEPOINT late");
    lineup_cut(connection);
    SQLHSTMT next = odbc_statement(connection);
    assert_warns(STMT, next, odbc_try(next, "RELEASE SAVEPOINT late"), "01000");
    odbc_exec(connection, "ROLLBACK TO early");
}

static void a_snapshot_that_is_not_read_again_is_not_missed_at_its_commit(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER "accessMode=readOnly");
    odbc_set(connection, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_set(connection, SQL_ATTR_TXN_ISOLATION, SQL_TXN_REPEATABLE_READ);
    odbc_exec(connection, "SELECT * FROM t");
    lineup_cut(connection);
    assert_returns(DBC, connection, SQLEndTran(SQL_HANDLE_DBC, connection, SQL_COMMIT),
                   SQL_SUCCESS);

    odbc_exec(connection, "SELECT * FROM t");
    lineup_cut(connection);
    SQLHSTMT read = odbc_statement(connection);
    assert_fails(STMT, read, odbc_try(read, "SELECT * FROM t"), "25S03");
    assert_fails(DBC, connection, SQLEndTran(SQL_HANDLE_DBC, connection, SQL_COMMIT), "25S03");
}

static void a_savepoint_before_the_first_table_goes_to_the_new_link(void **state)
{
    (void)state;
    for (int replays = 0; replays < 2; replays++) {
        SQLHDBC connection = lineup_connect(FAILS_OVER "transactionReplay=%d", replays);
        odbc_set(connection, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
        odbc_exec(connection, "SAVEPOINT early");
        if (!replays)
            lineup_cut(connection);
        odbc_exec(connection, "INSERT INTO t (id) VALUES (9)");
        if (replays)
            lineup_cut(connection);
        odbc_exec(connection, "ROLLBACK TO early");
        odbc_exec(connection, "INSERT INTO t (id) VALUES (%d)", 1 + replays);
        assert_ok(DBC, connection, SQLEndTran(SQL_HANDLE_DBC, connection, SQL_COMMIT));
    }
    assert_string_equal(lineup_ids(server), "1;2");
}

static void more_early_savepoints_than_are_kept_are_reported_lost(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER);
    odbc_set(connection, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    for (int i = 0; i < 17; i++)
        odbc_exec(connection, "SAVEPOINT s%d", i);
    lineup_cut(connection);
    SQLHSTMT write = odbc_statement(connection);
    assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "08S02");
}

/* The one server behind the hosts is writable, so only the driver stands in the way. */
static void assert_cannot_lift_read_only(SQLHDBC connection)
{
    static const char *const formats[] = {
        "SET @@%s = 0",
        "SET SESSION %s = OFF; INSERT INTO t (id) VALUES (1)",
        "SET STATEMENT %s = 0 FOR INSERT INTO t (id) VALUES (1)",
        "START TRANSACTION READ WRITE /* not %s */",
    };
    SQLHSTMT write = odbc_statement(connection);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        assert_fails(STMT, write, odbc_try(write, formats[i], installation_spell("tx_read_only")),
                     "25006");
        assert_message(STMT, write, "cannot be READ WRITE");
        assert_fails(STMT, write, odbc_try(write, "INSERT INTO t (id) VALUES (1)"), "25006");
    }
    odbc_exec(connection, "%s", installation_spell("SET @@tx_read_only = 1"));
    assert_string_equal(lineup_ids(server), "");
}

static void no_statement_makes_a_replica_writable(void **state)
{
    (void)state;
    assert_cannot_lift_read_only(
        lineup_connect("haMode=replication;accessMode=readOnly;MULTI_STATEMENTS=1"));
}

static void no_statement_makes_a_secondary_writable(void **state)
{
    (void)state;
    lineup_kill(0);
    assert_cannot_lift_read_only(lineup_connect("MULTI_STATEMENTS=1"));
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(a_setting_outlasts_statements_without_a_table),
        lineup_test(a_write_that_a_setting_may_have_allowed_is_never_redone),
        lineup_test(a_setting_that_cannot_be_sent_again_is_reported_lost),
        lineup_test(a_setting_that_a_batch_leaves_waiting_is_reported_lost),
        lineup_test(a_setting_that_may_still_be_waiting_is_reported_lost),
        lineup_test(a_replay_never_changes_a_transactions_access_mode),
        lineup_test(a_setting_that_its_batch_uses_up_is_not_missed),
        lineup_test(a_read_only_transaction_begins_again_with_its_savepoints),
        lineup_test(a_snapshot_that_is_not_read_again_is_not_missed_at_its_commit),
        lineup_test(a_savepoint_before_the_first_table_goes_to_the_new_link),
        lineup_test(more_early_savepoints_than_are_kept_are_reported_lost),
        lineup_test(no_statement_makes_a_replica_writable),
        lineup_test(no_statement_makes_a_secondary_writable),
    };
    return run_tests_named(argc, argv, tests, lineup_start_server, fixture_stop);
}
