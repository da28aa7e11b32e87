/* Arrays of parameters, and what their statuses say when rows fail. */
#include "support/array_statuses.h"

#include <turnout.h>

enum {
    ROWS = 5
};

static SQLINTEGER ids[ROWS];
static SQLUSMALLINT statuses[ROWS];
static SQLULEN processed;

static void bind_ids(const SQLINTEGER values[ROWS], bool with_statuses)
{
    memcpy(ids, values, sizeof ids);
    ok(set_number(SQL_ATTR_PARAMSET_SIZE, ROWS));
    ok(set_pointer(SQL_ATTR_PARAM_STATUS_PTR, with_statuses ? statuses : NULL));
    ok(set_pointer(SQL_ATTR_PARAMS_PROCESSED_PTR, &processed));
    ok(bind_integer(1, ids, NULL));
}

static void assert_statuses(const char *expected)
{
    assert_string_equal(status_letters(statuses, ROWS), expected);
}

static void columns_of_values_insert_a_row_each(void **state)
{
    (void)state;
    char names[ROWS][4] = {"v", "w", "x", "y", "zzz"};
    SQLLEN lengths[ROWS] = {SQL_NTS, 1, SQL_NULL_DATA, 0, 2};
    bind_ids((SQLINTEGER[]){11, 12, 13, 14, 15}, true);
    ok(bind_text(2, names, sizeof names[0], lengths));
    ok(run("INSERT INTO t (id, name) VALUES (?, ?)"));
    assert_statuses("SSSSS");
    assert_int_equal(processed, ROWS);
    assert_int_equal(row_count(), ROWS);
    assert_table("SELECT id, name FROM t WHERE id > 10", "11,v;12,w;13,NULL;14,;15,zz");
}

static void a_column_of_text_needs_the_size_of_an_element(void **state)
{
    (void)state;
    char names[ROWS][4] = {"v", "w", "x", "y", "z"};
    SQLLEN lengths[ROWS] = {SQL_NTS, 0, SQL_NULL_DATA, SQL_DATA_AT_EXEC, 1};
    bind_ids((SQLINTEGER[]){11, 12, 13, 14, 15}, true);
    ok(bind_text(2, names, 0, NULL));
    fails(run("INSERT INTO t (id, name) VALUES (?, ?)"), "HY090");
    ok(SQLBindParameter(stmt, 2, SQL_PARAM_INPUT, SQL_C_BINARY, SQL_VARBINARY, 0, 0, names, 0,
                        lengths));
    fails(run("INSERT INTO t (id, name) VALUES (?, ?)"), "HY090");
    assert_statuses("UUUUU");

    /* No later row has a value in the buffer now. */
    SQLUSMALLINT operations[ROWS] = {[4] = SQL_PARAM_IGNORE};
    ok(set_pointer(SQL_ATTR_PARAM_OPERATION_PTR, operations));
    SQLPOINTER token = NULL;
    needs_data(run("INSERT INTO t (id, name) VALUES (?, ?)"));
    needs_data(SQLParamData(stmt, &token));
    ok(SQLPutData(stmt, "put", 3));
    ok(SQLParamData(stmt, &token));
    assert_table("SELECT id, name FROM t WHERE id > 10", "11,v;12,;13,NULL;14,put");
}

static void ignored_rows_are_left_out(void **state)
{
    (void)state;
    SQLUSMALLINT operations[ROWS] = {[1] = SQL_PARAM_IGNORE, [4] = SQL_PARAM_IGNORE};
    bind_ids((SQLINTEGER[]){1, 2, 3, 99, 5}, true);
    ok(set_pointer(SQL_ATTR_PARAM_OPERATION_PTR, operations));
    ok(run("DELETE FROM t WHERE id = ?"));
    assert_statuses("SUSSU");
    assert_int_equal(row_count(), 2);
    assert_table("SELECT id FROM t", "2;4;5;6;7");
}

static void with_statuses_the_rows_after_a_failure_still_run(void **state)
{
    (void)state;
    bind_ids((SQLINTEGER[]){11, 2, 13, 4, 15}, true);
    warns(run("INSERT INTO t (id) VALUES (?)"), "23000");
    assert_int_equal(row_of_record(1), 2);
    assert_int_equal(row_of_record(2), 4);
    assert_statuses("SESES");
    assert_int_equal(row_count(), 3);
    fails(run("INSERT INTO t (id) VALUES (?)"), "23000");
    assert_statuses("EEEEE");
}

static void without_statuses_the_first_failure_is_an_error(void **state)
{
    (void)state;
    bind_ids((SQLINTEGER[]){11, 12, 3, 14, 15}, false);
    fails(run("INSERT INTO t (id) VALUES (?)"), "23000");
    assert_int_equal(processed, 3);
    assert_table("SELECT id FROM t WHERE id > 10", "11;12");
}

static void warnings_of_all_rows_make_one_record(void **state)
{
    (void)state;
    bind_ids((SQLINTEGER[]){11, 2, 13, 4, 15}, true);
    warns(run("INSERT IGNORE INTO t (id) VALUES (?)"), "01000");
    assert_message(STMT, stmt, "2 warnings");
    assert_statuses("SISIS");
    ends(SQLGetDiagRec(SQL_HANDLE_STMT, stmt, 2, NULL, NULL, NULL, 0, NULL));
}

static void a_query_gives_a_result_for_each_row(void **state)
{
    (void)state;
    static const char *const expected[] = {"c", "a", "", "g", "b"};
    bind_ids((SQLINTEGER[]){3, 1, 99, 7, 2}, true);
    ok(run("SELECT name FROM t WHERE id = ?"));
    for (size_t row = 0; row < ROWS; row++) {
        assert_string_equal(odbc_rows(stmt), expected[row]);
        assert_returns(STMT, stmt, SQLMoreResults(stmt),
                       row + 1 < ROWS ? SQL_SUCCESS : SQL_NO_DATA);
    }
}

static void insert_through_a_cut(bool in_transaction, const char *expected, SQLINTEGER native)
{
    struct relay *relay = fixture_relay();
    relay_reset(relay);
    fixture_connect("SERVER=%s;SSLMODE=DISABLED", relay_host(relay));
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, !in_transaction);
    bind_ids((SQLINTEGER[]){11, 2, 13, 14, 15}, true);
    /* A subquery keeps the rows from being sent together. */
    ok(prepare("INSERT INTO t (id) SELECT ? FROM digits WHERE d = 0"));
    relay_arm(relay,
              (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = "INSERT", .skip = 3});
    fails(SQLExecute(stmt), "25S03");
    assert_record(STMT, stmt, 1, "25S03", native);
    if (!in_transaction)
        assert_record(STMT, stmt, 2, "40003", ANY_NATIVE);
    assert_statuses(expected);
    assert_int_equal(processed, 4);
}

static void a_lost_link_stops_the_array_at_the_row_in_doubt(void **state)
{
    (void)state;
    insert_through_a_cut(false, "SESDU", TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_table("SELECT id FROM t WHERE id > 10", "11;13;14");
}

static void rows_of_a_lost_transaction_are_not_called_successes(void **state)
{
    (void)state;
    insert_through_a_cut(true, "EEEEU", TURNOUT_ERROR_ROLLED_BACK);
    assert_table("SELECT id FROM t WHERE id > 10", "");
}

static void a_lock_timeout_stops_the_array(void **state)
{
    (void)state;
    SQLHDBC holder = odbc_connect("SERVER=%s", server->host);
    odbc_exec(holder, "BEGIN");
    odbc_exec(holder, "DELETE FROM t WHERE id = 3");
    odbc_exec(dbc, "SET innodb_lock_wait_timeout = 1");
    bind_ids((SQLINTEGER[]){1, 2, 3, 4, 5}, true);
    fails(run("DELETE FROM t WHERE id = ?"), "HYT00");
    assert_statuses("SSEUU");
    odbc_close(holder);
}

struct note {
    SQLINTEGER id;
    SQLLEN length;
    const char *text;
};

static SQLRETURN put_notes(SQLRETURN code)
{
    needs_data(code);
    SQLPOINTER token = NULL;
    while ((code = SQLParamData(stmt, &token)) == SQL_NEED_DATA)
        ok(SQLPutData(stmt, *(char **)token, SQL_NTS));
    return code;
}

static void rows_of_structures_take_an_offset_and_data_at_execution(void **state)
{
    (void)state;
    enum {
        COUNT = 10000
    };
    static struct note notes[1 + COUNT];
    static SQLUSMALLINT note_statuses[COUNT];
    static char long_text[5001];
    memset(long_text, 'x', sizeof long_text - 1);
    for (int row = 1; row <= COUNT; row++)
        notes[row] = (struct note){row, row == 3 ? SQL_NULL_DATA : SQL_DATA_AT_EXEC,
                                   row == 7 ? long_text : "ab"};
    notes[9].id = 8;
    server_sql(server, "CREATE TABLE notes (i INT PRIMARY KEY, s TEXT)");
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);

    SQLLEN offset = sizeof notes[0];
    ok(set_number(SQL_ATTR_PARAMSET_SIZE, COUNT));
    ok(set_number(SQL_ATTR_PARAM_BIND_TYPE, sizeof notes[0]));
    ok(set_pointer(SQL_ATTR_PARAM_BIND_OFFSET_PTR, &offset));
    ok(set_pointer(SQL_ATTR_PARAM_STATUS_PTR, note_statuses));
    ok(bind_text(1, &notes[0].text, 0, &notes[0].length));
    ok(bind_integer(2, &notes[0].id, NULL));
    warns(put_notes(run("INSERT INTO notes (s, i) VALUES (?, ?)")), "23000");
    assert_int_equal(row_of_record(1), 9);
    for (int row = 1; row <= COUNT; row++)
        assert_int_equal(note_statuses[row - 1], row == 9 ? SQL_PARAM_ERROR : SQL_PARAM_SUCCESS);

    ok(set_number(SQL_ATTR_PARAMSET_SIZE, 2));
    ok(put_notes(run("UPDATE notes SET s = CONCAT(s, ?) WHERE i = ?")));
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    assert_table("SELECT COUNT(*) FROM notes", "9999");
    assert_table("SELECT i, LENGTH(s) FROM notes WHERE NOT s <=> 'ab'", "1,4;2,4;3,NULL;7,5000");
}

static void a_refused_piece_keeps_the_errors_of_earlier_rows(void **state)
{
    (void)state;
    SQLLEN lengths[ROWS] = {[2] = SQL_DATA_AT_EXEC};
    SQLPOINTER token = NULL;
    bind_ids((SQLINTEGER[]){11, 2, 13, 14, 15}, true);
    ok(bind_integer(1, ids, lengths));
    needs_data(run("INSERT INTO t (id) VALUES (?)"));
    needs_data(SQLParamData(stmt, &token));
    assert_returns(STMT, stmt, SQLPutData(stmt, token, SQL_DEFAULT_PARAM), SQL_ERROR);
    assert_statuses("SEEUU");
    assert_message(STMT, stmt, "[07S01]");
    assert_message(STMT, stmt, "[23000]");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        on_one_server(columns_of_values_insert_a_row_each),
        on_one_server(a_column_of_text_needs_the_size_of_an_element),
        on_one_server(ignored_rows_are_left_out),
        on_one_server(with_statuses_the_rows_after_a_failure_still_run),
        on_one_server(without_statuses_the_first_failure_is_an_error),
        on_one_server(warnings_of_all_rows_make_one_record),
        on_one_server(a_query_gives_a_result_for_each_row),
        on_one_server(a_lost_link_stops_the_array_at_the_row_in_doubt),
        on_one_server(rows_of_a_lost_transaction_are_not_called_successes),
        on_one_server(a_lock_timeout_stops_the_array),
        on_one_server(rows_of_structures_take_an_offset_and_data_at_execution),
        on_one_server(a_refused_piece_keeps_the_errors_of_earlier_rows),
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
