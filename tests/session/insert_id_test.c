/* LAST_INSERT_ID() on a new link: what one server would have answered, or word that it is lost. */
#include "base/span.h"
#include "support/lineup.h"

#define REPLAYS FAILS_OVER "transactionReplay=true"
#define QUESTION "SELECT LAST_INSERT_ID()"

static int start_server(void **state)
{
    lineup_start_server(state);
    server_sql(server,
               "CREATE TABLE k (u INT UNIQUE, `the id` INT AUTO_INCREMENT PRIMARY KEY, n INT);"
               "CREATE VIEW v AS SELECT * FROM k; CREATE TABLE child (parent INT);"
               "CREATE PROCEDURE add_row() INSERT INTO k (u) VALUES (NULL);"
               "CREATE PROCEDURE idle() DO 1;"
               "GRANT FILE ON *.* TO " APP_USER ";"
               "SELECT 31 UNION SELECT 32 INTO OUTFILE '%s/rows'",
               server->folder);
    return 0;
}

/* Its LAST_INSERT_ID() is 2, for the row whose u is 20. */
static SQLHDBC connect_and_insert(const char *keys)
{
    server_sql(server, "TRUNCATE k; TRUNCATE child; INSERT INTO k (u) VALUES (10)");
    for (int i = 0; i < LINEUP_SIZE; i++)
        lineup_mend(i);
    SQLHDBC connection = lineup_connect("%s", keys);
    odbc_exec(connection, "INSERT INTO k (u) VALUES (20)");
    return connection;
}

enum fate {
    KEPT,
    KEPT_WITH_WARNING,
    LOST,
};

static void assert_fate(SQLHDBC connection, const char *last, enum fate fate, const char *value)
{
    static const SQLRETURN results[] = {SQL_SUCCESS, SQL_SUCCESS_WITH_INFO, SQL_ERROR};
    SQLHSTMT question = odbc_statement(connection);
    SQLRETURN result = odbc_try(question, QUESTION);
    if (result != results[fate])
        fail_msg("%d after %s: %s", result, last, odbc_diagnostics(SQL_HANDLE_STMT, question));
    if (fate != KEPT)
        assert_message(STMT, question, "LAST_INSERT_ID()");
    if (fate == LOST)
        assert_record(STMT, question, 1, "08S02", TURNOUT_ERROR_STATE_LOST);
    else
        assert_string_equal(odbc_rows(question), value);
    assert_returns(STMT, question, odbc_try(question, QUESTION), SQL_SUCCESS);
    odbc_free(question);
}

static const struct {
    const char *sql;
    const char *value; /* on one server */
    enum fate fate;    /* after a failure */
} statements[] = {
    {"INSERT INTO k (u, n) VALUES (3, NOW() > 0)", "3", KEPT},
    {"insert ignore `test`.`k` (k.u) value (3), (4)", "3", KEPT},
    {"INSERT INTO k VALUES (LEAST(3, 4), NULL, 1)", "3", KEPT},
    {"INSERT INTO k (n, `THE ID`) VALUES (1, DEFAULT)", "3", KEPT},
    {"INSERT INTO k VALUES (3, NULL, 1), (4, 77, 1)", "3", KEPT},
    {"INSERT IGNORE INTO k VALUES (3, NULL, 1), (4, DEFAULT, 1)", "3", KEPT},
    {"INSERT INTO k () VALUES ()", "3", KEPT},
    {"REPLACE k SET u = IF(1, 3, 4), `the id` = 0", "3", KEPT},
    {"INSERT INTO k SET u = 3 ON DUPLICATE KEY UPDATE n = 1, `the id` = 9", "3", KEPT},
    {"INSERT INTO k (u) SELECT 3", "3", KEPT},
    {"INSERT INTO k (u) VALUES (10) ON DUPLICATE KEY UPDATE n = 1,"
     " `the id` = LAST_INSERT_ID(`the id`)",
     "1", KEPT},
    {"UPDATE k SET n = LAST_INSERT_ID(7)", "7", KEPT},
    {"UPDATE k SET n = LAST_INSERT_ID()", "2", KEPT},
    {"INSERT INTO child VALUES (LAST_INSERT_ID())", "2", KEPT},
    {"INSERT IGNORE INTO k (u) VALUES (10)", "2", KEPT},
    {"SET last_insert_id = 8", "8", KEPT},
    {"INSERT INTO v (u) VALUES (3)", "3", KEPT_WITH_WARNING},
    {"DO 1; INSERT INTO k (u) VALUES (3)", "3", KEPT_WITH_WARNING},
    {"INSERT INTO k VALUES (3, 77, 1)", "2", LOST},
    {"INSERT INTO k (`The Id`) VALUES (0 + 77)", "2", LOST},
    {"INSERT INTO k SET u = 3, k.`the id` = 77", "2", LOST},
    {"INSERT INTO k (SELECT 3, 77, 1)", "2", LOST},
    {"INSERT INTO k (u) VALUES (10) ON DUPLICATE KEY UPDATE n = 1", "2", LOST},
    {"INSERT IGNORE INTO k VALUES (10, NULL, 1), (3, 77, 1)", "2", LOST},
    {"INSERT INTO k VALUES (10, NULL, 1), (3, 77, 1) ON DUPLICATE KEY UPDATE u = u", "2", LOST},
    {"DELETE FROM k WHERE u = LAST_INSERT_ID(9)", "9", LOST},
    {"UPDATE k SET n = LAST_INSERT_ID(0)", "0", LOST},
};

static void a_failure_keeps_the_value_or_reports_it_lost(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        SQLHDBC connection = connect_and_insert(FAILS_OVER);
        odbc_exec(connection, "%s", statements[i].sql);
        lineup_cut(connection);
        assert_fate(connection, statements[i].sql, statements[i].fate, statements[i].value);
        lineup_close(connection);
    }
}

static void a_move_by_choice_always_keeps_it(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        SQLHDBC connection = connect_and_insert(BALANCED "MULTI_STATEMENTS=1");
        odbc_exec(connection, "%s", statements[i].sql);
        int before = lineup_index_of(connection);
        assert_fate(connection, statements[i].sql, KEPT, statements[i].value);
        assert_int_not_equal(lineup_index_of(connection), before);
        lineup_close(connection);
    }
}

static void assert_unreported_key_is_followed(const char *sql)
{
    SQLHDBC connection = connect_and_insert(BALANCED);
    odbc_exec(connection, "%s", sql);
    assert_fate(connection, sql, KEPT, "3");

    connection = connect_and_insert(FAILS_OVER);
    odbc_exec(connection, "%s", sql);
    lineup_cut(connection);
    assert_fate(connection, sql, LOST, NULL);
}

static void keys_that_no_answer_reports_are_followed(void **state)
{
    (void)state;
    char load[256];
    must_print(load, sizeof load, "LOAD DATA INFILE '%s/rows' INTO TABLE k (u)", server->folder);
    assert_unreported_key_is_followed(load);
    if (installation()->is_mariadb)
        assert_unreported_key_is_followed("INSERT INTO k (u) VALUES (3) RETURNING u");
}

static void a_duplicate_that_is_found_but_unchanged_sets_nothing(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(FAILS_OVER "FOUND_ROWS=1");
    odbc_exec(connection, "INSERT INTO k (u) VALUES (10) ON DUPLICATE KEY UPDATE u = 10");
    lineup_cut(connection);
    assert_fate(connection, "an unchanged duplicate", KEPT, "2");
}

static void a_parameter_asks_for_a_key_by_being_null(void **state)
{
    (void)state;
    for (int is_null = 0; is_null < 2; is_null++) {
        SQLHDBC connection = connect_and_insert(FAILS_OVER);
        SQLHSTMT insert = odbc_statement(connection);
        SQLINTEGER values[] = {3, 77};
        SQLLEN lengths[] = {is_null ? 0 : SQL_NULL_DATA, is_null ? SQL_NULL_DATA : 0};
        for (SQLUSMALLINT i = 0; i < 2; i++)
            assert_ok(STMT, insert,
                      SQLBindParameter(insert, i + 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0,
                                       0, &values[i], 0, &lengths[i]));
        assert_ok(STMT, insert, odbc_try(insert, "INSERT INTO k VALUES (?, ?, 1)"));
        odbc_free(insert);
        lineup_cut(connection);
        assert_fate(connection, "parameters", is_null ? KEPT : LOST, "3");
    }
}

static void a_first_row_that_makes_no_key_does_not_speak_for_the_rest(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(FAILS_OVER);
    odbc_exec(connection, "SET sql_mode = NO_AUTO_VALUE_ON_ZERO");
    odbc_exec(connection, "INSERT INTO k VALUES (3, 0, 1), (4, 77, 1)");
    lineup_cut(connection);
    assert_fate(connection, "a key of 0", LOST, NULL);

    connection = connect_and_insert(FAILS_OVER);
    SQLHSTMT insert = odbc_statement(connection);
    SQLINTEGER values[2][3] = {{3, 10, 4}, {0, 0, 77}};
    SQLLEN lengths[2][3] = {{0}, {SQL_NULL_DATA, SQL_NULL_DATA, 0}};
    assert_ok(STMT, insert, SQLSetStmtAttr(insert, SQL_ATTR_PARAMSET_SIZE, (SQLPOINTER)3, 0));
    for (SQLUSMALLINT i = 0; i < 2; i++)
        assert_ok(STMT, insert,
                  SQLBindParameter(insert, i + 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0,
                                   values[i], 0, lengths[i]));
    assert_ok(STMT, insert, odbc_try(insert, "INSERT IGNORE INTO k VALUES (?, ?, 1)"));
    lineup_cut(connection);
    assert_fate(connection, "an array", LOST, NULL);
}

static void an_invisible_column_takes_no_place_in_a_row(void **state)
{
    (void)state;
    if (!installation()->is_mariadb && !installation()->is_mysql8)
        skip();
    server_sql(server, "CREATE TABLE hidden_key (id INT AUTO_INCREMENT KEY INVISIBLE, n INT);"
                       "CREATE TABLE shown_key (h INT INVISIBLE, id INT AUTO_INCREMENT KEY,"
                       " n INT)");
    SQLHDBC connection = connect_and_insert(FAILS_OVER);
    odbc_exec(connection, "INSERT INTO hidden_key VALUES (77)");
    lineup_cut(connection);
    assert_fate(connection, "a hidden key", KEPT, "1");
    odbc_exec(connection, "INSERT INTO shown_key VALUES (77, NULL)");
    lineup_cut(connection);
    assert_fate(connection, "a hidden column", LOST, NULL);
}

static void a_replay_restores_only_what_its_transaction_set(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(REPLAYS);
    odbc_exec(connection, "INSERT INTO k VALUES (3, 77, 1)");
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "INSERT INTO child VALUES (1)");
    lineup_cut(connection);
    assert_fate(connection, "a replay", LOST, NULL);

    odbc_exec(connection, "DO LAST_INSERT_ID(5)");
    odbc_exec(connection, "INSERT INTO k VALUES (4, 78, 1)");
    lineup_cut(connection);
    assert_fate(connection, "a second replay", KEPT, "5");
}

static void a_write_of_a_value_from_before_the_transaction_is_not_replayed(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(REPLAYS);
    odbc_exec(connection, "INSERT INTO k VALUES (3, 77, 1)");
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "INSERT INTO child VALUES (LAST_INSERT_ID())");
    lineup_cut(connection);
    SQLHSTMT next = odbc_statement(connection);
    assert_fails(STMT, next, odbc_try(next, "SELECT 1"), "25S03");
    assert_string_equal(server_text(server, "SELECT * FROM child"), "");
}

static void a_key_given_in_the_transaction_does_not_vouch_for_an_older_value(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(REPLAYS);
    odbc_exec(connection, "INSERT INTO k VALUES (3, 77, 1)");
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "INSERT INTO k VALUES (4, 78, 1)");
    odbc_exec(connection, "INSERT INTO child VALUES (LAST_INSERT_ID())");
    lineup_cut(connection);
    SQLHSTMT next = odbc_statement(connection);
    assert_fails(STMT, next, odbc_try(next, "SELECT * FROM child"), "25S03");
    odbc_exec(connection, "ROLLBACK");

    connection = connect_and_insert(REPLAYS);
    odbc_exec(connection, "INSERT INTO k VALUES (3, 77, 1)");
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "INSERT INTO k VALUES (4, 78, 1)");
    lineup_cut(connection);
    assert_fate(connection, "a replay of a given key", LOST, NULL);
}

static void a_write_of_the_transactions_own_value_is_replayed(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(REPLAYS);
    odbc_exec(connection, "BEGIN");
    odbc_exec(connection, "UPDATE k SET n = LAST_INSERT_ID(7)");
    odbc_exec(connection, "INSERT INTO child VALUES (LAST_INSERT_ID())");
    lineup_cut(connection);
    assert_string_equal(odbc_text(connection, "SELECT * FROM child"), "7");
}

static void a_doubt_lasts_until_the_new_link_has_really_set_the_value(void **state)
{
    (void)state;
    static const struct {
        const char *before;
        const char *after;
        const char *value;
        enum fate fate;
    } cases[] = {
        {"INSERT INTO k VALUES (3, 77, 1)", "INSERT INTO k VALUES (4, 78, 1)", NULL, LOST},
        {"CALL add_row()", "CALL idle()", NULL, LOST},
        {"CALL add_row()", "CALL add_row()", "4", KEPT},
        {"CALL add_row()", "INSERT INTO v (u) VALUES (4)", "4", KEPT},
        {"CALL add_row()", "UPDATE k SET n = LAST_INSERT_ID(7)", "7", KEPT},
        {"CALL add_row()", "SET last_insert_id = 2", "2", KEPT},
        {"INSERT INTO k VALUES (3, 77, 1)", "UPDATE k SET n = LAST_INSERT_ID(77)", "77", KEPT},
        {"DO 1", "INSERT INTO k VALUES (4, 78, 1)", "2", KEPT},
        {"DO 1", "CALL idle()", "2", KEPT},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        SQLHDBC connection = connect_and_insert(
            i % 2 ? "haMode=loadbalance;loadBalanceBlocklistTimeout=0" : FAILS_OVER);
        odbc_exec(connection, "%s", cases[i / 2].before);
        lineup_cut(connection);
        odbc_exec(connection, "%s", cases[i / 2].after);
        /* A move by choice must not take the doubtful value for the true one either. */
        for (int host = lineup_index_of(connection); i % 2 && lineup_index_of(connection) == host;)
            odbc_exec(connection, "COMMIT");
        assert_fate(connection, cases[i / 2].after, cases[i / 2].fate, cases[i / 2].value);
        lineup_close(connection);
    }
}

static void a_batch_that_inserts_before_it_asks_is_run(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(FAILS_OVER);
    odbc_exec(connection, "CALL idle()");
    lineup_cut(connection);
    SQLHSTMT batch = odbc_statement(connection);
    assert_warns(STMT, batch, odbc_try(batch, "INSERT INTO k (u) VALUES (3); " QUESTION), "01000");
    assert_ok(STMT, batch, SQLMoreResults(batch));
    assert_string_equal(odbc_rows(batch), "3");
}

static void an_insert_of_unknown_outcome_takes_the_value_with_it(void **state)
{
    (void)state;
    SQLHDBC connection = connect_and_insert(FAILS_OVER);
    relay_arm(lineup_relay_of(connection),
              (struct relay_fault){RELAY_AFTER_REQUEST, RELAY_CUT_LINK, .runs = "INSERT"});
    SQLHSTMT insert = odbc_statement(connection);
    assert_fails(STMT, insert, odbc_try(insert, "INSERT INTO k (u) VALUES (3)"), "25S03");
    assert_fate(connection, "an unknown outcome", LOST, NULL);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(a_failure_keeps_the_value_or_reports_it_lost),
        lineup_test(a_move_by_choice_always_keeps_it),
        lineup_test(keys_that_no_answer_reports_are_followed),
        lineup_test(a_duplicate_that_is_found_but_unchanged_sets_nothing),
        lineup_test(a_parameter_asks_for_a_key_by_being_null),
        lineup_test(a_first_row_that_makes_no_key_does_not_speak_for_the_rest),
        lineup_test(an_invisible_column_takes_no_place_in_a_row),
        lineup_test(a_replay_restores_only_what_its_transaction_set),
        lineup_test(a_write_of_a_value_from_before_the_transaction_is_not_replayed),
        lineup_test(a_key_given_in_the_transaction_does_not_vouch_for_an_older_value),
        lineup_test(a_write_of_the_transactions_own_value_is_replayed),
        lineup_test(a_doubt_lasts_until_the_new_link_has_really_set_the_value),
        lineup_test(a_batch_that_inserts_before_it_asks_is_run),
        lineup_test(an_insert_of_unknown_outcome_takes_the_value_with_it),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
