/* Host lists that change under running connections: groups, and a hosts file. */
#include "base/span.h"
#include "support/c_text.h"
#include "support/lineup.h"
#include "support/sandbox.h"

#include <sqlucode.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A group lasts as long as the process, so each case names its own after its first host. */
static SQLHDBC join(const char *keys, int host_count)
{
    size_t size = 0;
    for (int i = 0; i < host_count; i++)
        size += strlen(lineup.host[i]) + (i > 0);
    return lineup_connect("%s;%sConnectionGroup=group %s;SERVER=%.*s", keys,
                          strstr(keys, "replication") ? "replication" : "loadBalance",
                          lineup.host[0], (int)size, lineup.hosts);
}

static SQLRETURN try_edit(SQLHDBC dbc, SQLINTEGER attribute, const char *host)
{
    return SQLSetConnectAttr(dbc, attribute, (SQLPOINTER)host, SQL_NTS);
}

static void edit(SQLHDBC dbc, SQLINTEGER attribute, int index)
{
    assert_returns(DBC, dbc, try_edit(dbc, attribute, lineup.host[index]), SQL_SUCCESS);
}

/* Such as "02": the hosts that answer a run of reads. */
static const char *hosts_used(SQLHDBC dbc)
{
    static char text[LINEUP_SIZE + 1];
    bool used[LINEUP_SIZE] = {false};
    for (int i = 0; i < 2 * LINEUP_SIZE; i++)
        used[lineup_read(dbc)] = true;
    char *end = text;
    for (int i = 0; i < LINEUP_SIZE; i++) {
        if (used[i])
            *end++ = (char)('0' + i);
    }
    *end = '\0';
    return text;
}

static void an_edit_reaches_every_connection_of_the_group_and_no_other(void **state)
{
    (void)state;
    SQLHDBC editor = join(BALANCED, 2);
    SQLHDBC member = join(BALANCED, 2);
    SQLHDBC outsider = lineup_connect(BALANCED "SERVER=%s,%s", lineup.host[0], lineup.host[1]);
    edit(editor, TURNOUT_ATTR_ADD_HOST, 2);
    assert_string_equal(hosts_used(member), "012");
    edit(editor, TURNOUT_ATTR_REMOVE_HOST, 0);
    assert_string_equal(hosts_used(member), "12");
    assert_string_equal(hosts_used(editor), "12");
    assert_string_equal(hosts_used(join(BALANCED, 2)), "12");
    wait_until(lineup_open_links(0) <= 1);
    assert_string_equal(hosts_used(outsider), "01");
}

static void a_removed_host_is_left_only_at_a_boundary(void **state)
{
    (void)state;
    SQLHDBC dbc = join("haMode=sequential;loadBalanceHostRemovalGracePeriod=600000", 3);
    odbc_set(dbc, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
    edit(dbc, TURNOUT_ATTR_REMOVE_HOST, 0);
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (2)");
    assert_int_equal(lineup_read(dbc), 0);
    assert_returns(DBC, dbc, SQLEndTran(SQL_HANDLE_DBC, dbc, SQL_COMMIT), SQL_SUCCESS);
    assert_int_equal(lineup_read(dbc), 1);
    assert_string_equal(lineup_ids(server), "1;2");
    wait_until(lineup_open_links(0) == 0);
}

static void past_the_grace_period_a_removed_host_is_cut(void **state)
{
    (void)state;
    const char *keys = "haMode=sequential;loadBalanceHostRemovalGracePeriod=100";
    SQLHDBC waiting = join(keys, 3);
    SQLHDBC idle = join(keys, 3);
    SQLHDBC pinned = join(keys, 3);
    odbc_exec(waiting, "BEGIN");
    odbc_exec(idle, "BEGIN");
    odbc_exec(idle, "INSERT INTO t (id) VALUES (1)");
    odbc_exec(pinned, "SET @gone = 1");
    edit(idle, TURNOUT_ATTR_REMOVE_HOST, 0);

    SQLHSTMT stmt = odbc_statement(waiting);
    assert_fails(STMT, stmt, odbc_try(stmt, "DO SLEEP(60)"), "25S03");
    assert_message(STMT, stmt, "loadBalanceHostRemovalGracePeriod");
    stmt = odbc_statement(idle);
    assert_fails(STMT, stmt, odbc_try(stmt, "COMMIT"), "25S03");
    assert_record(STMT, stmt, 1, "25S03", TURNOUT_ERROR_ROLLED_BACK);
    stmt = odbc_statement(pinned);
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT @gone"), "08S02");
    assert_int_equal(lineup_read(pinned), 1);
    assert_string_equal(lineup_ids(server), "");
}

static void a_removed_hosts_links_leave_the_pool(void **state)
{
    (void)state;
    SQLHDBC dbc = join("haMode=sequential;pooling=true;minimumPoolSize=5", 3);
    lineup_close(join("haMode=sequential;pooling=true;minimumPoolSize=5", 3));
    edit(dbc, TURNOUT_ATTR_REMOVE_HOST, 0);
    assert_int_equal(lineup_read(dbc), 1);
    wait_until(lineup_open_links(0) == 0);
}

static void a_promoted_replica_takes_the_writes_and_the_old_source_reads(void **state)
{
    (void)state;
    SQLHDBC writer = join("haMode=replication", 2);
    SQLHDBC reader = join("haMode=replication;accessMode=readOnly", 2);
    edit(writer, TURNOUT_ATTR_PROMOTE_HOST, 1);
    odbc_exec(writer, "INSERT INTO t (id) VALUES (1)");
    assert_int_equal(lineup_index_of(writer), 1);
    assert_int_equal(lineup_read(reader), 0);

    edit(writer, TURNOUT_ATTR_ADD_HOST, 2);
    edit(writer, TURNOUT_ATTR_REMOVE_HOST, 0);
    assert_int_equal(lineup_read(reader), 2);
    assert_string_equal(hosts_used(writer), "1");
}

static void under_failover_a_promoted_host_becomes_the_primary(void **state)
{
    (void)state;
    SQLHDBC on_primary = join("haMode=failover", 3);
    lineup_kill(0);
    SQLHDBC on_secondary = join("haMode=failover", 3);
    lineup_mend(0);
    edit(on_secondary, TURNOUT_ATTR_PROMOTE_HOST, 1);
    odbc_exec(on_secondary, "INSERT INTO t (id) VALUES (1)");
    odbc_exec(on_primary, "INSERT INTO t (id) VALUES (2)");
    assert_int_equal(lineup_index_of(on_secondary), 1);
    assert_int_equal(lineup_index_of(on_primary), 1);
}

static void bad_edits_are_refused_and_change_nothing(void **state)
{
    (void)state;
    SQLHDBC dbc = join("haMode=replication", 2);
    const struct {
        SQLINTEGER attribute;
        const char *host, *complaint;
    } edits[] = {
        {TURNOUT_ATTR_ADD_HOST, lineup.host[1], "already"},
        {TURNOUT_ATTR_ADD_HOST, "127.0.0.1:port", "port"},
        {TURNOUT_ATTR_ADD_HOST, "127.0.0.1:1,127.0.0.1:2", "one host"},
        {TURNOUT_ATTR_ADD_HOST, "", "host"},
        {TURNOUT_ATTR_REMOVE_HOST, lineup.host[2], "not in the group"},
        {TURNOUT_ATTR_REMOVE_HOST, lineup.host[0], "last source"},
        {TURNOUT_ATTR_PROMOTE_HOST, lineup.host[2], "not in the group"},
    };
    for (size_t i = 0; i < COUNT_OF(edits); i++) {
        assert_fails(DBC, dbc, try_edit(dbc, edits[i].attribute, edits[i].host), "HY024");
        assert_message(DBC, dbc, edits[i].complaint);
    }
    assert_string_equal(hosts_used(dbc), "0");

    dbc = lineup_connect(BALANCED);
    assert_fails(DBC, dbc, try_edit(dbc, TURNOUT_ATTR_REMOVE_HOST, lineup.host[0]), "HY011");
    assert_message(DBC, dbc, "loadBalanceConnectionGroup");
}

static void a_replica_is_not_used_where_it_would_get_writes(void **state)
{
    (void)state;
    SQLHDBC dbc = join(BALANCED, 2);
    char replica[64];
    must_print(replica, sizeof replica, "(host=127.0.0.1,port=%d,type=replica)",
               relay_port(lineup.relays[2]));
    assert_ok(DBC, dbc, try_edit(dbc, TURNOUT_ATTR_ADD_HOST, replica));
    assert_string_equal(hosts_used(dbc), "01");
}

static void text_attributes_work_narrow_and_wide_on_a_wide_connection(void **state)
{
    (void)state;
    char *keys = must_format("DRIVER=" DRIVER_PATH ";" APP_LOGIN ";haMode=sequential;"
                             "loadBalanceConnectionGroup=%s;SERVER=%s",
                             lineup.host[0], lineup.hosts);
    SQLWCHAR wide[512];
    c_text_recode("UTF-16LE", "UTF-8", keys, strlen(keys), wide, sizeof wide);
    free(keys);
    SQLHDBC dbc = lineup_allocate();
    assert_ok(DBC, dbc,
              SQLDriverConnectW(dbc, NULL, wide, SQL_NTS, NULL, 0, NULL, SQL_DRIVER_NOPROMPT));
    SQLINTEGER size = 0;
    assert_ok(DBC, dbc,
              SQLGetConnectAttrW(dbc, TURNOUT_ATTR_CURRENT_HOST, wide, sizeof wide, &size));
    assert_int_equal(size, strlen(lineup.host[0]) * sizeof *wide);
    assert_ok(DBC, dbc, SQLSetConnectAttrW(dbc, TURNOUT_ATTR_REMOVE_HOST, wide, size));
    assert_string_equal(lineup_status(dbc, "mode"), "sequential");
    odbc_exec(dbc, "DO 1");
    assert_string_equal(lineup_status(dbc, "host"), lineup.host[1]);
}

static char hosts_file[256];

/* Replaces the case's file as a whole, as an operator should. */
static void write_hosts(const char *first, const char *second)
{
    must_print(hosts_file, sizeof hosts_file, "%s/hosts-%d", sandbox_folder(),
               relay_port(lineup.relays[0]));
    char *text = must_format("# the shop's servers\r\n%s\r\n%s\r\n", first, second);
    sandbox_replace(strrchr(hosts_file, '/') + 1, text);
    free(text);
}

static void a_changed_hosts_file_is_followed(void **state)
{
    (void)state;
    write_hosts(lineup.host[0], lineup.host[1]);
    SQLHDBC dbc = lineup_connect(BALANCED "hostsFile=%s", hosts_file);
    assert_string_equal(hosts_used(dbc), "01");
    write_hosts(lineup.host[2], lineup.host[1]);
    assert_string_equal(hosts_used(dbc), "12");
    wait_until(lineup_open_links(0) == 0);
    free(sandbox_write(strrchr(hosts_file, '/') + 1, "a", lineup.host[0]));
    assert_string_equal(hosts_used(dbc), "012");
    assert_fails(DBC, dbc, try_edit(dbc, TURNOUT_ATTR_REMOVE_HOST, lineup.host[0]), "HY011");
}

static void a_bad_hosts_file_leaves_the_last_good_list_in_force(void **state)
{
    (void)state;
    write_hosts(lineup.host[0], lineup.host[1]);
    SQLHDBC dbc = lineup_connect(BALANCED "hostsFile=%s", hosts_file);
    const char *const bad[][2] = {
        {"", ""},
        {lineup.host[2], "127.0.0.1:99999"},
        {lineup.host[2], "(host=127.0.0.1"},
    };
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        write_hosts(bad[i][0], bad[i][1]);
        assert_string_equal(hosts_used(dbc), "01");
    }
    assert_int_equal(unlink(hosts_file), 0);
    assert_string_equal(hosts_used(dbc), "01");
    assert_string_equal(hosts_used(lineup_connect(BALANCED "hostsFile=%s", hosts_file)), "01");
    write_hosts(lineup.host[2], "");
    assert_string_equal(hosts_used(dbc), "2");
}

static void with_no_good_list_yet_the_connect_names_the_file(void **state)
{
    (void)state;
    write_hosts(lineup.host[0], "127.0.0.1:99999");
    SQLHDBC dbc = lineup_allocate();
    assert_returns(DBC, dbc, lineup_try_connect(dbc, "hostsFile=%s", hosts_file), SQL_ERROR);
    assert_message(DBC, dbc, hosts_file);
    write_hosts(lineup.host[0], lineup.host[1]);
    assert_int_equal(lineup_read(lineup_connect("hostsFile=%s", hosts_file)), 0);
}

static void search_or_name_a_new_host(int number)
{
    if (number == 0) {
        odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
        return;
    }
    wait_until(lineup_connections(0) > 1);
    write_hosts(lineup.host[2], lineup.host[1]);
}

static void a_search_in_progress_sees_the_file_change(void **state)
{
    (void)state;
    write_hosts(lineup.host[0], lineup.host[1]);
    lineup_reconnect("haMode=replication;hostsFile=%s", hosts_file);
    relay_set_door(lineup.relays[0], RELAY_HANG_UP);
    relay_strike(lineup.relays[0], RELAY_CUT_LINK);
    run_together(2, search_or_name_a_new_host);
    assert_int_equal(lineup_index_of(dbc), 2);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        lineup_test(an_edit_reaches_every_connection_of_the_group_and_no_other),
        lineup_test(a_removed_host_is_left_only_at_a_boundary),
        lineup_test(past_the_grace_period_a_removed_host_is_cut),
        lineup_test(a_removed_hosts_links_leave_the_pool),
        lineup_test(a_promoted_replica_takes_the_writes_and_the_old_source_reads),
        lineup_test(under_failover_a_promoted_host_becomes_the_primary),
        lineup_test(bad_edits_are_refused_and_change_nothing),
        lineup_test(a_replica_is_not_used_where_it_would_get_writes),
        lineup_test(text_attributes_work_narrow_and_wide_on_a_wide_connection),
        lineup_test(a_changed_hosts_file_is_followed),
        lineup_test(a_bad_hosts_file_leaves_the_last_good_list_in_force),
        lineup_test(with_no_good_list_yet_the_connect_names_the_file),
        lineup_test(a_search_in_progress_sees_the_file_change),
    };
    return run_tests_named(argc, argv, tests, lineup_start_server, fixture_stop);
}
