/* Tableau's calls through "Other Databases (ODBC)", on a DSN that sends its reads to a replica. */
#include "replay.h"

#include <sqlucode.h>
#include <stdlib.h>

enum {
    BLOCK = 500,
    NOTE_LIMIT = 1024
};

static int tool_connect(void **state)
{
    (void)state;
    fixture_connect("SERVER=%s;haMode=replication;readWriteSplit=auto;maxColumnSize=%d",
                    fleet->hosts, NOTE_LIMIT);
    return 0;
}

static void it_learns_which_calculations_to_offer(void **state)
{
    (void)state;
    assert_int_not_equal(info_mask(dbc, SQL_SQL_CONFORMANCE), 0);
    assert_true(info_mask(dbc, SQL_CATALOG_USAGE) & SQL_CU_DML_STATEMENTS);
    assert_int_equal(info_mask(dbc, SQL_SCHEMA_USAGE), 0);
    assert_true(info_mask(dbc, SQL_STRING_FUNCTIONS) & SQL_FN_STR_UCASE);
    assert_true(info_mask(dbc, SQL_NUMERIC_FUNCTIONS) & SQL_FN_NUM_ABS);
    assert_true(info_mask(dbc, SQL_TIMEDATE_FUNCTIONS) & SQL_FN_TD_TIMESTAMPADD);
    assert_true(info_mask(dbc, SQL_TIMEDATE_ADD_INTERVALS) & SQL_FN_TSI_DAY);
    assert_string_equal(odbc_text(dbc, "SELECT {fn UCASE(`note`)}, {fn ABS(`total`)},"
                                       " {fn MONTH({fn TIMESTAMPADD(SQL_TSI_DAY, 1, `placed`)})}"
                                       " FROM `test`.`orders` WHERE `id` = 1"),
                        "FIRST,1234.50,3");
}

static void every_way_of_discovering_columns_gives_the_same_ones(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SELECT * FROM `test`.`orders`", SQL_NTS));
    assert_string_equal(described_names(stmt), ORDER_COLUMN_NAMES);
    static const char *const endings[] = {"WHERE 1=0", "LIMIT 0", ""};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        assert_ok(STMT, stmt, odbc_try(stmt, "SELECT * FROM `test`.`orders` %s", endings[i]));
        assert_string_equal(described_names(stmt), ORDER_COLUMN_NAMES);
    }
    assert_ok(STMT, stmt, SQLCloseCursor(stmt));
    assert_ok(STMT, stmt,
              SQLColumns(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"orders", SQL_NTS, NULL, 0));
    assert_string_equal(column_values(stmt, 4), ORDER_COLUMN_NAMES);
}

static void keys_are_found_without_a_qualifier(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, SQLPrimaryKeys(stmt, NULL, 0, NULL, 0, (SQLCHAR *)"orders", SQL_NTS));
    assert_string_equal(column_values(stmt, 4), "id");
    assert_ok(STMT, stmt,
              SQLForeignKeys(stmt, NULL, 0, NULL, 0, NULL, 0, NULL, 0, NULL, 0, (SQLCHAR *)"orders",
                             SQL_NTS));
    assert_string_equal(column_values(stmt, 8), "customer");
}

static long long connections_made(void)
{
    return server_status(fleet->servers[0], "Connections") +
           server_status(fleet->servers[1], "Connections");
}

static void failed_probes_cause_no_failover(void **state)
{
    (void)state;
    static const char *const probes[] = {
        "SELECT TOP 1 * FROM `orders`",
        "SELECT * INTO `#Tableau_Check` FROM (SELECT 1 AS COL) AS CHECKTEMP",
        "CREATE LOCAL TEMPORARY TABLE `#Tableau_Check` (`COL` INTEGER) ON COMMIT PRESERVE ROWS",
    };
    long long before = 0;
    for (int round = 0; round < 2; round++) {
        before = connections_made(); /* the first round opens a link to each role */
        for (size_t i = 0; i < COUNT_OF(probes); i++)
            assert_fails(STMT, stmt, odbc_try(stmt, "%s", probes[i]), "42000");
        assert_fails(STMT, stmt, odbc_try(stmt, "DROP TABLE `#Tableau_Check`"), "42S02");
    }
    assert_int_equal(connections_made(), before);
}

static void a_temporary_table_keeps_later_reads_beside_it(void **state)
{
    (void)state;
    struct server *replica = fleet->servers[1];
    long long selects = server_status(replica, "Com_select");
    assert_int_equal(odbc_integer(dbc, "SELECT COUNT(*) FROM `orders`"), ORDER_COUNT);
    assert_true(server_status(replica, "Com_select") > selects);

    odbc_exec(dbc, "CREATE TEMPORARY TABLE `#Tableau_Filter` (`COL` INTEGER)");
    odbc_exec(dbc, "INSERT INTO `#Tableau_Filter` VALUES (1), (2)");
    assert_int_equal(
        odbc_integer(dbc, "SELECT COUNT(*) FROM `orders` JOIN `#Tableau_Filter` ON `id` = `COL`"),
        2);
}

static void an_extract_fetches_blocks_into_buffers_sized_from_metadata(void **state)
{
    (void)state;
    static SQL_TIMESTAMP_STRUCT placed[BLOCK];
    static SQLLEN lengths[ORDER_COLUMNS][BLOCK];
    void *buffers[ORDER_COLUMNS];
    SQLULEN fetched;
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_ROW_ARRAY_SIZE, (SQLPOINTER)BLOCK, 0));
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_ROWS_FETCHED_PTR, &fetched, 0));
    assert_ok(STMT, stmt, odbc_try(stmt, "SELECT * FROM `orders` ORDER BY `id`"));
    for (int i = 0; i < ORDER_COLUMNS; i++) {
        SQLLEN characters = column_number(stmt, i + 1, SQL_DESC_DISPLAY_SIZE);
        assert_in_range(characters, 1, NOTE_LIMIT);
        SQLLEN size = (2 * characters + 1) * (SQLLEN)sizeof(SQLWCHAR); /* two units for an emoji */
        buffers[i] = must_allocate(BLOCK * size);
        assert_ok(STMT, stmt, SQLBindCol(stmt, i + 1, SQL_C_WCHAR, buffers[i], size, lengths[i]));
    }
    assert_ok(STMT, stmt, SQLBindCol(stmt, 4, SQL_C_TYPE_TIMESTAMP, placed, 0, lengths[3]));

    SQLULEN rows = 0;
    for (SQLRETURN result; (result = SQLFetch(stmt)) != SQL_NO_DATA; rows += fetched) {
        assert_returns(STMT, stmt, result, SQL_SUCCESS);
        assert_int_equal(placed[fetched - 1].fraction, 450000);
        assert_memory_equal(buffers[6], u"é€😀😀", sizeof u"é€😀😀");
    }
    assert_int_equal(rows, ORDER_COUNT);
    for (int i = 0; i < ORDER_COLUMNS; i++)
        free(buffers[i]);
}

static void the_liveness_probe_passes_after_the_replica_is_killed(void **state)
{
    (void)state;
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SELECT 1", SQL_NTS));
    for (int round = 0; round < 2; round++) {
        assert_int_equal(odbc_get(dbc, SQL_ATTR_CONNECTION_DEAD), SQL_CD_FALSE);
        assert_returns(STMT, stmt, SQLExecute(stmt), SQL_SUCCESS);
        assert_string_equal(column_values(stmt, 1), "1");
        server_kill(fleet->servers[1]);
    }
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, tool_connect, fixture_close)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        CASE(it_learns_which_calculations_to_offer),
        CASE(every_way_of_discovering_columns_gives_the_same_ones),
        CASE(keys_are_found_without_a_qualifier),
        CASE(failed_probes_cause_no_failover),
        CASE(a_temporary_table_keeps_later_reads_beside_it),
        CASE(an_extract_fetches_blocks_into_buffers_sized_from_metadata),
        CASE(the_liveness_probe_passes_after_the_replica_is_killed),
    };
    return run_tests_named(argc, argv, tests, shop_open, fixture_stop);
}
