/* readConsistency, maxReplicaLag and readWriteSplit=auto, with replication stopped and delayed. */
#include "base/span.h"
#include "support/lineup.h"

#include <pthread.h>

#define PATIENT "readConsistencyTimeout=80000;"
#define IMPATIENT "readConsistencyTimeout=20;"

enum {
    SOURCE = 0
};

static int start_servers(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start((struct fleet_options){.replicas = 2}));
    server_sql(server, "CREATE TABLE t (id INT); CREATE USER blind IDENTIFIED BY 'blind';"
                       "GRANT SELECT ON test.* TO blind");
    server_sql(server, "CREATE FUNCTION adds() RETURNS INT DETERMINISTIC"
                       " BEGIN INSERT INTO t VALUES (1); RETURN 1; END");
    server_sql(server, "CREATE PROCEDURE adds_then_reads() BEGIN DO adds(); SELECT 1; END");
    server_sql(server, "CREATE PROCEDURE adds_then_fails()"
                       " BEGIN INSERT INTO t VALUES (1); SIGNAL SQLSTATE '45000'; END");
    server_sql(server, "CREATE VIEW adding AS SELECT adds()");
    return 0;
}

static void connect_with(const char *keys)
{
    lineup_reconnect("haMode=replication;%s", keys);
}

static void stop_replication(void)
{
    fleet_stop_replication(fleet, 1);
    fleet_stop_replication(fleet, 2);
}

static void write_a_row(SQLHDBC connection)
{
    odbc_set(connection, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_WRITE);
    odbc_exec(connection, "INSERT INTO t VALUES (1)");
}

static long long count_rows(SQLHDBC connection)
{
    return odbc_integer(connection, "SELECT COUNT(*) FROM t");
}

static long long count_read_only(SQLHDBC connection)
{
    odbc_set(connection, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    return count_rows(connection);
}

static int host_of_a_read(void)
{
    count_read_only(dbc);
    return lineup_index_of(dbc);
}

static bool is_on_a_replica(SQLHDBC connection)
{
    return lineup_index_of(connection) != SOURCE;
}

static void by_default_a_replica_may_be_behind(void **state)
{
    (void)state;
    connect_with("");
    stop_replication();
    write_a_row(dbc);
    assert_int_equal(count_read_only(dbc), 0);
}

static bool is_waited_on(int replica)
{
    return server_sessions(fleet->servers[replica], "info LIKE '%GTID%'") > 0;
}

static void *start_replication_once_waited_on(void *unused)
{
    wait_until(is_waited_on(1) || is_waited_on(2));
    fleet_wait_replicated(fleet);
    return unused;
}

static void a_read_waits_on_its_replica_for_the_sessions_write(void **state)
{
    (void)state;
    connect_with(PATIENT "readConsistency=session");
    stop_replication();
    write_a_row(dbc);
    pthread_t starter;
    assert_int_equal(pthread_create(&starter, NULL, start_replication_once_waited_on, NULL), 0);
    long long count = count_read_only(dbc);
    pthread_join(starter, NULL);
    assert_int_equal(count, 1);
    assert_true(is_on_a_replica(dbc));
}

static void past_the_timeout_it_reads_from_the_source_until_replicas_catch_up(void **state)
{
    (void)state;
    connect_with(IMPATIENT "readConsistency=session");
    fleet_stop_replication(fleet, 1);
    fleet_start_replication(fleet, 2, 3600);
    write_a_row(dbc);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(count_read_only(dbc), 1);
        assert_false(is_on_a_replica(dbc));
    }
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (2)"), "25006");
    fleet_restore(fleet);
    wait_until(host_of_a_read() != SOURCE);
    assert_int_equal(count_rows(dbc), 1);
}

static void no_wait_is_sent_to_a_replica_that_is_known_to_have_the_write(void **state)
{
    (void)state;
    connect_with(PATIENT "readConsistency=session;NO_SSPS=1");
    write_a_row(dbc);
    assert_int_equal(count_read_only(dbc), 1);
    assert_true(is_on_a_replica(dbc));
    struct relay *relay = lineup_relay_of(dbc);
    relay_reset(relay);
    for (int i = 0; i < 5; i++)
        count_rows(dbc);
    assert_int_equal(relay_counts(relay).requests, 5);
}

static void every_way_of_committing_is_tracked(void **state)
{
    (void)state;
    static const char *const ways[][3] = {
        {"BEGIN", "INSERT INTO t VALUES (1)", "COMMIT"},
        {"SET autocommit = 0", "INSERT INTO t VALUES (1)", "SET autocommit = 1"},
        {"BEGIN", "INSERT INTO t VALUES (1)", "ANALYZE LOCAL TABLE t"},
        {"BEGIN", "INSERT INTO t VALUES (1)", "CREATE TABLE t (id INT)"}, /* commits, then fails */
        {"SELECT adds()"},
        {"SELECT * FROM adding"},
        {"CALL adds_then_reads()"},
        {"CALL adds_then_fails()"},
        {"INSERT INTO t VALUES (1); SELECT nonsense"},
        {"SET session_track_system_variables = ''", "SET session_track_gtids = OFF",
         "INSERT INTO t VALUES (1)"},
    };
    connect_with(IMPATIENT "readConsistency=session;MULTI_STATEMENTS=1");
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        fleet_wait_replicated(fleet);
        stop_replication();
        odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_WRITE);
        for (size_t step = 0; step < 3 && ways[i][step]; step++)
            odbc_try(stmt, "%s", ways[i][step]);
        SQLFreeStmt(stmt, SQL_CLOSE);
        long long count = server_integer(fleet_source(fleet), "SELECT COUNT(*) FROM t");
        assert_int_equal(count, i + 1);
        if (count_read_only(dbc) != count)
            fail_msg("a read missed the write of way %zu, %s", i, ways[i][0]);
    }
}

/* A replica that lacked it would lead the application to write it again. */
static void a_write_of_unknown_outcome_is_looked_for_on_the_source(void **state)
{
    (void)state;
    connect_with(IMPATIENT "readWriteSplit=auto");
    stop_replication();
    relay_arm(lineup.relays[SOURCE],
              (struct relay_fault){.point = RELAY_AFTER_REQUEST, .runs = "INSERT"});
    assert_fails(STMT, stmt, odbc_try(stmt, "INSERT INTO t VALUES (1)"), "25S03");
    assert_int_equal(count_rows(dbc), 1);
}

static void a_transaction_and_a_question_about_the_last_statement_wait_too(void **state)
{
    (void)state;
    static const char *const reads[][2] = {
        {"BEGIN", "SELECT COUNT(*) FROM t"},
        {"SET autocommit = 0", "SELECT COUNT(*) FROM t"},
        {NULL, "SELECT COUNT(*), ROW_COUNT() FROM t"},
    };
    stop_replication();
    for (size_t i = 0; i < COUNT_OF(reads); i++) {
        connect_with(IMPATIENT "readConsistency=session");
        write_a_row(dbc);
        odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
        if (reads[i][0])
            odbc_exec(dbc, "%s", reads[i][0]);
        assert_int_equal(odbc_integer(dbc, "%s", reads[i][1]), i + 1);
    }
}

static void the_replica_that_takes_over_must_have_the_write_too(void **state)
{
    (void)state;
    connect_with(IMPATIENT "readConsistency=session");
    fleet_stop_replication(fleet, 2);
    write_a_row(dbc);
    wait_until(host_of_a_read() == 1);
    lineup_kill(1);
    assert_int_equal(count_rows(dbc), 1);
    assert_false(is_on_a_replica(dbc));
}

/* The list still calls it the source, but it is a replica now, and behind. */
static void a_demoted_source_is_not_trusted_to_have_the_write(void **state)
{
    (void)state;
    connect_with(IMPATIENT "readConsistency=session;followPromotion=true;retriesAllDown=2");
    fleet_promote(fleet, 1);
    fleet_stop_replication(fleet, 0);
    fleet_stop_replication(fleet, 2);
    write_a_row(dbc);
    lineup_kill(1);
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    assert_returns(STMT, stmt, odbc_try(stmt, "SELECT COUNT(*) FROM t"), SQL_ERROR);
}

static void process_consistency_sees_the_writes_of_other_connections(void **state)
{
    (void)state;
    SQLHDBC other = lineup_connect("haMode=replication");
    connect_with(IMPATIENT "readConsistency=session");
    stop_replication();
    write_a_row(other);
    assert_int_equal(count_read_only(dbc), 0);

    connect_with(IMPATIENT "readConsistency=process");
    assert_int_equal(count_read_only(dbc), 1);
    fleet_wait_replicated(fleet);
    wait_until(host_of_a_read() != SOURCE);
    stop_replication();
    write_a_row(other);
    assert_int_equal(count_rows(dbc), 2);
}

static void a_replica_that_stops_replicating_is_left(void **state)
{
    (void)state;
    connect_with("maxReplicaLag=600;waitReconnectTimeout=1");
    int first = host_of_a_read();
    assert_int_not_equal(first, SOURCE);
    fleet_stop_replication(fleet, first);
    wait_until(host_of_a_read() != first);
    assert_int_equal(lineup_index_of(dbc), 3 - first);
    fleet_stop_replication(fleet, 3 - first);
    wait_until(host_of_a_read() == SOURCE);
    fleet_start_replication(fleet, first, 0);
    wait_until(host_of_a_read() == first);
}

static void a_replica_that_is_too_far_behind_is_passed_over(void **state)
{
    (void)state;
    fleet_start_replication(fleet, 1, 3600);
    /* A write from ten minutes ago makes the delayed replica that far behind at once. */
    server_sql(fleet_source(fleet), "SET timestamp = UNIX_TIMESTAMP() - 600;"
                                    "INSERT INTO t VALUES (1); SET timestamp = DEFAULT");
    wait_until(fleet_lag(fleet, 1) > 500);
    wait_until(*lineup_ids(fleet->servers[2]) && fleet_lag(fleet, 2) == 0);
    for (int is_strict = 0; is_strict < 2; is_strict++) {
        lineup_reconnect("haMode=replication;maxReplicaLag=%d;loadBalanceStrategy=serverAffinity;"
                         "serverAffinityOrder=%s",
                         is_strict ? 300 : 3000, lineup.host[1]);
        assert_int_equal(host_of_a_read(), is_strict ? 2 : 1);
    }
}

static void lag_that_cannot_be_read_is_not_zero(void **state)
{
    (void)state;
    connect_with("maxReplicaLag=600;UID=blind;PWD=blind;DATABASE=test");
    assert_int_equal(host_of_a_read(), SOURCE);

    SQLHDBC other = lineup_allocate();
    assert_fails(DBC, other,
                 lineup_try_connect(other, "haMode=replication;maxReplicaLag=600;UID=blind;"
                                           "PWD=blind;accessMode=readOnly;retriesAllDown=1;"
                                           "readFromSourceWhenNoReplicas=false"),
                 "08001");
    assert_message(DBC, other, "lag is unknown");
}

static void the_automatic_split_sends_only_plain_reads_to_replicas(void **state)
{
    (void)state;
    static const struct {
        const char *sql;
        bool on_a_replica;
    } steps[] = {
        {"SELECT COUNT(*) FROM t", true},
        {"INSERT INTO t VALUES (1)", false},
        {"SELECT COUNT(*) FROM t", true},
        {"SELECT id FROM t FOR UPDATE", false},
        {"SELECT adds()", false},
        {"SELECT * FROM adding", false},
        {"SELECT @@server_id", false},
        {"SELECT LAST_INSERT_ID()", false},
        {"BEGIN", false},
        {"SELECT COUNT(*) FROM t", false},
        {"COMMIT", false},
        {"SELECT COUNT(*) FROM t", true},
        {"CREATE TEMPORARY TABLE mine (id INT)", false},
        {"SELECT COUNT(*) FROM mine", false},
        {"DROP TEMPORARY TABLE mine", false},
        {"SELECT COUNT(*) FROM t", true},
    };
    connect_with(PATIENT "readWriteSplit=auto");
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        odbc_exec(dbc, "%s", steps[i].sql);
        if (is_on_a_replica(dbc) != steps[i].on_a_replica)
            fail_msg("step %zu, %s, ran on host %d", i, steps[i].sql, lineup_index_of(dbc));
        assert_int_equal(odbc_get(dbc, SQL_ATTR_ACCESS_MODE), SQL_MODE_READ_WRITE);
    }
    assert_int_equal(count_rows(dbc), 3);
}

static void the_automatic_split_sees_its_own_writes_and_definitions(void **state)
{
    (void)state;
    connect_with(IMPATIENT "readWriteSplit=auto");
    stop_replication();
    odbc_exec(dbc, "CREATE TABLE made (id INT)");
    assert_ok(STMT, stmt, SQLPrepare(stmt, (SQLCHAR *)"SELECT COUNT(*) FROM made", SQL_NTS));
    odbc_exec(dbc, "INSERT INTO made VALUES (1)");
    assert_ok(STMT, stmt, SQLExecute(stmt));
    assert_string_equal(odbc_rows(stmt), "1");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        fleet_test(by_default_a_replica_may_be_behind),
        fleet_test(a_read_waits_on_its_replica_for_the_sessions_write),
        fleet_test(past_the_timeout_it_reads_from_the_source_until_replicas_catch_up),
        fleet_test(no_wait_is_sent_to_a_replica_that_is_known_to_have_the_write),
        fleet_test(every_way_of_committing_is_tracked),
        fleet_test(a_write_of_unknown_outcome_is_looked_for_on_the_source),
        fleet_test(a_transaction_and_a_question_about_the_last_statement_wait_too),
        fleet_test(the_replica_that_takes_over_must_have_the_write_too),
        fleet_test(a_demoted_source_is_not_trusted_to_have_the_write),
        fleet_test(process_consistency_sees_the_writes_of_other_connections),
        fleet_test(a_replica_that_stops_replicating_is_left),
        fleet_test(a_replica_that_is_too_far_behind_is_passed_over),
        fleet_test(lag_that_cannot_be_read_is_not_zero),
        fleet_test(the_automatic_split_sends_only_plain_reads_to_replicas),
        fleet_test(the_automatic_split_sees_its_own_writes_and_definitions),
    };
    return run_tests_named(argc, argv, tests, start_servers, fixture_stop);
}
