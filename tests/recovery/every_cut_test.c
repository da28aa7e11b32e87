/*
 * Cuts the link before and after every packet of one small transaction, in every mode, with replay
 * on and off, and holds what the application was told against the data.
 */
#include "support/lineup.h"

#include <string.h>

enum told {
    TOLD_COMMITTED,
    TOLD_ROLLED_BACK,
    TOLD_CUT_RESULT,
    TOLD_UNKNOWN,
    TOLD_COUNT
};

struct variant {
    const char *mode;
    bool replays;
    bool by_text; /* BEGIN and COMMIT as SQL, instead of autocommit off and SQLEndTran */
};

static int start_server(void **state)
{
    fixture_start(state);
    server_sql(server, "CREATE TABLE t (run INT, part INT, KEY (run));"
                       "CREATE TABLE fixed (n INT); INSERT INTO fixed VALUES (1), (2)");
    return 0;
}

static bool read_fixed(SQLHSTMT stmt)
{
    if (odbc_try(stmt, "SELECT n FROM fixed") != SQL_SUCCESS)
        return false;
    int rows = 0;
    SQLRETURN result;
    while ((result = SQLFetch(stmt)) == SQL_SUCCESS)
        rows++;
    if (result == SQL_NO_DATA)
        assert_int_equal(rows, 2);
    return result == SQL_NO_DATA;
}

static bool run_statements(SQLHSTMT stmt, struct variant variant, SQLINTEGER *run)
{
    if ((variant.by_text && odbc_try(stmt, "BEGIN") != SQL_SUCCESS) ||
        odbc_try(stmt, "INSERT INTO t VALUES (%d, 1)", (int)*run) != SQL_SUCCESS ||
        !read_fixed(stmt))
        return false;
    SQLFreeStmt(stmt, SQL_CLOSE);
    SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0, run, 0, NULL);
    return SQLPrepare(stmt, (SQLCHAR *)"INSERT INTO t VALUES (?, 2)", SQL_NTS) == SQL_SUCCESS &&
           SQLExecute(stmt) == SQL_SUCCESS;
}

static enum told told_by(const char *diagnostics)
{
    if (strncmp(diagnostics, "[08007] (50001)", 15) == 0)
        return TOLD_UNKNOWN;
    assert_contains(diagnostics, "[25S03] (50002)");
    return strncmp(diagnostics, "[08S01]", 7) == 0 ? TOLD_CUT_RESULT : TOLD_ROLLED_BACK;
}

static enum told run_transaction(SQLHDBC dbc, struct variant variant, SQLINTEGER run)
{
    SQLHSTMT stmt = odbc_statement(dbc);
    enum told told = TOLD_COMMITTED;
    if (!run_statements(stmt, variant, &run)) {
        told = told_by(odbc_diagnostics(SQL_HANDLE_STMT, stmt));
        /* An application that commits regardless must not get half. */
        assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (%d, 2)", (int)run), "25S03");
        assert_fails(STMT, stmt, odbc_try(stmt, "COMMIT"), "25S03");
    } else if (variant.by_text) {
        if (odbc_try(stmt, "COMMIT") != SQL_SUCCESS)
            told = told_by(odbc_diagnostics(SQL_HANDLE_STMT, stmt));
    } else if (SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT) != SQL_SUCCESS) {
        told = told_by(odbc_diagnostics(SQL_HANDLE_DBC, dbc));
    }
    odbc_free(stmt);
    return told;
}

static void check_data(SQLINTEGER run, enum told told)
{
    server_kill_sessions(server);
    const char *parts = server_text(server, "SELECT part FROM t WHERE run = %d ORDER BY part", run);
    bool is_there = told == TOLD_COMMITTED || (told == TOLD_UNKNOWN && *parts);
    assert_string_equal(parts, is_there ? "1;2" : "");
}

/* False once the transaction has fewer packets than the cut lets by. */
static bool run_with_cut(struct variant variant, struct relay_fault cut, unsigned tally[TOLD_COUNT])
{
    static SQLINTEGER run;
    SQLHDBC dbc = lineup_connect(WRITABLE "SERVER=%s,%s;haMode=%s;transactionReplay=%d;"
                                          "loadBalanceBlocklistTimeout=0",
                                 lineup.host[0], lineup.host[1], variant.mode, variant.replays);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, variant.by_text);
    struct relay *relay = lineup_relay_of(dbc);
    relay_arm(relay, cut);
    enum told told = run_transaction(dbc, variant, ++run);
    bool struck = relay_counts(relay).faults > 0;
    relay_reset(relay);

    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM fixed"), 2);
    assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    lineup_close(dbc);
    check_data(run, told);
    tally[told] += struck;
    return struck;
}

static void cut_everywhere(struct variant variant)
{
    unsigned tally[TOLD_COUNT] = {0};
    for (enum relay_point point = RELAY_BEFORE_PACKET; point <= RELAY_AFTER_PACKET; point++) {
        struct relay_fault cut = {.point = point};
        while (run_with_cut(variant, cut, tally))
            cut.skip++;
        assert_in_range(cut.skip, 15, 100);
    }
    assert_true(tally[TOLD_COMMITTED] > 0);
    assert_true(tally[TOLD_CUT_RESULT] > 0);
    /* Before and after the commit's request, before its answer, and just as it was being sent. */
    assert_in_range(tally[TOLD_UNKNOWN], 3, 4);
    assert_int_equal(tally[TOLD_ROLLED_BACK] == 0, variant.replays);
}

static void every_cut_keeps_the_promises(void **state)
{
    for (int replays = 0; replays < 2; replays++)
        for (int by_text = 0; by_text < 2; by_text++)
            cut_everywhere((struct variant){*state, replays, by_text});
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        {"failover", every_cut_keeps_the_promises, lineup_begin_case, lineup_end_case, "failover"},
        {"sequential", every_cut_keeps_the_promises, lineup_begin_case, lineup_end_case,
         "sequential"},
        {"loadbalance", every_cut_keeps_the_promises, lineup_begin_case, lineup_end_case,
         "loadbalance"},
        {"replication", every_cut_keeps_the_promises, lineup_begin_case, lineup_end_case,
         "replication"},
    };
    return run_tests_named(argc, argv, tests, start_server, fixture_stop);
}
