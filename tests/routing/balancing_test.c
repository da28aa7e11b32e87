/* Pasted JDBC URLs, the finer load-balancing keys, and an application's own strategy. */
#include "base/span.h"
#include "support/lineup.h"

#include <string.h>

#define IN_TURN "haMode=loadbalance;loadBalanceStrategy=roundRobin;"
#define EACH_STATEMENT "loadBalanceAutoCommitStatementThreshold=1;"

static SQLHDBC connect_url(const char *scheme, const char *properties)
{
    return lineup_connect("URL=jdbc:%s://%s/test?%s", scheme, lineup.hosts, properties);
}

static void each_url_scheme_gives_its_mode(void **state)
{
    (void)state;
    static const char *const schemes[][2] = {
        {"mysql", "failover"},
        {"mysql:loadbalance", "loadbalance"},
        {"mysql:replication", "replication"},
        {"mariadb:sequential", "sequential"},
        {"mariadb:loadbalance", "loadbalance"},
        {"mariadb:failover", "loadbalance"},
        {"mariadb:replication", "replication"},
    };
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        assert_string_equal(lineup_status(connect_url(schemes[i][0], ""), "mode"), schemes[i][1]);
}

static void a_url_alone_gives_the_login_the_database_and_properties(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_allocate();
    assert_returns(
        DBC, dbc,
        odbc_try_connect(dbc,
                         "UID=;URL=jdbc:mysql://%s/mysql?user=admin&password=admin%%2Dsecret"
                         "&failOverReadOnly=false&sessionVariables=default_week_format=3",
                         lineup.hosts),
        SQL_SUCCESS);
    lineup_kill(0);
    assert_string_equal(
        odbc_text(dbc, "%s",
                  installation_spell(
                      "SELECT CURRENT_USER(), DATABASE(), @@default_week_format, @@tx_read_only")),
        "admin@%,mysql,3,0");
    assert_int_equal(lineup_index_of(dbc), 1);
}

static void keys_beside_a_url_override_it(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("URL=jdbc:mysql:loadbalance://%s/mysql?user=nobody;"
                                 "haMode=sequential;DATABASE=test",
                                 lineup.hosts);
    assert_string_equal(odbc_text(dbc, "SELECT CURRENT_USER(), DATABASE()"), "app@%,test");
    assert_string_equal(lineup_status(dbc, "mode"), "sequential");
}

static int hosts_used_by_commits(SQLHDBC dbc)
{
    unsigned used = 0;
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    for (int i = 0; i < 6; i++) {
        used |= 1U << lineup_read(dbc);
        assert_ok(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT));
    }
    return __builtin_popcount(used);
}

static void mariadbs_balancing_urls_pick_once_for_each_connection(void **state)
{
    (void)state;
    const char *in_turn = "loadBalanceStrategy=roundRobin";
    assert_int_equal(hosts_used_by_commits(connect_url("mysql:loadbalance", in_turn)), 3);
    SQLHDBC dbc = connect_url("mariadb:loadbalance", in_turn);
    assert_int_equal(hosts_used_by_commits(dbc), 1);
    int first = lineup_index_of(dbc);
    assert_int_not_equal(lineup_read(connect_url("mariadb:failover", in_turn)), first);
    lineup_kill(first);
    assert_int_not_equal(lineup_read(dbc), first);
}

static void a_mysql_url_keeps_the_defaults_that_it_had_in_java(void **state)
{
    (void)state;
    SQLHDBC strict = connect_url("mysql:replication", "retriesAllDown=1");
    lineup_kill(1);
    lineup_kill(2);
    assert_fails(DBC, strict,
                 SQLSetConnectAttr(strict, SQL_ATTR_ACCESS_MODE, (SQLPOINTER)SQL_MODE_READ_ONLY, 0),
                 "08S01");
    SQLHDBC dbc = lineup_allocate();
    assert_fails(DBC, dbc,
                 lineup_try_connect(dbc, "URL=jdbc:mysql:replication://%s/test?retriesAllDown=1",
                                    lineup.hosts),
                 "08001");

    dbc = connect_url("mariadb:replication", "retriesAllDown=1");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    assert_int_equal(lineup_read(dbc), 0);

    /* With no blocklist, a host is used as soon as it is back. */
    lineup_mend(1);
    lineup_mend(2);
    assert_int_equal(
        hosts_used_by_commits(connect_url("mysql:loadbalance", "loadBalanceStrategy=roundRobin")),
        3);
}

static void only_statements_that_match_the_expression_are_counted(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(IN_TURN "loadBalanceAutoCommitStatementThreshold=2;"
                                         "loadBalanceAutoCommitStatementRegex=DO [0-9]+");
    int first = lineup_read(dbc);
    odbc_exec(dbc, "DO 1");
    odbc_exec(dbc, "DO 1 + 1");
    assert_int_equal(lineup_read(dbc), first);
    odbc_exec(dbc, "DO 22");
    assert_int_not_equal(lineup_read(dbc), first);
}

static unsigned pings(void)
{
    unsigned count = 0;
    for (int i = 0; i < LINEUP_SIZE; i++)
        count += relay_counts(lineup.relays[i]).commands[RELAY_PING];
    return count;
}

static void open_links_are_reused_and_pinged_first_only_when_asked(void **state)
{
    (void)state;
    for (unsigned validates = 0; validates < 2; validates++) {
        SQLHDBC dbc =
            lineup_connect(BALANCED "loadBalanceValidateConnectionOnSwapServer=%u", validates);
        for (int i = 0; i < LINEUP_SIZE + 4; i++)
            lineup_read(dbc);
        assert_int_equal(pings(), 4 * validates);
        assert_int_equal(lineup_connections(0), validates + 1);
    }
}

static void a_link_that_fails_its_ping_gets_no_write(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(BALANCED "failureDetectionTime=0;connectTimeout=600000;"
                                          "loadBalanceValidateConnectionOnSwapServer=true;"
                                          "loadBalancePingTimeout=200");
    for (int i = 0; i < LINEUP_SIZE; i++)
        lineup_read(dbc);
    int silent = (lineup_index_of(dbc) + 1) % LINEUP_SIZE;
    relay_strike(lineup.relays[silent], RELAY_SILENCE_LINK);
    relay_set_door(lineup.relays[silent], RELAY_REFUSE);
    for (int id = 1; id <= 4; id++)
        odbc_exec(dbc, "INSERT INTO t (id) VALUES (%d)", id);
    assert_string_equal(lineup_ids(server), "1;2;3;4");
}

static void listed_sqlstates_count_as_a_failed_host(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=sequential;loadBalanceSQLStateFailover=XY, 451");
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "SIGNAL SQLSTATE '45000'"), "45000");
    assert_int_equal(lineup_read(dbc), 0);
    assert_returns(STMT, stmt, odbc_try(stmt, "SIGNAL SQLSTATE '45100'"), SQL_ERROR);
    assert_message(STMT, stmt, "[45100]");
    assert_int_equal(lineup_read(dbc), 1);
}

static void a_listed_sqlstate_from_every_host_ends_in_the_servers_error(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect(IN_TURN "loadBalanceSQLStateFailover=42");
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT * FROM missing"), "42S02");
    assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
}

struct chooser {
    const char *wanted;
    size_t offered;
    size_t replicas_offered;
    unsigned links_on_wanted;
    int64_t response_of_wanted;
};

static size_t pick_wanted(void *context, const struct turnout_host *hosts, size_t count)
{
    struct chooser *chooser = context;
    size_t choice = count;
    chooser->offered = count;
    chooser->replicas_offered = 0;
    for (size_t i = 0; i < count; i++) {
        chooser->replicas_offered += hosts[i].is_replica != 0;
        if (strcmp(hosts[i].name, chooser->wanted) == 0) {
            choice = i;
            chooser->links_on_wanted = hosts[i].links_in_use;
            chooser->response_of_wanted = hosts[i].response_time_us;
        }
    }
    return choice;
}

static void set_strategy(SQLHDBC dbc, struct turnout_strategy *strategy)
{
    assert_ok(DBC, dbc, SQLSetConnectAttr(dbc, TURNOUT_ATTR_STRATEGY, strategy, SQL_IS_POINTER));
}

static struct chooser chooser;

static void a_callback_picks_at_connect_at_boundaries_and_after_a_failure(void **state)
{
    (void)state;
    chooser = (struct chooser){.wanted = lineup.host[2]};
    struct turnout_strategy strategy = {pick_wanted, &chooser};
    SQLHDBC dbc = lineup_allocate();
    set_strategy(dbc, &strategy);
    assert_ok(DBC, dbc, lineup_try_connect(dbc, "haMode=loadbalance;" EACH_STATEMENT));
    strategy = (struct turnout_strategy){0};
    assert_true(chooser.offered == 3 && chooser.response_of_wanted < 0);
    assert_int_equal(lineup_read(dbc), 2);

    lineup_read(lineup_connect("SERVER=%s", lineup.host[1]));
    chooser.wanted = lineup.host[1];
    assert_int_equal(lineup_read(dbc), 1);
    assert_true(chooser.links_on_wanted == 1 && chooser.response_of_wanted >= 0);

    lineup_kill(1);
    assert_int_not_equal(lineup_read(dbc), 1);
    assert_int_equal(chooser.offered, 2);
}

static void the_dsns_strategy_decides_when_the_callback_declines_or_is_removed(void **state)
{
    (void)state;
    SQLHDBC dbc = lineup_connect("haMode=replication;accessMode=readOnly;" EACH_STATEMENT
                                 "loadBalanceStrategy=serverAffinity;serverAffinityOrder=%s",
                                 lineup.host[2]);
    chooser = (struct chooser){.wanted = lineup.host[0]};
    set_strategy(dbc, &(struct turnout_strategy){pick_wanted, &chooser});
    lineup_read(dbc);
    assert_int_equal(lineup_read(dbc), 2);
    assert_true(chooser.offered == 2 && chooser.replicas_offered == 2);
    chooser.wanted = lineup.host[1];
    assert_int_equal(lineup_read(dbc), 1);
    set_strategy(dbc, NULL);
    assert_int_equal(lineup_read(dbc), 2);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(each_url_scheme_gives_its_mode),
        lineup_test(a_url_alone_gives_the_login_the_database_and_properties),
        lineup_test(keys_beside_a_url_override_it),
        lineup_test(mariadbs_balancing_urls_pick_once_for_each_connection),
        lineup_test(a_mysql_url_keeps_the_defaults_that_it_had_in_java),
        lineup_test(only_statements_that_match_the_expression_are_counted),
        lineup_test(open_links_are_reused_and_pinged_first_only_when_asked),
        lineup_test(a_link_that_fails_its_ping_gets_no_write),
        lineup_test(listed_sqlstates_count_as_a_failed_host),
        lineup_test(a_listed_sqlstate_from_every_host_ends_in_the_servers_error),
        lineup_test(a_callback_picks_at_connect_at_boundaries_and_after_a_failure),
        lineup_test(the_dsns_strategy_decides_when_the_callback_declines_or_is_removed),
    };
    return run_tests_named(argc, argv, tests, lineup_start_server, fixture_stop);
}
