/* What a session takes with it to a new link, and what ties it to the one that it has. */
#include "base/span.h"
#include "support/lineup.h"

#include <string.h>

static int start_server(void **state)
{
    lineup_start_server(state);
    server_sql(server,
               "CREATE DATABASE `ot hér`; CREATE TABLE `ot hér`.t (id INT);"
               "INSERT INTO `ot hér`.t VALUES (77);"
               "CREATE TABLE watched (id INT);"
               "CREATE TRIGGER remember AFTER INSERT ON watched FOR EACH ROW SET @seen = NEW.id;"
               "CREATE PROCEDURE harmless() SELECT COUNT(*) FROM t;"
               "CREATE PROCEDURE add_row() INSERT INTO t (note) VALUES ('called');"
               "CREATE PROCEDURE set_user_variable() SET @inside = 1;"
               "CREATE PROCEDURE set_both() SET @inside = 1, time_zone = '+04:00';"
               "CREATE PROCEDURE make_table() CREATE TEMPORARY TABLE inside (id INT);"
               "CREATE PROCEDURE `ot hér`.set_user_variable() SET @inside = 1");
    return 0;
}

/* Kills the host in use; the next call has to move. */
static void fail_over(SQLHDBC dbc)
{
    int index = lineup_index_of(dbc);
    for (int i = 0; i < LINEUP_SIZE; i++)
        lineup_mend(i);
    lineup_kill(index);
}

static const struct {
    const char *change;
    const char *question;
    const char *answer;
} carried[] = {
    {"USE `ot hér`", "SELECT id FROM t", "77"},
    {"SET autocommit = 0", "SELECT @@autocommit", "0"},
    {"SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE", "SELECT @@tx_isolation",
     "SERIALIZABLE"},
    {"SET SESSION tx_isolation = 'READ-COMMITTED'", "SELECT @@tx_isolation", "READ-COMMITTED"},
    {"SET NAMES latin1", "SELECT @@character_set_client, @@character_set_results", "latin1,latin1"},
    {"SET NAMES utf8mb4 COLLATE utf8mb4_bin", "SELECT 'a' = 'A'", "0"},
    {"SET CHARACTER SET latin2", "SELECT @@character_set_client", "latin2"},
    {"SET character_set_results = NULL", "SELECT @@character_set_results", "NULL"},
    {"SET time_zone = '+05:30'", "SELECT FROM_UNIXTIME(1)", "1970-01-01 05:30:01"},
    {"SET @@session.sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'", "SELECT LENGTH('\\') \"n\"",
     "1"},
    {"SET sql_mode = ''", "SELECT @@sql_mode", ""},
    {"SET LOCAL div_precision_increment = 2 + 5", "SELECT 1 / 3", "0.3333333"},
    {"SET lc_time_names = 'de_DE', group_concat_max_len = 12345",
     "SELECT DAYNAME('2024-01-01'), @@group_concat_max_len", "Montag,12345"},
    {"/*!40014 SET FOREIGN_KEY_CHECKS=0 */", "SELECT @@foreign_key_checks", "0"},
    {"/*!999999 SET no_such_variable = 1 */", "SELECT 1", "1"},
    {"SET innodb_lock_wait_timeout = 3", "SELECT @@innodb_lock_wait_timeout", "3"},
    {"SET long_query_time = 1.5", "SELECT @@long_query_time = 1.5", "1"},
    {"SET optimizer_switch = 'index_merge=off'",
     "SELECT @@optimizer_switch LIKE 'index_merge=off%'", "1"},
    {"SET sql_select_limit = 1", "SELECT 1 UNION SELECT 2", "1"},
    {"SET timestamp = 86400", "SELECT UNIX_TIMESTAMP()", "86400"},
    {"SET timestamp = 0", "SELECT @@timestamp >= note FROM t", "1"},
    {"SET default_week_format = DEFAULT", "SELECT @@default_week_format", "0"},
    {"SET default_week_format = 5", "SELECT @@default_week_format", "5"},
    {"SET last_insert_id = 41", "SELECT LAST_INSERT_ID()", "41"},
    {"SET session_track_system_variables = '', time_zone = '+01:00'", "SELECT @@time_zone",
     "+01:00"},
};

#define START_UP "sessionVariables=default_week_format=3;"

static void assert_carried(SQLHDBC dbc, size_t row, const char *when)
{
    /* A moment that a clock which still runs has passed. */
    server_sql(server, "REPLACE INTO t VALUES (1, @@timestamp)");
    const char *answer = odbc_text(dbc, "%s", installation_spell(carried[row].question));
    if (strcmp(answer, carried[row].answer) != 0)
        support_fail("%s %s: \"%s\", not \"%s\"", carried[row].change, when, answer,
                     carried[row].answer);
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
}

static void settings_made_in_sql_last_through_two_failures(void **state)
{
    (void)state;
    for (size_t row = 0; row < COUNT_OF(carried); row++) {
        SQLHDBC dbc = lineup_connect(START_UP WRITABLE);
        odbc_exec(dbc, "%s", installation_spell(carried[row].change));
        assert_carried(dbc, row, "at once");
        fail_over(dbc);
        assert_carried(dbc, row, "after a failure");
        fail_over(dbc);
        assert_carried(dbc, row, "after two failures");
        lineup_close(dbc);
    }
}

static void settings_made_in_sql_follow_switches_between_open_links(void **state)
{
    (void)state;
    for (size_t row = 0; row < COUNT_OF(carried); row++) {
        for (int on_replica = 0; on_replica < 2; on_replica++) {
            SQLHDBC dbc = lineup_connect(START_UP "haMode=replication;SERVER=%s,%s", lineup.host[0],
                                         lineup.host[1]);
            odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
            odbc_set(dbc, SQL_ATTR_ACCESS_MODE, on_replica);
            odbc_exec(dbc, "%s", installation_spell(carried[row].change));
            odbc_set(dbc, SQL_ATTR_ACCESS_MODE, !on_replica);
            assert_carried(dbc, row, "after a switch");
            assert_int_equal(lineup_index_of(dbc), !on_replica);
            odbc_set(dbc, SQL_ATTR_ACCESS_MODE, on_replica);
            assert_carried(dbc, row, "after switching back");
            lineup_close(dbc);
        }
    }
}

static void attributes_and_start_up_keys_last_through_two_failures(void **state)
{
    (void)state;
    SQLHDBC dbc =
        lineup_connect(START_UP WRITABLE "INITSTMT=SET @from_start = 9, lc_messages = 'en_US'");
    assert_ok(DBC, dbc, SQLSetConnectAttr(dbc, SQL_ATTR_CURRENT_CATALOG, "mysql", SQL_NTS));
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_UNCOMMITTED);
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    for (int host = 1; host <= 2; host++) {
        fail_over(dbc);
        assert_string_equal(
            odbc_text(dbc, "%s",
                      installation_spell("SELECT DATABASE(), @@autocommit, @@tx_isolation, "
                                         "@@tx_read_only, @@default_week_format, @from_start")),
            "mysql,0,READ-UNCOMMITTED,1,3,9");
        assert_int_equal(lineup_index_of(dbc), host);
    }
}

static void attributes_read_back_what_sql_changed(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    odbc_exec(dbc, "SET autocommit = 0");
    odbc_exec(dbc, "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED, READ ONLY");
    fail_over(dbc);
    assert_int_equal(odbc_integer(dbc, "%s", installation_spell("SELECT @@tx_read_only")), 1);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_AUTOCOMMIT), SQL_AUTOCOMMIT_OFF);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_TXN_ISOLATION), SQL_TXN_READ_COMMITTED);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_ACCESS_MODE), SQL_MODE_READ_ONLY);
}

static void a_set_with_parameters_or_among_other_statements_is_carried(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("MULTI_STATEMENTS=1");
    SQLHSTMT stmt = odbc_statement(dbc);
    char zone[] = "-03:00";
    SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_CHAR, SQL_VARCHAR, 6, 0, zone, 0, NULL);
    assert_ok(STMT, stmt, odbc_try(stmt, "SET time_zone = ?"));
    SQLFreeStmt(stmt, SQL_RESET_PARAMS);
    odbc_exec(dbc, "SELECT 1; SET default_week_format = 2; SET default_week_format = 4");
    assert_fails(STMT, stmt, odbc_try(stmt, "SET time_zone = 'no such zone'"), "HY000");
    fail_over(dbc);
    assert_string_equal(odbc_text(dbc, "SELECT @@time_zone, @@default_week_format"), "-03:00,4");
}

static void a_dropped_database_is_not_asked_for_again(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    odbc_exec(dbc, "CREATE DATABASE brief");
    odbc_exec(dbc, "USE brief");
    odbc_exec(dbc, "DROP DATABASE brief");
    fail_over(dbc);
    assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), "NULL");
}

static void prepared_statements_keep_their_parameters_and_database(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=replication;DATABASE=ot hér");
    SQLHSTMT stmt = odbc_statement(dbc);
    SQLINTEGER more = 1;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SELECT id + ? FROM t", SQL_NTS));
    SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, &more, 0, NULL);
    odbc_exec(dbc, "USE test");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    for (; more <= 3; more++) {
        assert_returns(STMT, stmt, SQLExecute(stmt), SQL_SUCCESS);
        assert_int_equal(must_parse_integer(odbc_rows(stmt), "the sum"), 77 + more);
        SQLFreeStmt(stmt, SQL_CLOSE);
        assert_string_equal(odbc_text(dbc, "SELECT DATABASE()"), "test");
        lineup_kill(lineup_index_of(dbc));
    }
}

static long long newest_id(const char *note)
{
    return server_integer(server, "SELECT MAX(id) FROM t WHERE note = '%s'", note);
}

static void the_last_insert_id_lasts_through_two_failures(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    odbc_exec(dbc, "INSERT INTO t (note) VALUES ('first'), ('second')");
    for (int i = 0; i < 2; i++) {
        fail_over(dbc);
        assert_int_equal(odbc_integer(dbc, "SELECT LAST_INSERT_ID()"), newest_id("first"));
    }
}

static void the_last_insert_id_follows_every_move_by_choice(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(BALANCED);
    odbc_exec(dbc, "INSERT INTO t (note) VALUES ('made')");
    odbc_exec(dbc, "INSERT INTO t VALUES (%lld, 'chosen')", newest_id("made") + 10);
    assert_int_equal(odbc_integer(dbc, "SELECT LAST_INSERT_ID()"), newest_id("made"));
    odbc_exec(dbc, "CALL add_row()");
    assert_int_equal(odbc_integer(dbc, "SELECT LAST_INSERT_ID()"), newest_id("called"));
    odbc_exec(dbc, "SELECT LAST_INSERT_ID(5)");
    assert_int_equal(odbc_integer(dbc, "SELECT LAST_INSERT_ID()"), 5);
}

/* The right answer, or word that it is lost; never another answer. */
static void assert_answer_or_loss(SQLHDBC dbc, const char *question, long long answer)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    SQLRETURN result = odbc_try(stmt, "%s", question);
    if (result == SQL_SUCCESS)
        assert_int_equal(must_parse_integer(odbc_rows(stmt), question), answer);
    else
        assert_record(STMT, stmt, 1, "08S02", TURNOUT_ERROR_STATE_LOST);
    odbc_free(stmt);
}

static void a_key_that_a_procedure_made_is_never_misreported(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    odbc_exec(dbc, "INSERT INTO t (note) VALUES ('made')");
    odbc_exec(dbc, "CALL add_row()");
    fail_over(dbc);
    assert_answer_or_loss(dbc, "SELECT LAST_INSERT_ID()", newest_id("called"));
}

static void the_outcome_of_the_last_statement_is_never_misreported(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(BALANCED);
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1), (2), (3)");
    assert_int_equal(odbc_integer(dbc, "SELECT ROW_COUNT()"), 3);
    assert_string_equal(odbc_text(dbc, "SELECT SQL_CALC_FOUND_ROWS id FROM t LIMIT 1"), "1");
    fail_over(dbc);
    assert_answer_or_loss(dbc, "SELECT FOUND_ROWS()", 3);
}

static const struct {
    const char *take;
    const char *release; /* NULL if nothing but the link's end will do */
    const char *named;
} held[] = {
    {"CREATE TEMPORARY TABLE cart (id INT)", "DROP TEMPORARY TABLE cart", "test.cart"},
    {"CREATE TEMPORARY TABLE cart SELECT 1 AS id", "DROP TABLE test.cart", "temporary table"},
    {"SET @total = 1", NULL, "@total"},
    {"SELECT 1 INTO @total", NULL, "@total"},
    {"SELECT @total := 1", NULL, "@total"},
    {"LOCK TABLES watched READ", "UNLOCK TABLES", "table lock"},
    {"SELECT GET_LOCK('mine', 90)", "DO RELEASE_LOCK('mine')", "named lock"},
    {"PREPARE later FROM 'SELECT 1'", "DEALLOCATE PREPARE later", "PREPARE"},
    {"CALL set_user_variable()", NULL, "routine"},
    {"CALL `ot hér`.set_user_variable()", NULL, "routine"},
    {"CALL set_both()", NULL, "routine"},
    {"CALL make_table()", NULL, "routine"},
    {"INSERT INTO watched VALUES (1)", NULL, "trigger"},
};

static bool moves(SQLHDBC dbc)
{
    int first = lineup_read(dbc);
    return lineup_read(dbc) != first;
}

static void what_cannot_be_carried_pins_the_connection_until_released(void **state)
{
    (void)state;
    for (size_t row = 0; row < COUNT_OF(held); row++) {
        SQLHDBC dbc = lineup_connect(BALANCED);
        odbc_exec(dbc, "%s", held[row].take);
        if (moves(dbc))
            support_fail("moved after %s", held[row].take);
        assert_contains(lineup_status(dbc, "pinned_by"), held[row].named);
        if (held[row].release) {
            odbc_exec(dbc, "%s", held[row].release);
            assert_true(moves(dbc));
        }
        lineup_close(dbc);
    }
}

static void its_loss_is_reported_once_and_the_statement_is_not_run(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    SQLHSTMT stmt = odbc_statement(dbc);
    for (size_t row = 0; row < COUNT_OF(held); row++) {
        odbc_exec(dbc, "%s", held[row].take);
        fail_over(dbc);
        assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (1)"), "08S02");
        assert_record(STMT, stmt, 1, "08S02", TURNOUT_ERROR_STATE_LOST);
        assert_message(STMT, stmt, held[row].named);
        assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM t"), 0);
    }
}

static void ordinary_work_pins_nothing(void **state)
{
    (void)state;
    static const char *const statements[] = {
        "INSERT INTO t (note) VALUES ('x')",
        "SELECT * FROM t WHERE id > 0",
        "UPDATE t SET note = '@x := 1'",
        "CALL harmless()",
        "CREATE TABLE brief (id INT)",
        "DROP TABLE brief",
        "SET time_zone = '+01:00'",
        "USE test",
        "SELECT @never_set",
        "SHOW TABLES",
    };
    SQLHDBC dbc = lineup_connect(BALANCED "EDSERVER=1");
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        odbc_exec(dbc, "%s", statements[i]);
        if (!moves(dbc))
            support_fail("%s pins: %s", statements[i], lineup_status(dbc, "pinned_by"));
    }
}

static void a_lock_is_held_until_released_as_often_as_taken(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(BALANCED);
    odbc_exec(dbc, "DO GET_LOCK('twice', 90), GET_LOCK('twice', 90)");
    odbc_exec(dbc, "DO RELEASE_LOCK('twice')");
    assert_false(moves(dbc));
    odbc_exec(dbc, "DO RELEASE_LOCK('twice')");
    assert_true(moves(dbc));
}

static void an_xa_transaction_pins_and_is_reported(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(BALANCED);
    SQLHSTMT stmt = odbc_statement(dbc);
    odbc_exec(dbc, "XA START 'whole'");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
    odbc_exec(dbc, "XA END 'whole'");
    odbc_exec(dbc, "XA PREPARE 'whole'");
    odbc_exec(dbc, "XA COMMIT 'whole'");
    assert_true(moves(dbc));

    odbc_exec(dbc, "XA START 'half'");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (2)");
    fail_over(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (3)"), "25S03");
    assert_message(STMT, stmt, "XA");
    /* An XA client knows no other way to end it. */
    odbc_try(stmt, "XA ROLLBACK 'half'");
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM t"), 1);
}

static void a_loss_is_added_to_the_error_that_the_failure_causes(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    SQLHSTMT stmt = odbc_statement(dbc);
    odbc_exec(dbc, "SET @total = 1");
    relay_arm(lineup.relays[0], (struct relay_fault){RELAY_AFTER_REQUEST, .runs = "INSERT"});
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (@total)"), "25S03");
    assert_message(STMT, stmt, "[08S02] (50003)");
    assert_string_equal(odbc_text(dbc, "SELECT @total, id FROM t"), "NULL,1");
}

static void a_loss_that_no_statement_met_waits_for_the_next_one(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    SQLHSTMT stmt = odbc_statement(dbc);
    odbc_exec(dbc, "SET @total = 1");
    fail_over(dbc);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT @total"), "08S02");
}

static void a_pinned_connection_does_not_fall_back(void **state)
{
    (void)state;
    lineup_kill(0);
    SQLHDBC dbc = lineup_connect(WRITABLE "queriesBeforeRetrySource=1");
    odbc_exec(dbc, "CREATE TEMPORARY TABLE cart (id INT)");
    lineup_mend(0);
    assert_false(moves(dbc));
    assert_int_equal(lineup_connections(0), 0);
    odbc_exec(dbc, "DROP TEMPORARY TABLE cart");
    wait_until(lineup_read(dbc) == 0);
}

static void a_pinned_source_serves_reads_itself_and_stays_read_only(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=replication");
    odbc_exec(dbc, "SET @total = 5");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    assert_string_equal(odbc_text(dbc, "%s", installation_spell("SELECT @total, @@tx_read_only")),
                        "5,1");
    assert_int_equal(lineup_index_of(dbc), 0);
}

static void state_left_on_a_replica_is_reported_when_writes_need_the_source(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=replication;accessMode=readOnly");
    SQLHSTMT stmt = odbc_statement(dbc);
    odbc_exec(dbc, "SET @total = 5");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_WRITE);
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (@total)"), "08S02");
    assert_string_equal(lineup_ids(server), "");
    assert_int_equal(lineup_read(dbc), 0);
}

static void a_setting_for_the_next_transaction_reaches_it_on_a_new_link(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(WRITABLE);
    SQLHSTMT stmt = odbc_statement(dbc);
    odbc_exec(dbc, "SET TRANSACTION READ ONLY");
    fail_over(dbc);
    odbc_exec(dbc, "BEGIN");
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t (id) VALUES (1)"), "25006");
    odbc_exec(dbc, "ROLLBACK");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (2)");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(settings_made_in_sql_last_through_two_failures),
        lineup_test(settings_made_in_sql_follow_switches_between_open_links),
        lineup_test(attributes_and_start_up_keys_last_through_two_failures),
        lineup_test(attributes_read_back_what_sql_changed),
        lineup_test(a_set_with_parameters_or_among_other_statements_is_carried),
        lineup_test(a_dropped_database_is_not_asked_for_again),
        lineup_test(prepared_statements_keep_their_parameters_and_database),
        lineup_test(the_last_insert_id_lasts_through_two_failures),
        lineup_test(the_last_insert_id_follows_every_move_by_choice),
        lineup_test(a_key_that_a_procedure_made_is_never_misreported),
        lineup_test(the_outcome_of_the_last_statement_is_never_misreported),
        lineup_test(what_cannot_be_carried_pins_the_connection_until_released),
        lineup_test(its_loss_is_reported_once_and_the_statement_is_not_run),
        lineup_test(ordinary_work_pins_nothing),
        lineup_test(a_lock_is_held_until_released_as_often_as_taken),
        lineup_test(an_xa_transaction_pins_and_is_reported),
        lineup_test(a_loss_is_added_to_the_error_that_the_failure_causes),
        lineup_test(a_loss_that_no_statement_met_waits_for_the_next_one),
        lineup_test(a_pinned_connection_does_not_fall_back),
        lineup_test(a_pinned_source_serves_reads_itself_and_stays_read_only),
        lineup_test(state_left_on_a_replica_is_reported_when_writes_need_the_source),
        lineup_test(a_setting_for_the_next_transaction_reaches_it_on_a_new_link),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
