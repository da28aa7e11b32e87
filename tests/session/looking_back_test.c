/* Statements that ask about an earlier one on their link: its row counts, or a sequence's value. */
#include "base/span.h"
#include "support/lineup.h"

static void assert_second_result(SQLHDBC connection, const char *sql, const char *rows)
{
    SQLHSTMT batch = odbc_statement(connection);
    assert_returns(STMT, batch, odbc_try(batch, "%s", sql), SQL_SUCCESS);
    assert_ok(STMT, batch, SQLMoreResults(batch));
    assert_string_equal(odbc_rows(batch), rows);
    odbc_free(batch);
}

static void assert_refused(SQLHDBC connection, const char *sql, const char *sqlstate)
{
    SQLHSTMT refused = odbc_statement(connection);
    assert_fails(STMT, refused, odbc_try(refused, "%s", sql), sqlstate);
    odbc_free(refused);
}

static void a_batch_that_asks_about_itself_needs_nothing_from_the_old_link(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER);
    odbc_exec(connection, "INSERT INTO t (id) VALUES (1), (2)");
    lineup_cut(connection);
    assert_second_result(connection, "UPDATE t SET note = 'x'; SELECT ROW_COUNT()", "2");
    lineup_cut(connection);
    assert_second_result(connection,
                         "SELECT SQL_CALC_FOUND_ROWS * FROM t LIMIT 1; SELECT FOUND_ROWS()", "2");
    lineup_cut(connection);
    assert_refused(connection, "DO 1; SELECT FOUND_ROWS()", "08S02");
}

static void a_write_of_a_count_is_not_replayed(void **state)
{
    (void)state;
    SQLHDBC connection = lineup_connect(FAILS_OVER "transactionReplay=true");
    odbc_exec(connection, "INSERT INTO t (id) VALUES (1), (2), (3)");
    assert_string_equal(odbc_text(connection, "SELECT SQL_CALC_FOUND_ROWS id FROM t LIMIT 1"), "1");
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "INSERT INTO t VALUES (4, FOUND_ROWS())");
    lineup_cut(connection);
    assert_refused(connection, "COMMIT", "25S03");
    assert_string_equal(lineup_ids(server), "1;2;3");
}

static void make_sequences(void)
{
    if (!installation()->is_mariadb)
        skip();
    server_sql(server, "DROP TABLE IF EXISTS drawn; CREATE OR REPLACE SEQUENCE s;"
                       "CREATE OR REPLACE SEQUENCE other;"
                       "CREATE TABLE drawn (id INT DEFAULT NEXTVAL(s))");
}

static void a_sequences_last_value_is_reported_lost(void **state)
{
    (void)state;
    make_sequences();
    static const char *const questions[] = {
        "SELECT LASTVAL(s)",
        "SELECT PREVIOUS VALUE FOR s",
        "INSERT INTO t VALUES (NEXTVAL(test.other), LASTVAL(test.s))",
    };
    SQLHDBC connection = lineup_connect(FAILS_OVER);
    for (size_t i = 0; i < COUNT_OF(questions); i++) {
        odbc_exec(connection, "SELECT NEXT VALUE FOR s");
        lineup_cut(connection);
        odbc_exec(connection, "SELECT 1");
        assert_refused(connection, questions[i], "08S02");
    }
    odbc_exec(connection, "INSERT INTO drawn VALUES ()");
    lineup_cut(connection);
    assert_refused(connection, "SELECT LASTVAL(s)", "08S02");
    assert_string_equal(odbc_text(connection, "SELECT LASTVAL(s)"), "NULL");
}

static void a_value_that_is_drawn_anew_is_not_missed(void **state)
{
    (void)state;
    make_sequences();
    SQLHDBC connection = lineup_connect(FAILS_OVER);
    odbc_exec(connection, "SELECT NEXTVAL(s)");
    lineup_cut(connection);
    odbc_exec(connection, "SELECT NEXTVAL(s)");
    assert_string_equal(odbc_text(connection, "SELECT LASTVAL(s)"), "2");
    lineup_cut(connection);
    assert_string_equal(odbc_text(connection, "SELECT NEXTVAL(s), LASTVAL(s)"), "3,3");
}

static void a_question_about_a_sequence_goes_to_the_link_that_drew(void **state)
{
    (void)state;
    make_sequences();
    SQLHDBC connection = lineup_connect(BALANCED);
    odbc_exec(connection, "SELECT NEXTVAL(s)");
    assert_string_equal(odbc_text(connection, "SELECT LASTVAL(s)"), "1");
    odbc_exec(connection, "SELECT 1");
    assert_refused(connection, "SELECT LASTVAL(s)", "08S02");

    connection = lineup_connect("haMode=replication;readWriteSplit=auto");
    odbc_exec(connection, "SELECT NEXTVAL(s)");
    odbc_exec(connection, "SELECT * FROM t");
    assert_string_equal(odbc_text(connection, "SELECT LASTVAL(s)"), "2");
}

static void a_write_of_a_sequences_last_value_is_not_replayed(void **state)
{
    (void)state;
    make_sequences();
    SQLHDBC connection = lineup_connect(FAILS_OVER "transactionReplay=true");
    odbc_exec(connection, "SELECT NEXTVAL(s)");
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "INSERT INTO t VALUES (1, LASTVAL(s))");
    lineup_cut(connection);
    assert_refused(connection, "COMMIT", "25S03");
    assert_string_equal(lineup_ids(server), "");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(a_batch_that_asks_about_itself_needs_nothing_from_the_old_link),
        lineup_test(a_write_of_a_count_is_not_replayed),
        lineup_test(a_sequences_last_value_is_reported_lost),
        lineup_test(a_value_that_is_drawn_anew_is_not_missed),
        lineup_test(a_question_about_a_sequence_goes_to_the_link_that_drew),
        lineup_test(a_write_of_a_sequences_last_value_is_not_replayed),
    };
    return run_tests_named(argc, argv, tests, lineup_start_server, fixture_stop);
}
