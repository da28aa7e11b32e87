/* Looking into a running process: SHOW TURNOUT, the ping comment, the log and turnout.h. */
#include "support/lineup.h"
#include "support/sandbox.h"

#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void assert_matches(const char *text, const char *pattern)
{
    regex_t compiled;
    assert_int_equal(regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB), 0);
    int mismatch = regexec(&compiled, text, 0, NULL, 0);
    regfree(&compiled);
    if (mismatch)
        support_fail("\"%s\" does not match \"%s\"", text, pattern);
}

static void the_status_tells_where_it_is_and_why_without_asking_a_server(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=failover");
    unsigned requests = relay_counts(lineup.relays[0]).requests;
    char expected[256];
    must_print(expected, sizeof expected,
               "host,%s;role,primary;mode,failover;access,readWrite;transaction,none;tls,NULL;"
               "moves,0;last_move,NULL;pinned_by,NULL",
               lineup.host[0]);
    assert_string_equal(odbc_text(dbc, " show  Turnout\nSTATUS; "), expected);
    assert_int_equal(relay_counts(lineup.relays[0]).requests, requests);

    lineup_kill(0);
    odbc_exec(dbc, "BEGIN");
    assert_string_equal(lineup_status(dbc, "host"), lineup.host[1]);
    assert_string_equal(lineup_status(dbc, "role"), "secondary");
    assert_string_equal(lineup_status(dbc, "access"), "readOnly");
    assert_string_equal(lineup_status(dbc, "moves"), "1");
    assert_contains(lineup_status(dbc, "last_move"), lineup.host[0]);
    assert_contains(lineup_status(dbc, "pinned_by"), "transaction");
}

static void both_are_answered_in_a_lost_transaction_and_on_a_dead_connection(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("retriesAllDown=1");
    SQLHSTMT stmt = odbc_statement(dbc);
    odbc_exec(dbc, "BEGIN");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
    lineup_kill_all();
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1"), "25S03");
    assert_string_equal(lineup_status(dbc, "transaction"), "lost");
    assert_string_equal(lineup_status(dbc, "host"), "NULL");
    assert_matches(odbc_text(dbc, "SHOW TURNOUT HOSTS"), "^([^,]*,[a-z]*,down,0,0,[^;]*;?){3}$");
}

static void hosts_show_their_role_state_and_counts(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=replication;loadBalanceStrategy=serverAffinity;"
                                 "serverAffinityOrder=%s",
                                 lineup.hosts);
    lineup_connect("SERVER=%s", lineup.host[0]);
    for (int id = 1; id <= 2; id++) {
        odbc_exec(dbc, "BEGIN");
        odbc_exec(dbc, "INSERT INTO t (id) VALUES (%d)", id);
        odbc_exec(dbc, "COMMIT");
    }
    lineup_kill(1);
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    lineup_read(dbc);
    char expected[256];
    must_print(expected, sizeof expected,
               "^%s,source,up,2,1,2,0,[0-9]+,NULL;%s,replica,down,0,0,0,1,NULL,NULL;"
               "%s,replica,current,1,1,0,0,[0-9]+,NULL$",
               lineup.host[0], lineup.host[1], lineup.host[2]);
    assert_matches(odbc_text(dbc, "SHOW TURNOUT HOSTS"), expected);
}

static void a_replica_shows_its_lag_or_none_while_it_is_stopped(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=replication;accessMode=readOnly;SERVER=%s,%s",
                                 lineup.host[0], lineup.host[1]);
    fleet_wait_replicated(fleet);
    assert_matches(odbc_text(dbc, "SHOW TURNOUT HOSTS"), ",current,.*,[0-9]+$");
    fleet_stop_replication(fleet, 1);
    assert_matches(odbc_text(dbc, "SHOW TURNOUT HOSTS"), ",current,.*,NULL$");
}

static void they_can_be_prepared_and_leave_an_open_result_alone(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=sequential");
    SQLHSTMT open = odbc_query(dbc, "SELECT 1 UNION SELECT 2 UNION SELECT 3");
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SHOW TURNOUT HOSTS", SQL_NTS));
    char names[256] = "";
    for (SQLUSMALLINT column = 1; column <= 9; column++) {
        size_t used = strlen(names);
        names[used++] = ' ';
        assert_ok(STMT, stmt,
                  SQLColAttribute(stmt, column, SQL_DESC_NAME, names + used, 24, NULL, NULL));
    }
    assert_string_equal(names, " host role state links links_in_use transactions failures"
                               " response_time_us lag_seconds");
    for (int i = 0; i < 2; i++) {
        assert_ok(STMT, stmt, SQLExecute(stmt));
        assert_contains(odbc_rows(stmt), lineup.host[2]);
        SQLFreeStmt(stmt, SQL_CLOSE);
    }
    assert_string_equal(odbc_rows(open), "1;2;3");
}

static void the_ping_comment_pings_every_open_link_and_runs_nothing(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(BALANCED);
    int first = lineup_read(dbc);
    int second = lineup_read(dbc);
    assert_string_equal(odbc_text(dbc, "/* ping */ SELECT * FROM missing"), "1");
    for (int i = 0; i < LINEUP_SIZE; i++)
        assert_int_equal(relay_counts(lineup.relays[i]).commands[RELAY_PING],
                         i == first || i == second);
    assert_string_equal(odbc_text(dbc, "SELECT /* ping */ 2"), "2");
}

static void a_ping_replaces_a_broken_link_and_fails_only_with_no_host(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(BALANCED "retriesAllDown=1");
    int first = lineup_read(dbc);
    int second = lineup_read(dbc);
    lineup_kill(first);
    lineup_kill(second);
    assert_string_equal(odbc_text(dbc, "/* ping */ SELECT 1"), "1");
    assert_int_equal(lineup_index_of(dbc), 3 - first - second);
    lineup_kill_all();
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "/* ping */ SELECT 1"), "08S01");
}

static char log_path[256];

static SQLHDBC connect_with_log(const char *keys)
{
    must_print(log_path, sizeof log_path, "%s/log", sandbox_folder());
    unlink(log_path);
    return lineup_connect("logFile=%s;%s", log_path, keys);
}

static const char *log_text(void)
{
    static char text[16384];
    FILE *file = fopen(log_path, "re");
    text[file ? fread(text, 1, sizeof text - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
    return text;
}

#define LINE_START "[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:.]{12}Z "

static void the_log_has_a_line_for_each_switch_with_its_cause(void **state)
{
    (void)state;
    SQLHDBC dbc = connect_with_log("queriesBeforeRetrySource=1");
    lineup_kill(0);
    assert_int_equal(lineup_read(dbc), 1);
    lineup_mend(0);
    wait_until(lineup_read(dbc) == 0);
    char expected[512];
    must_print(expected, sizeof expected,
               "^" LINE_START "warning [^\n]*%s failed[^\n]*\n" LINE_START
               "info [^\n]*moved from %s to %s: [^\n]*failed[^\n]*\n" LINE_START
               "info [^\n]*moved from %s to %s: fall-back[^\n]*\n$",
               lineup.host[0], lineup.host[0], lineup.host[1], lineup.host[1], lineup.host[0]);
    assert_matches(log_text(), expected);
}

static void the_level_chooses_the_lines_and_the_file_may_be_rotated(void **state)
{
    (void)state;
    SQLHDBC silent = connect_with_log("logLevel=off");
    SQLHDBC dbc = connect_with_log("logLevel=warning");
    unlink(log_path);
    lineup_kill(0);
    lineup_read(silent);
    assert_string_equal(log_text(), "");
    lineup_read(dbc);
    assert_matches(log_text(), "^" LINE_START "warning [^\n]*\n$");
}

static void the_log_holds_no_password_and_no_value(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE named (name VARCHAR(20) PRIMARY KEY);"
                       "INSERT INTO named VALUES ('private')");
    SQLHDBC dbc =
        connect_with_log("haMode=sequential;logLevel=debug;loadBalanceSQLStateFailover=23;"
                         "retriesAllDown=1");
    SQLHSTMT stmt = odbc_statement(dbc);
    char value[] = "private";
    SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_CHAR, SQL_VARCHAR, 20, 0, value, 0, NULL);
    assert_ok(STMT, stmt, odbc_try(stmt, "DO GET_LOCK(?, 0)"));
    assert_returns(STMT, stmt, odbc_try(stmt, "INSERT INTO named VALUES (?)"), SQL_ERROR);
    SQLHDBC refused = lineup_allocate();
    assert_fails(
        DBC, refused,
        lineup_try_connect(refused, "UID={a\nb};PWD=private;logLevel=debug;logFile=%s", log_path),
        "28000");
    assert_matches(log_text(), "^(" LINE_START "[^\n]*\n){4,}$");
    assert_contains(log_text(), "Access denied");
    assert_null(strstr(log_text(), "private"));
    assert_null(strstr(log_text(), APP_PASSWORD));
}

static void a_log_that_cannot_be_written_is_refused_at_connect(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_allocate();
    assert_returns(DBC, dbc, lineup_try_connect(dbc, "logFile=%s/missing/log", sandbox_folder()),
                   SQL_ERROR);
    assert_message(DBC, dbc, "logFile");
}

static void the_example_steers_a_group(void **state)
{
    (void)state;
    odbc_add_ini("[example]\nDriver = Turnout\nUID = " APP_USER "\nPWD = " APP_PASSWORD "\n"
                 "haMode = loadbalance\nloadBalanceConnectionGroup = shop\nSERVER = %s, %s\n",
                 lineup.host[0], lineup.host[1]);
    must_print(log_path, sizeof log_path, "%s/example-output", sandbox_folder());
    process_run((const char *[]){"/bin/sh", "-c", "\"$0\" DSN=example \"$1\" >\"$2\"", EXAMPLE_PATH,
                                 lineup.host[2], log_path, NULL});
    char expected[256];
    must_print(expected, sizeof expected, "connected to %s\nafter adding: %s\nafter removing: %s\n",
               lineup.host[1], lineup.host[2], lineup.host[1]);
    assert_string_equal(log_text(), expected);
    assert_int_equal(lineup_connections(2), 1);
}

static int start_fleet(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start((struct fleet_options){.replicas = 1}));
    lineup_create_table();
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        fleet_test(the_status_tells_where_it_is_and_why_without_asking_a_server),
        fleet_test(both_are_answered_in_a_lost_transaction_and_on_a_dead_connection),
        fleet_test(hosts_show_their_role_state_and_counts),
        fleet_test(a_replica_shows_its_lag_or_none_while_it_is_stopped),
        fleet_test(they_can_be_prepared_and_leave_an_open_result_alone),
        fleet_test(the_ping_comment_pings_every_open_link_and_runs_nothing),
        fleet_test(a_ping_replaces_a_broken_link_and_fails_only_with_no_host),
        fleet_test(the_log_has_a_line_for_each_switch_with_its_cause),
        fleet_test(the_level_chooses_the_lines_and_the_file_may_be_rotated),
        fleet_test(the_log_holds_no_password_and_no_value),
        fleet_test(a_log_that_cannot_be_written_is_refused_at_connect),
        fleet_test(the_example_steers_a_group),
    };
    return run_tests_named(argc, argv, tests, start_fleet, fixture_stop);
}
