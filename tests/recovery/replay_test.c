/* transactionReplay: what is replayed unseen, and what must not be, with the data to show it. */
#include "base/span.h"
#include "support/lineup.h"

#include <string.h>

static int start_server(void **state)
{
    fixture_start(state);
    server_sql(server, "CREATE TABLE t (id INT); CREATE TABLE stock (id INT PRIMARY KEY, n INT);"
                       "CREATE TABLE keyed (id INT AUTO_INCREMENT PRIMARY KEY);"
                       "CREATE TABLE blobs (b LONGBLOB);"
                       "CREATE TABLE plain (id INT PRIMARY KEY) ENGINE = MyISAM;"
                       "CREATE TABLE audited (id INT); CREATE DATABASE other;"
                       "CREATE TABLE other.t (id INT)");
    server_sql(server, "CREATE TRIGGER audit AFTER INSERT ON audited FOR EACH ROW"
                       " INSERT INTO plain SELECT COUNT(*) + 1 FROM plain");
    server_sql(server, "CREATE PROCEDURE commits() COMMIT");
    return 0;
}

static void connect_with(const char *keys)
{
    lineup_reconnect("haMode=sequential;transactionReplay=true;retriesAllDown=2;%s", keys);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
}

static int open_case(void **state)
{
    server_kill_sessions(server);
    server_sql(server, "DELETE FROM other.t; DELETE FROM plain; DELETE FROM blobs;"
                       "DELETE FROM stock; INSERT INTO stock VALUES (1, 10), (2, 20), (3, 30)");
    lineup_begin_case(state);
    connect_with("");
    return 0;
}

static void cut_on(int host, const char *runs)
{
    relay_arm(lineup.relays[host],
              (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = runs});
}

static void cut_after(const char *runs)
{
    cut_on(lineup_index_of(dbc), runs);
}

/* On return the server has rolled back. */
static void lose_link(void)
{
    lineup_cut(dbc);
    server_kill_sessions(server);
}

static SQLRETURN commit(void)
{
    return SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT);
}

/* Adds 99 to t, with no word of a failure, and commits. */
static void assert_goes_on(const char *expected)
{
    assert_returns(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (99)"), SQL_SUCCESS);
    assert_returns(DBC, dbc, commit(), SQL_SUCCESS);
    assert_string_equal(lineup_ids(server), expected);
}

static void assert_rolled_back(void)
{
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (99)"), "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    assert_fails(DBC, dbc, commit(), "25S03");
    odbc_exec(dbc, "COMMIT");
    assert_string_equal(lineup_ids(server), "");
}

static void a_transaction_goes_on_unseen_on_the_next_host(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_string_equal(odbc_text(dbc, "SELECT n FROM stock ORDER BY id FOR UPDATE"), "10;20;30");
    odbc_exec(dbc, "UPDATE stock SET n = n + 1");
    cut_after("(99)");
    assert_goes_on("1;99");
    assert_int_equal(lineup_index_of(dbc), 1);
    assert_string_equal(server_text(server, "SELECT n FROM stock ORDER BY id"), "11;21;31");
}

static void one_begun_as_text_is_replayed_with_its_savepoints(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_ON);
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    odbc_exec(dbc, "START TRANSACTION");
    odbc_exec(dbc, "INSERT INTO t VALUES (2)");
    odbc_exec(dbc, "SAVEPOINT s");
    odbc_exec(dbc, "INSERT INTO t VALUES (3)");
    lose_link();
    odbc_exec(dbc, "ROLLBACK TO s");
    assert_string_equal(lineup_ids(server), "1");
    odbc_exec(dbc, "COMMIT");
    assert_string_equal(lineup_ids(server), "1;2");
}

static void the_write_that_opens_a_transaction_is_replayed(void **state)
{
    (void)state;
    cut_after("(99)");
    assert_goes_on("99");
    assert_int_equal(lineup_faults(), 1);
}

static void only_the_open_transaction_is_replayed(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_ok(DBC, dbc, commit());
    odbc_exec(dbc, "INSERT INTO t VALUES (2)");
    odbc_exec(dbc, "ROLLBACK");
    odbc_exec(dbc, "INSERT INTO t VALUES (3)");
    lose_link();
    assert_goes_on("1;3;99");
}

static void each_command_is_replayed_under_the_settings_that_it_had(void **state)
{
    (void)state;
    odbc_exec(dbc, "SET div_precision_increment = 1");
    odbc_exec(dbc, "INSERT INTO t VALUES (@@div_precision_increment)");
    odbc_exec(dbc, "SET div_precision_increment = 2");
    odbc_exec(dbc, "INSERT INTO t VALUES (@@div_precision_increment)");
    odbc_exec(dbc, "USE other");
    odbc_exec(dbc, "INSERT INTO t VALUES (3)");
    lose_link();
    assert_goes_on("1;2");
    assert_string_equal(server_text(server, "SELECT id FROM other.t ORDER BY id"), "3;99");
}

static void any_answer_that_differs_rolls_back(void **state)
{
    (void)state;
    static const struct {
        const char *seen, *meanwhile;
    } changes[] = {
        {"SELECT n FROM stock WHERE id = 1", "UPDATE stock SET n = 11 WHERE id = 1"},
        {"SELECT id FROM stock ORDER BY n", "UPDATE stock SET n = 25 WHERE id = 1"},
        {"SELECT id FROM stock WHERE id > 3", "INSERT INTO stock VALUES (4, 0)"},
        {"SELECT IF(n, NULL, '') FROM stock WHERE id = 4", "UPDATE stock SET n = 1 WHERE id = 4"},
        {"UPDATE stock SET n = n + 1", "DELETE FROM stock WHERE id = 4"},
        {"INSERT INTO keyed VALUES ()", "INSERT INTO keyed VALUES ()"},
        {"INSERT INTO stock VALUES (5, 0)", "INSERT INTO stock VALUES (5, 0)"},
        {"INSERT INTO stock VALUES (5, 0)", "DELETE FROM stock WHERE id = 5"},
        {"SELECT nothing FROM later", "CREATE TABLE later (id INT)"}, /* one error for another */
    };
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        odbc_exec(dbc, "INSERT INTO t VALUES (1)");
        if (odbc_try(stmt, "%s", changes[i].seen) == SQL_SUCCESS && *changes[i].seen == 'S')
            odbc_rows(stmt);
        lose_link();
        server_sql(server, "%s", changes[i].meanwhile);
        assert_rolled_back();
    }
}

static void the_same_error_and_the_same_key_agree(void **state)
{
    (void)state;
    server_sql(server, "TRUNCATE keyed");
    odbc_exec(dbc, "INSERT INTO keyed VALUES ()");
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO stock VALUES (1, 0)"), "23000");
    odbc_exec(dbc, "INSERT INTO t VALUES (LAST_INSERT_ID())");
    lose_link();
    server_sql(server, "TRUNCATE keyed");
    assert_int_equal(odbc_integer(dbc, "SELECT LAST_INSERT_ID()"), 1);
    assert_goes_on("1;99");
}

static void a_second_failure_replays_all_of_it_again(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    odbc_exec(dbc, "INSERT INTO t VALUES (2)");
    cut_on(0, "(3)");
    cut_on(1, "(2)"); /* in the middle of the replay */
    odbc_exec(dbc, "INSERT INTO t VALUES (3)");
    cut_after("(99)");
    assert_goes_on("1;2;3;99");
    assert_int_equal(lineup_faults(), 3);
}

static void a_commit_that_was_never_sent_follows_the_replay(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    lose_link();
    assert_returns(DBC, dbc, commit(), SQL_SUCCESS);
    assert_string_equal(lineup_ids(server), "1");
}

static const char *const commits[] = {
    "COMMIT",
    " /* c */ commit work -- c",
    "COMMIT AND CHAIN",
    "/*!COMMIT*/",
    "/*!50000 COMMIT */",
    "BEGIN",
    "START TRANSACTION READ WRITE",
    "SET autocommit = 1",
    "SET sql_notes = 1, @@SESSION.`autocommit` := ON",
    "CALL commits()",
    "DROP TABLE IF EXISTS absent",
    "ANALYZE TABLE stock",
    "DO 1; COMMIT",
};

static void a_commit_in_flight_is_never_replayed_in_any_spelling(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(commits); i++) {
        connect_with("MULTI_STATEMENTS=1");
        odbc_exec(dbc, "INSERT INTO t VALUES (1)");
        cut_after(commits[i]);
        assert_fails(STMT, stmt, odbc_try(stmt, "%s", commits[i]), "08007");
        commit();
        wait_until(server_integer(server, "SELECT COUNT(*) FROM t") > (long long)i);
        assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM t"), i + 1);
    }
}

static void what_any_spelling_has_committed_is_never_replayed(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(commits); i++) {
        connect_with("MULTI_STATEMENTS=1");
        odbc_exec(dbc, "INSERT INTO t VALUES (1)");
        odbc_exec(dbc, "%s", commits[i]);
        odbc_exec(dbc, "INSERT INTO t VALUES (2)");
        lose_link();
        commit();
        assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM t WHERE id = 1"), i + 1);
    }
}

/* Another host might accept it, and so commit all that came before it. */
static void a_refused_begin_ends_replay_where_another_refusal_does_not(void **state)
{
    (void)state;
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_fails(STMT, stmt, odbc_try(stmt, "START TRANSACTION READ ONLY, READ WRITE"), "42000");
    lose_link();
    assert_rolled_back();

    odbc_exec(dbc, "INSERT INTO t VALUES (2)");
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (3) READ WRITE"), "42000");
    lose_link();
    assert_goes_on("2;99");
}

static void parameter_arrays_are_replayed_with_the_values_that_they_had(void **state)
{
    (void)state;
    SQLINTEGER ids[] = {1, 2, 3};
    SQLUSMALLINT statuses[3];
    odbc_bind_array(stmt, ids, 3, statuses);
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"INSERT INTO t VALUES (?)", SQL_NTS));
    assert_ok(STMT, stmt, SQLExecute(stmt));

    memcpy(ids, (SQLINTEGER[]){4, 5, 6}, sizeof ids);
    memset(statuses, 0xFF, sizeof statuses);
    cut_after("INSERT");
    assert_returns(STMT, stmt, SQLExecute(stmt), SQL_SUCCESS);
    SQLLEN count = 0;
    SQLRowCount(stmt, &count);
    assert_int_equal(count, 3);
    assert_memory_equal(statuses, (SQLUSMALLINT[3]){SQL_PARAM_SUCCESS}, sizeof statuses);
    assert_int_equal(lineup_faults(), 1);

    odbc_free(stmt);
    memset(ids, 0, sizeof ids);
    stmt = odbc_statement(dbc);
    lose_link();
    assert_goes_on("1;2;3;4;5;6;99");
}

static void a_long_array_is_replayed_wherever_it_is_cut(void **state)
{
    (void)state;
    enum {
        ROWS = 200 /* more than transactionReplaySize, unless they go in bulk */
    };
    SQLINTEGER ids[ROWS];
    for (int i = 0; i < ROWS; i++)
        ids[i] = i;
    bool struck = true;
    for (unsigned skip = 0; struck; skip++) {
        connect_with("");
        odbc_bind_array(stmt, ids, ROWS, NULL);
        struct relay *relay = lineup_relay_of(dbc);
        relay_arm(relay, (struct relay_fault){.point = RELAY_AFTER_REQUEST, .skip = skip});
        assert_returns(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (?)"), SQL_SUCCESS);
        struck = relay_counts(relay).faults > 0;
        assert_true(struck || skip > 1);
        relay_reset(relay);
        lose_link();
        assert_returns(DBC, dbc, commit(), SQL_SUCCESS);
        assert_string_equal(server_text(server, "SELECT COUNT(*), COUNT(DISTINCT id) FROM t"),
                            "200,200");
        server_sql(server, "DELETE FROM t");
    }
}

/* Sends `count` pieces of 64 KiB, each of one letter. */
static void put_blob(int count)
{
    static char piece[64 * 1024];
    SQLHSTMT put = odbc_statement(dbc);
    SQLLEN later = SQL_DATA_AT_EXEC;
    SQLPOINTER token;
    SQLBindParameter(put, 1, SQL_PARAM_INPUT, SQL_C_BINARY, SQL_LONGVARBINARY, 0, 0, piece, 0,
                     &later);
    assert_returns(STMT, put, odbc_try(put, "INSERT INTO blobs VALUES (?)"), SQL_NEED_DATA);
    assert_returns(STMT, put, SQLParamData(put, &token), SQL_NEED_DATA);
    for (int i = 0; i < count; i++)
        assert_ok(STMT, put, SQLPutData(put, memset(piece, 'a' + i, sizeof piece), sizeof piece));
    assert_returns(STMT, put, SQLParamData(put, &token), SQL_SUCCESS);
    odbc_free(put);
}

static void data_given_at_execution_is_replayed(void **state)
{
    (void)state;
    put_blob(2);
    cut_after("blobs");
    put_blob(2);
    assert_int_equal(lineup_faults(), 1);
    assert_goes_on("99");
    assert_string_equal(
        server_text(server, "SELECT b = CONCAT(REPEAT('a', 65536), REPEAT('b', 65536)) FROM blobs"),
        "1;1");
}

static void past_its_count_of_commands_a_transaction_is_not_replayed(void **state)
{
    (void)state;
    connect_with("transactionReplaySize=3");
    for (int i = 1; i <= 4; i++)
        odbc_exec(dbc, "INSERT INTO t VALUES (%d)", i);
    lose_link();
    assert_rolled_back();
    for (int i = 1; i <= 3; i++)
        odbc_exec(dbc, "INSERT INTO t VALUES (%d)", i);
    lose_link();
    assert_goes_on("1;2;3;99");
}

static void past_16_mib_a_transaction_is_not_replayed(void **state)
{
    (void)state;
    put_blob(128);
    put_blob(129);
    lose_link();
    assert_rolled_back();
    assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM blobs"), 0);
}

static void a_change_to_a_table_without_transactions_is_never_replayed(void **state)
{
    (void)state;
    static const char *const writes[] = {
        "INSERT INTO plain SELECT COUNT(*) + 1 FROM plain", "INSERT INTO audited VALUES (1)",
        "INSERT INTO plain VALUES (7), (7)", /* fails, and leaves its first row */
    };
    for (size_t i = 0; i < COUNT_OF(writes); i++) {
        odbc_exec(dbc, "INSERT INTO t VALUES (1)");
        odbc_try(stmt, "%s", writes[i]);
        lose_link();
        assert_rolled_back();
        assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM plain"), i + 1);
    }
}

static void a_transaction_is_not_replayed_without_the_state_that_it_used(void **state)
{
    (void)state;
    odbc_exec(dbc, "SET @id = 5");
    odbc_exec(dbc, "INSERT INTO t VALUES (@id)");
    lose_link();
    assert_rolled_back();
}

static void nor_if_it_has_given_that_state_up_since(void **state)
{
    (void)state;
    odbc_exec(dbc, "CREATE TEMPORARY TABLE t (id INT)");
    assert_ok(DBC, dbc, commit());
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    odbc_exec(dbc, "DROP TEMPORARY TABLE IF EXISTS t");
    lose_link();
    assert_rolled_back();
}

/* The application has acted on the rows that it got, and a close has no way to tell it. */
static void a_first_read_that_is_cut_while_it_is_dropped_is_not_forgotten(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_SERIALIZABLE);
    relay_arm(lineup.relays[0],
              (struct relay_fault){.point = RELAY_IN_REPLY, .runs = "REPEAT", .bytes = 15000});
    assert_ok(STMT, stmt, odbc_try(stmt, "SELECT n, REPEAT('x', 10000) FROM stock"));
    assert_ok(STMT, stmt, SQLFetch(stmt));
    SQLFreeStmt(stmt, SQL_CLOSE);
    assert_int_equal(lineup_faults(), 1);
    server_sql(server, "UPDATE stock SET n = 0");
    assert_rolled_back();
}

static void a_read_only_transaction_that_agrees_gives_no_warning(void **state)
{
    (void)state;
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    assert_int_equal(odbc_integer(dbc, "SELECT SUM(n) FROM stock"), 60);
    lose_link();
    assert_returns(STMT, stmt, odbc_try(stmt, "SELECT SUM(n) FROM stock"), SQL_SUCCESS);
    assert_string_equal(odbc_rows(stmt), "60");
    lose_link();
    server_sql(server, "UPDATE stock SET n = 1");
    assert_warns(STMT, stmt, odbc_try(stmt, "SELECT SUM(n) FROM stock"), "01000");
    assert_string_equal(odbc_rows(stmt), "3");
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, open_case, lineup_end_case)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(a_transaction_goes_on_unseen_on_the_next_host),
        CASE(one_begun_as_text_is_replayed_with_its_savepoints),
        CASE(the_write_that_opens_a_transaction_is_replayed),
        CASE(only_the_open_transaction_is_replayed),
        CASE(each_command_is_replayed_under_the_settings_that_it_had),
        CASE(any_answer_that_differs_rolls_back),
        CASE(the_same_error_and_the_same_key_agree),
        CASE(a_second_failure_replays_all_of_it_again),
        CASE(a_commit_that_was_never_sent_follows_the_replay),
        CASE(a_commit_in_flight_is_never_replayed_in_any_spelling),
        CASE(what_any_spelling_has_committed_is_never_replayed),
        CASE(a_refused_begin_ends_replay_where_another_refusal_does_not),
        CASE(parameter_arrays_are_replayed_with_the_values_that_they_had),
        CASE(a_long_array_is_replayed_wherever_it_is_cut),
        CASE(data_given_at_execution_is_replayed),
        CASE(past_its_count_of_commands_a_transaction_is_not_replayed),
        CASE(past_16_mib_a_transaction_is_not_replayed),
        CASE(a_change_to_a_table_without_transactions_is_never_replayed),
        CASE(a_transaction_is_not_replayed_without_the_state_that_it_used),
        CASE(nor_if_it_has_given_that_state_up_since),
        CASE(a_first_read_that_is_cut_while_it_is_dropped_is_not_forgotten),
        CASE(a_read_only_transaction_that_agrees_gives_no_warning),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
