/* Long arrays of an INSERT go to the server together, and end as they would have row by row. */
#include "support/array_statuses.h"

#include <turnout.h>

#define INSERT "INSERT INTO b (u, s) VALUES (?, ?)"
#define TABLE "(id INT PRIMARY KEY AUTO_INCREMENT, u INT NOT NULL UNIQUE, s VARCHAR(8))"
#define ALL_SUCCEED "SSSSSSSSSSSSSSSSSSSS"
#define THE_TENTH_FAILS "SSSSSSSSSESSSSSSSSSS"

enum {
    ROWS = 20,
    TENTH = 9,
};

static SQLINTEGER keys[ROWS];
static SQLLEN key_lengths[ROWS], text_lengths[ROWS];
static char texts[ROWS][16];
static SQLUSMALLINT statuses[ROWS];
static SQLULEN processed;

/* Binds the keys 1 to 20 for a new table `b`, on a connection through the relay. */
static void begin(const char *engine, const char *more_keys)
{
    fixture_close(NULL);
    server_sql(server,
               "USE test; DROP TABLE IF EXISTS b, audit; CREATE TABLE b " TABLE
               " CHARSET utf8mb4 ENGINE=%s",
               engine);
    relay_reset(fixture_relay());
    fixture_connect("SERVER=%s;SSLMODE=DISABLED;%s", relay_host(fixture_relay()), more_keys);
    for (int row = 0; row < ROWS; row++) {
        keys[row] = row + 1;
        key_lengths[row] = 0;
        text_lengths[row] = snprintf(texts[row], sizeof texts[row], "r%d", row + 1);
    }
    ok(set_number(SQL_ATTR_PARAMSET_SIZE, ROWS));
    ok(set_pointer(SQL_ATTR_PARAM_STATUS_PTR, statuses));
    ok(set_pointer(SQL_ATTR_PARAMS_PROCESSED_PTR, &processed));
    ok(bind_integer(1, keys, key_lengths));
    ok(bind_text(2, texts, sizeof texts[0], text_lengths));
}

static void assert_statuses(const char *expected)
{
    assert_string_equal(status_letters(statuses, ROWS), expected);
}

static long long inserts_run(void)
{
    return server_status(server, "Com_insert");
}

static void set_manual_commit(bool manual)
{
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, !manual);
}

static void commit(void)
{
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
}

static void all_but_the_first_and_the_last_row_share_a_statement(void **state)
{
    (void)state;
    static const char *const ways[] = {"", "NO_SSPS=1"};
    for (size_t way = 0; way < 2; way++) {
        begin("InnoDB", ways[way]);
        must_print(texts[3], sizeof texts[3], "é'\\?)");
        text_lengths[1] = SQL_NULL_DATA;
        text_lengths[3] = SQL_NTS;
        text_lengths[4] = 0;
        long long before = inserts_run();
        ok(run(INSERT));
        assert_int_equal(inserts_run() - before, 3);
        assert_statuses(ALL_SUCCEED);
        assert_int_equal(processed, ROWS);
        assert_int_equal(row_count(), ROWS);
        assert_string_equal(odbc_text(dbc, "SELECT ROW_COUNT()"), "1");
        assert_string_equal(odbc_text(dbc, "SELECT u FROM b WHERE id = LAST_INSERT_ID()"), "20");
        assert_table("SELECT u, HEX(s) FROM b WHERE u BETWEEN 2 AND 6 ORDER BY id",
                     "2,NULL;3,7233;4,C3A9275C3F29;5,;6,7236");
        assert_table("SELECT COUNT(*) FROM b", "20");
    }
}

static void a_failed_row_fails_alone_and_no_row_is_applied_twice(void **state)
{
    (void)state;
    for (int variant = 0; variant < 4; variant++) {
        begin(variant & 1 ? "MyISAM" : "InnoDB", "");
        set_manual_commit(variant & 2);
        keys[TENTH] = 3;
        warns(run(INSERT), "23000");
        assert_int_equal(row_of_record(1), TENTH + 1);
        ends(SQLGetDiagRec(SQL_HANDLE_STMT, stmt, 2, NULL, NULL, NULL, 0, NULL));
        assert_statuses(THE_TENTH_FAILS);
        assert_int_equal(row_count(), ROWS - 1);
        if (variant == 2)
            assert_table("SELECT COUNT(*) FROM b", "0");
        commit();
        assert_table("SELECT COUNT(*), SUM(u) FROM b", "19,200");
    }
}

static void without_statuses_the_rows_before_a_failure_are_committed(void **state)
{
    (void)state;
    begin("InnoDB", "");
    ok(set_pointer(SQL_ATTR_PARAM_STATUS_PTR, NULL));
    keys[TENTH] = 3;
    fails(run(INSERT), "23000");
    assert_int_equal(processed, TENTH + 1);
    assert_table("SELECT COUNT(*), MAX(u) FROM b", "9,9");
}

static void a_warning_belongs_to_its_row(void **state)
{
    (void)state;
    for (int manual = 0; manual < 2; manual++) {
        begin("InnoDB", "");
        set_manual_commit(manual);
        keys[TENTH] = 3;
        warns(run("INSERT IGNORE INTO b (u, s) VALUES (?, ?)"), "01000");
        assert_message(STMT, stmt, "1 warning;");
        assert_statuses("SSSSSSSSSISSSSSSSSSS");
        assert_int_equal(row_count(), ROWS - 1);
        commit();
        assert_table("SELECT COUNT(*) FROM b", "19");
    }
}

static void a_lax_server_still_refuses_a_null(void **state)
{
    (void)state;
    begin("InnoDB", "sessionVariables=sql_mode=''");
    ok(set_pointer(SQL_ATTR_PARAM_STATUS_PTR, NULL));
    key_lengths[TENTH] = SQL_NULL_DATA;
    fails(run(INSERT), "23000");
    assert_table("SELECT COUNT(*), MIN(u) FROM b", "9,1");
}

static void rows_that_are_ignored_or_do_not_convert_are_passed_over(void **state)
{
    (void)state;
    SQLUSMALLINT operations[ROWS] = {[1] = SQL_PARAM_IGNORE};
    begin("InnoDB", "");
    ok(set_pointer(SQL_ATTR_PARAM_OPERATION_PTR, operations));
    text_lengths[15] = SQL_DEFAULT_PARAM;
    warns(run(INSERT), "07S01");
    assert_int_equal(row_of_record(1), 16);
    assert_statuses("SUSSSSSSSSSSSSSESSSS");
    assert_table("SELECT COUNT(*), SUM(u) FROM b", "18,192");
}

/* Sends each text as it is asked for; the row `refused` gets a bad piece. */
static SQLRETURN run_with_data_at_execution(SQLULEN refused)
{
    for (int row = 0; row < ROWS; row++)
        text_lengths[row] = SQL_DATA_AT_EXEC;
    needs_data(run(INSERT));
    SQLRETURN code = SQL_SUCCESS;
    for (SQLPOINTER token = NULL; (code = SQLParamData(stmt, &token)) == SQL_NEED_DATA;) {
        assert_ptr_equal(token, texts[processed - 1]);
        if (processed == refused)
            return SQLPutData(stmt, token, SQL_DEFAULT_PARAM);
        ok(SQLPutData(stmt, token, SQL_NTS));
    }
    return code;
}

static void rows_with_data_at_execution_go_together_too(void **state)
{
    (void)state;
    begin("InnoDB", "");
    long long before = inserts_run();
    ok(run_with_data_at_execution(0));
    assert_int_equal(inserts_run() - before, 3);
    assert_table("SELECT COUNT(*) FROM b WHERE s = CONCAT('r', u)", "20");

    begin("InnoDB", "");
    keys[TENTH] = 3;
    warns(run_with_data_at_execution(0), "23000");
    assert_statuses(THE_TENTH_FAILS);
    assert_table("SELECT COUNT(*) FROM b WHERE s = CONCAT('r', u)", "19");

    begin("InnoDB", "");
    fails(run_with_data_at_execution(15), "07S01");
    assert_statuses("SSSSSSSSSSSSSSEUUUUU");
    assert_int_equal(processed, 15);
    assert_table("SELECT COUNT(*) FROM b", "14");
}

static void updates_on_duplicate_keys_count_as_they_would_singly(void **state)
{
    (void)state;
    begin("InnoDB", "");
    keys[TENTH] = 3;
    ok(run(INSERT " ON DUPLICATE KEY UPDATE s = CONCAT(s, VALUES(s))"));
    assert_int_equal(row_count(), ROWS + 1);
    assert_table("SELECT s FROM b WHERE u = 3", "r3r10");
}

/* MySQL 9.4 deprecates a write to both InnoDB and MyISAM, with a warning on some of the rows. */
static void overlook_warnings_about_engines(void)
{
    if (installation()->is_mariadb || installation()->version < 90400)
        return;
    for (int row = 0; row < ROWS; row++)
        if (statuses[row] == SQL_PARAM_SUCCESS_WITH_INFO)
            statuses[row] = SQL_PARAM_SUCCESS;
}

static void a_triggers_write_that_cannot_be_undone_is_not_repeated(void **state)
{
    (void)state;
    /* The first row shows the one; the other is a surprise, which ends the array. */
    static const char *const conditions[] = {"TRUE", "NEW.u = 5"};
    for (int variant = 0; variant < 4; variant++) {
        begin("InnoDB", "");
        server_sql(server,
                   "CREATE TABLE audit (u INT) ENGINE=MyISAM; CREATE TRIGGER noted AFTER INSERT ON "
                   "b FOR EACH ROW INSERT INTO audit SELECT NEW.u FROM DUAL WHERE %s",
                   conditions[variant & 1]);
        set_manual_commit(variant & 2);
        keys[TENTH] = 3;
        SQLRETURN code = run(INSERT);
        overlook_warnings_about_engines();
        if (variant & 1) {
            fails(code, "HY000");
            assert_record(STMT, stmt, 1, "HY000", TURNOUT_ERROR_OUTCOME_UNKNOWN);
            assert_message(STMT, stmt, "Duplicate entry");
            assert_statuses(variant & 2 ? "DDDDDDDDDDDDDDDDDDDU" : "SDDDDDDDDDDDDDDDDDDU");
        } else {
            warns(code, "23000");
            assert_statuses(THE_TENTH_FAILS);
        }
        assert_table("SELECT COUNT(*) FROM audit WHERE u = 5", "1");
    }
}

static void table_locks_and_savepoints_survive(void **state)
{
    (void)state;
    begin("InnoDB", "");
    odbc_exec(dbc, "LOCK TABLES b WRITE");
    ok(run(INSERT));
    assert_fails(STMT, stmt, run("INSERT INTO t (id, name) VALUES (? + 100, ?)"), "HY000");
    assert_message(STMT, stmt, "was not locked");

    begin("InnoDB", "");
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "SAVEPOINT mine");
    ok(run(INSERT));
    odbc_exec(dbc, "ROLLBACK TO mine");
    odbc_exec(dbc, "COMMIT");
    assert_table("SELECT COUNT(*) FROM b", "0");
}

static void time_out_behind_a_lock(void)
{
    SQLHDBC holder = odbc_connect("SERVER=%s", server->host);
    odbc_exec(holder, "BEGIN");
    odbc_exec(holder, "INSERT INTO b (u) VALUES (10)");
    fails(run(INSERT), "HYT00");
    assert_statuses("SEEEEEEEEEEEEEEEEEEU");
    odbc_close(holder);
    odbc_exec(dbc, "INSERT INTO b (u) VALUES (99)");
    assert_table("SELECT u FROM b ORDER BY u", "1;99");
}

static void a_timeout_is_waited_for_once_and_stops_the_array(void **state)
{
    (void)state;
    begin("InnoDB", "sessionVariables=innodb_lock_wait_timeout=1");
    time_out_behind_a_lock();
    begin("InnoDB", "");
    ok(set_number(SQL_ATTR_QUERY_TIMEOUT, 3));
    time_out_behind_a_lock();
}

static void a_lost_link_leaves_all_the_rows_in_flight_in_doubt(void **state)
{
    (void)state;
    static const char *const commands[] = {"INSERT", "COMMIT"};
    for (int i = 0; i < 2; i++) {
        begin("InnoDB", "");
        relay_arm(
            fixture_relay(),
            (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = commands[i], .skip = 1});
        fails(run(INSERT), "25S03");
        assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_OUTCOME_UNKNOWN);
        assert_statuses("SDDDDDDDDDDDDDDDDDDU");
        assert_int_equal(processed, ROWS - 1);
        assert_table("SELECT COUNT(*) FROM b", i == 0 ? "1" : "19");
    }
}

static void a_link_lost_before_the_rows_are_sent_goes_unseen(void **state)
{
    (void)state;
    begin("InnoDB", "");
    relay_arm(
        fixture_relay(),
        (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = "START TRANSACTION", .skip = 1});
    ok(run(INSERT));
    assert_int_equal(relay_counts(fixture_relay()).faults, 1);
    assert_table("SELECT COUNT(*) FROM b", "20");
}

static void rows_of_a_lost_transaction_all_fail(void **state)
{
    (void)state;
    begin("InnoDB", "");
    set_manual_commit(true);
    relay_arm(fixture_relay(),
              (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = "INSERT", .skip = 1});
    fails(run(INSERT), "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    assert_statuses("EEEEEEEEEEEEEEEEEEEU");
    assert_table("SELECT COUNT(*) FROM b", "0");
}

static void a_replay_repeats_the_rows_and_the_failure_among_them(void **state)
{
    (void)state;
    for (int with_failure = 0; with_failure < 2; with_failure++) {
        begin("InnoDB", "transactionReplay=1");
        /* A replay would draw other keys, and so rightly fail. */
        server_sql(server, "ALTER TABLE b DROP id");
        set_manual_commit(true);
        keys[TENTH] = with_failure ? 3 : keys[TENTH];
        assert_ok(STMT, stmt, run(INSERT));
        memset(texts, 0, sizeof texts);
        relay_strike(fixture_relay(), RELAY_CUT_LINK);
        assert_string_equal(odbc_text(dbc, "SELECT s FROM b WHERE u = 12"), "r12");
        commit();
        assert_int_equal(relay_counts(fixture_relay()).connections, 2);
        assert_table("SELECT COUNT(*) FROM b", with_failure ? "19" : "20");
    }
}

static void no_command_passes_the_packet_limit(void **state)
{
    (void)state;
    enum {
        COUNT = 300,
        SIZE = 1000
    };
    static char values[COUNT][SIZE + 1];
    for (int row = 0; row < COUNT; row++)
        memset(values[row], '\\', SIZE);
    server_sql(server, "CREATE TABLE wide (s TEXT); SET GLOBAL max_allowed_packet = 65536");
    fixture_open(NULL);
    server_sql(server, "SET GLOBAL max_allowed_packet = 1 << 28");
    ok(set_number(SQL_ATTR_PARAMSET_SIZE, COUNT));
    ok(bind_text(1, values, sizeof values[0], NULL));
    long long before = inserts_run();
    ok(run("INSERT INTO wide VALUES (?)"));
    assert_in_range(inserts_run() - before, 6, 20);
    assert_table("SELECT COUNT(*), SUM(LENGTH(s)) FROM wide", "300,300000");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(all_but_the_first_and_the_last_row_share_a_statement),
        on_one_server(a_failed_row_fails_alone_and_no_row_is_applied_twice),
        on_one_server(without_statuses_the_rows_before_a_failure_are_committed),
        on_one_server(a_warning_belongs_to_its_row),
        on_one_server(a_lax_server_still_refuses_a_null),
        on_one_server(rows_that_are_ignored_or_do_not_convert_are_passed_over),
        on_one_server(rows_with_data_at_execution_go_together_too),
        on_one_server(updates_on_duplicate_keys_count_as_they_would_singly),
        on_one_server(a_triggers_write_that_cannot_be_undone_is_not_repeated),
        on_one_server(table_locks_and_savepoints_survive),
        on_one_server(a_timeout_is_waited_for_once_and_stops_the_array),
        on_one_server(a_lost_link_leaves_all_the_rows_in_flight_in_doubt),
        on_one_server(a_link_lost_before_the_rows_are_sent_goes_unseen),
        on_one_server(rows_of_a_lost_transaction_all_fail),
        on_one_server(a_replay_repeats_the_rows_and_the_failure_among_them),
        on_one_server(no_command_passes_the_packet_limit),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
