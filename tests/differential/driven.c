#include "driven.h"

#include "support/odbc.h"

enum moment {
    AT_EXECUTION,
    AT_READING,
};

/* Notes each error of the last call. Returns false on SQL_ERROR. */
static bool errors_note(struct driven *driven, SQLRETURN result, enum moment moment)
{
    bool is_explained = false;
    SQLCHAR state[6];
    SQLCHAR message[SQL_MAX_MESSAGE_LENGTH];
    SQLINTEGER native;
    for (SQLSMALLINT record = 1;
         result != SQL_SUCCESS &&
         SQL_SUCCEEDED(SQLGetDiagRec(SQL_HANDLE_STMT, driven->stmt, record, state, &native, message,
                                     sizeof message, NULL));
         record++) {
        if (memcmp(state, "01", 2) == 0)
            continue;
        SQLLEN row = 0;
        SQLGetDiagField(SQL_HANDLE_STMT, driven->stmt, record, SQL_DIAG_ROW_NUMBER, &row, 0, NULL);
        bool is_a_row = row >= 1 && row <= driven->step->row_count;
        /* An array that fails discards its earlier rows' results, and so meets their late errors.
         */
        if (!is_a_row && moment == AT_EXECUTION && result == SQL_ERROR &&
            driven->binding.processed > 1)
            continue;
        if (moment == AT_READING)
            outcome_fail_late(&driven->outcome, native, (char *)message);
        else
            outcome_fail(&driven->outcome, is_a_row ? (unsigned)row - 1 : 0, native,
                         (char *)message);
        is_explained = true;
    }
    if (result == SQL_ERROR && !is_explained)
        outcome_fail(&driven->outcome, 0, 0, "SQL_ERROR with no record");
    return result != SQL_ERROR;
}

static void cell_read(struct driven *driven, SQLUSMALLINT column)
{
    SQLHSTMT stmt = driven->stmt;
    SQLSMALLINT type;
    assert_ok(STMT, stmt, SQLDescribeCol(stmt, column, NULL, 0, NULL, &type, NULL, NULL, NULL));
    bool is_binary = type == SQL_BINARY || type == SQL_VARBINARY || type == SQL_LONGVARBINARY;
    static char text[OUTCOME_MAX_CELL];
    SQLLEN size = 0;
    SQLRETURN result =
        SQLGetData(stmt, column, is_binary ? SQL_C_BINARY : SQL_C_CHAR, text, sizeof text, &size);
    if (!errors_note(driven, result, AT_READING))
        return;
    if (size >= (SQLLEN)sizeof text)
        support_fail("a value of %ld bytes is more than the test can hold", size);
    enum cell_kind kind = type == SQL_DOUBLE || type == SQL_REAL ? CELL_REAL : CELL_BYTES;
    outcome_add_cell(&driven->outcome, column - 1U, size == SQL_NULL_DATA ? CELL_NULL : kind,
                     (struct span){text, (size_t)size});
}

/* Returns false if it has paused. */
static bool rows_read(struct driven *driven, SQLSMALLINT columns, unsigned pause_after)
{
    SQLRETURN result;
    for (unsigned count = 1; SQL_SUCCEEDED(result = SQLFetch(driven->stmt)); count++) {
        for (SQLUSMALLINT column = 1; column <= columns; column++)
            cell_read(driven, column);
        outcome_end_row(&driven->outcome);
        if (count == pause_after)
            return false;
    }
    if (errors_note(driven, result, AT_READING))
        outcome_end_result(&driven->outcome);
    return true;
}

/* The diagnostics have said which rows failed. The statuses and the count must say the same. */
static void fates_settle(struct driven *driven)
{
    const struct step *step = driven->step;
    for (unsigned row = 0; row < step->row_count; row++) {
        int *fate = &driven->outcome.fates[row];
        if (*fate == FATE_UNUSED && (row == 0 || row < driven->binding.processed))
            *fate = FATE_DONE;
        SQLUSMALLINT status = driven->binding.statuses[row];
        bool agrees = *fate == FATE_UNUSED ? status == SQL_PARAM_UNUSED
                      : *fate == FATE_DONE
                          ? status == SQL_PARAM_SUCCESS || status == SQL_PARAM_SUCCESS_WITH_INFO
                          : status == SQL_PARAM_ERROR;
        if (step->has_statuses && !agrees)
            *fate = FATE_UNEXPLAINED;
    }
}

static void results_read(struct driven *driven, unsigned pause_after)
{
    SQLHSTMT stmt = driven->stmt;
    SQLRETURN result;
    do {
        SQLSMALLINT columns = 0;
        SQLLEN changed = 0;
        SQLNumResultCols(stmt, &columns);
        driven->is_paused = columns > 0 && !rows_read(driven, columns, pause_after);
        if (driven->is_paused) {
            driven->outcome.fates[0] = FATE_DONE;
            return;
        }
        if (columns == 0 && SQL_SUCCEEDED(SQLRowCount(stmt, &changed)) && changed > 0)
            driven->outcome.changed += changed;
        result = SQLMoreResults(stmt);
    } while (errors_note(driven, result, AT_READING) && result != SQL_NO_DATA);
    fates_settle(driven);
}

/* These may fail, as when a table is missing. The execution must then be as it would have been. */
static void describe(SQLHSTMT stmt, unsigned marker_count)
{
    SQLSMALLINT columns;
    SQLNumResultCols(stmt, &columns);
    for (unsigned marker = 1; marker <= marker_count; marker++) {
        SQLSMALLINT type, digits, nullable;
        SQLULEN size;
        SQLDescribeParam(stmt, (SQLUSMALLINT)marker, &type, &size, &digits, &nullable);
    }
}

/* Returns false if SQLPrepare has refused the statement, which then stands for each row's error. */
static bool prepare(struct driven *driven, const struct step *step)
{
    const char *sql = step->statement.sql;
    if (step->way == WAY_PREPARED && driven->prepared && strcmp(driven->prepared, sql) == 0)
        return true;
    driven->prepared = NULL;
    if (!errors_note(driven, SQLPrepare(driven->stmt, (SQLCHAR *)sql, SQL_NTS), AT_EXECUTION)) {
        for (unsigned row = 1; step->has_statuses && row < step->row_count; row++)
            driven->outcome.fates[row] = driven->outcome.fates[0];
        return false;
    }
    driven->prepared = sql;
    if (step->way == WAY_DESCRIBED)
        describe(driven->stmt, step->statement.marker_count);
    return true;
}

void driven_execute(struct driven *driven, SQLHDBC dbc, const struct step *step)
{
    if (!driven->stmt)
        driven->stmt = odbc_statement(dbc);
    SQLFreeStmt(driven->stmt, SQL_CLOSE);
    outcome_free(&driven->outcome);
    driven->step = step;
    driven->is_paused = false;
    binding_set(&driven->binding, driven->stmt, step);

    if (step->way == WAY_DIRECT)
        driven->prepared = NULL;
    else if (!prepare(driven, step))
        return;
    SQLRETURN result = driven->prepared
                           ? SQLExecute(driven->stmt)
                           : SQLExecDirect(driven->stmt, (SQLCHAR *)step->statement.sql, SQL_NTS);
    if (result == SQL_NEED_DATA)
        result = binding_put_data(&driven->binding, driven->stmt);
    if (errors_note(driven, result, AT_EXECUTION) && result != SQL_NO_DATA)
        results_read(driven, step->pause_after);
    else
        fates_settle(driven);
}

void driven_read_on(struct driven *driven)
{
    results_read(driven, 0);
}

void driven_free(struct driven *driven)
{
    if (driven->stmt)
        odbc_free(driven->stmt);
    binding_free(&driven->binding);
    outcome_free(&driven->outcome);
    *driven = (struct driven){0};
}
