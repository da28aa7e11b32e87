/* turnout check and turnout watch, against a source and two replicas. */
#include "base/span.h"
#include "shell.h"
#include "support/certificates.h"
#include "support/fixture.h"
#include "support/galera.h"
#include "support/port.h"
#include "support/sandbox.h"

#include <stdlib.h>

#define LOGIN "UID=" ADMIN_USER "\nPWD=" ADMIN_PASSWORD "\n"
/* Long enough for any machine; no case waits for it. */
#define CHECK "turnout check --timeout 90 "

static struct certificate authority;

static int start_servers(void **state)
{
    (void)state;
    odbc_use_private_files();
    shell_prepare();
    authority = certificate_make("ca", NULL, NULL);
    struct certificate own = certificate_make("server", &authority, "DNS:other.invalid");
    char *options[] = {must_format("--ssl-cert=%s", own.file),
                       must_format("--ssl-key=%s", own.key_file), NULL};
    fixture_use_fleet(
        fleet_start((struct fleet_options){2, .options = (const char *const *)options}));
    certificate_free(&own);
    free(options[0]);
    free(options[1]);
    return 0;
}

static int restore(void **state)
{
    (void)state;
    fleet_restore(fleet);
    return 0;
}

static const char *host(int index)
{
    return fleet->servers[index]->host;
}

static void write_dsn(const char *keys)
{
    char *text = must_format("[d]\nDriver=Turnout\nSERVER=%s\n" LOGIN "%s", fleet->hosts, keys);
    shell_write("user.ini", text);
    shell_expect(0, "chmod 600 user.ini");
    free(text);
}

static void assert_printed(const char *format, ...) PRINTF_LIKE(1);

/* In the last output, with each run of spaces taken as one. */
static void assert_printed(const char *format, ...)
{
    char *kept = shell_output;
    for (const char *at = shell_output; *at; at++) {
        if (*at != ' ' || at[1] != ' ')
            *kept++ = *at;
    }
    *kept = '\0';
    va_list arguments;
    va_start(arguments, format);
    char *part = must_format_list(format, arguments);
    va_end(arguments);
    assert_contains(shell_output, part);
    assert_null(strstr(shell_output, ADMIN_PASSWORD));
    free(part);
}

static void a_healthy_group_is_described_and_exits_with_0(void **state)
{
    (void)state;
    write_dsn("haMode=replication");
    shell_expect(0, CHECK "d");
    int version = installation()->version;
    assert_printed("%s %s%d.%d.%d source writable TLSv1.", host(0),
                   installation()->is_mariadb ? "MariaDB " : "", version / 10000,
                   version / 100 % 100, version % 100);
    assert_printed("replica replica TLSv1.");
    assert_printed(
        " s -\n\nhaMode: replication\nWrites go to %s\nReads in read-only mode go to %s, "
        "%s\n\nAll is well.\n",
        host(0), host(1), host(2));
    assert_null(strchr(shell_output, '\033'));

    shell_expect(0,
                 CHECK "--json 'SERVER=%s;UID=app;PWD=app-secret;SSLMODE=DISABLED' | python3 -c '"
                       "import json; j = json.load(open(0)); h = j[\"hosts\"][1]; "
                       "print(j[\"status\"], j[\"mode\"], j[\"reads\"], h[\"configured_role\"], "
                       "h[\"tls\"], h[\"latency_ms\"] > 0)'",
                 fleet->hosts);
    assert_printed("ok failover ['%s'] secondary None True", host(0));
}

static void json_holds_each_host_the_routes_and_the_findings(void **state)
{
    (void)state;
    write_dsn("haMode=replication");
    int down = port_reserve();
    shell_expect(1, CHECK "--json 'DSN=d;SERVER=%s,%s,127.0.0.1:%d'", host(0), host(1), down);
    assert_printed("{\"status\":\"warning\",\"time\":");
    assert_printed("{\"address\":\"%s\",\"up\":true,\"version\":\"%s\",\"configured_role\":"
                   "\"source\",\"actual_role\":\"writable\",\"tls\":\"TLSv1.",
                   host(0), server_text(server, "SELECT @@version"));
    assert_printed("{\"address\":\"127.0.0.1:%d\",\"up\":false,", down);
    assert_printed("\"lag_seconds\":null,\"galera\":null,\"error\":\"");
    assert_printed("\"writes\":[\"%s\"],\"reads\":[\"%s\"],\"findings\":[{\"severity\":\"warning\","
                   "\"problem\":\"127.0.0.1:%d: ",
                   host(0), host(1), down);
    assert_printed("\"fix\":\"Start the server, or correct its name and port\"}]}\n");
}

static void a_jdbc_url_is_checked_as_it_stands(void **state)
{
    (void)state;
    shell_expect(0, CHECK "'jdbc:mysql:replication://%s/?user=admin&password=" ADMIN_PASSWORD "'",
                 fleet->hosts);
    assert_printed("haMode: replication\nWrites go to %s\n", host(0));
}

static void the_lag_is_what_the_replica_reports(void **state)
{
    (void)state;
    write_dsn("haMode=replication\nmaxReplicaLag=500");
    fleet_start_replication(fleet, 1, 3600);
    server_sql(server, "SET timestamp = UNIX_TIMESTAMP() - 1000; CREATE TABLE test.late (id INT);"
                       "SET timestamp = DEFAULT");
    wait_until(fleet_lag(fleet, 1) > 900);
    shell_expect(1, CHECK "d");
    assert_printed("%s is not within maxReplicaLag", host(1));
    shell_expect(0, CHECK "d | grep -E '^%s .* ms +[0-9]{3,4} s '", host(1));
    shell_expect(0, CHECK "--json d | grep -E '\"running\",\"lag_seconds\":[0-9]{3,4},'");
}

static void a_misspelt_key_and_wrong_roles_are_warnings_with_fixes(void **state)
{
    (void)state;
    write_dsn("haMode=replication\nmaxReplicaLg=1");
    server_set_read_only(fleet->servers[1], false);
    fleet_stop_replication(fleet, 1);
    shell_expect(1, CHECK "d");
    assert_printed("the nearest known key is maxReplicaLag");
    assert_printed("%s is listed as a replica, but is writable\n Fix: SET GLOBAL read_only=ON",
                   host(1));
    assert_printed("%s has stopped replicating", host(1));
    assert_printed("Two sources: %s and %s", host(0), host(1));
}

static void a_replica_in_a_hosts_file_is_left_out_where_it_would_get_writes(void **state)
{
    (void)state;
    shell_expect(0, "echo '%s, (host=127.0.0.1,port=%d,type=replica)' >typed", host(0),
                 fleet->servers[1]->port);
    write_dsn("haMode=loadbalance\nhostsFile=typed");
    shell_expect(0, CHECK "d");
    assert_printed("Reads in read-only mode go to %s\n", host(0));
}

static void a_group_with_no_source_is_a_failure(void **state)
{
    (void)state;
    write_dsn("haMode=replication");
    fleet_promote(fleet, 2);
    shell_expect(2, CHECK "d");
    assert_printed("%s should take writes, but is read-only", host(0));
    assert_printed("critical: No host takes writes");
    shell_expect(1, CHECK "'DSN=d;followPromotion=yes'");
    assert_printed("Writes go to %s\n", host(2));
}

static void a_refused_login_and_a_wrong_certificate_name_are_explained(void **state)
{
    (void)state;
    write_dsn("");
    shell_expect(2, CHECK "'DSN=d;PWD=" ADMIN_PASSWORD "2'");
    assert_printed("primary refused");
    assert_printed("Fix: Check UID and PWD");
    shell_expect(2, CHECK "'DSN=d;SSLMODE=VERIFY_IDENTITY;SSLCA=%s'", authority.file);
    assert_printed("primary refused");
    assert_printed("warning: %s: The server's certificate is not for the name", host(0));
    assert_null(strstr(shell_output, "Start the server"));
    shell_expect(0, CHECK "'DSN=d;SSLCA=%s'", authority.file);
}

static void a_host_that_turns_the_connection_away_is_not_down(void **state)
{
    (void)state;
    server_sql(server,
               "CREATE USER one WITH MAX_USER_CONNECTIONS 1; CREATE USER shut ACCOUNT LOCK");
    SQLHDBC only = odbc_connect("SERVER=%s;UID=one", host(0));
    shell_expect(2, CHECK "'SERVER=%s;UID=one'", host(0));
    odbc_close(only);
    assert_printed("source refused");
    assert_printed("raise the account's limit");
    shell_expect(2, CHECK "'SERVER=%s;UID=shut'", host(0));
    assert_printed("source refused");
    assert_printed("Fix: ALTER USER ... ACCOUNT UNLOCK");
    server_sql(server, "DROP USER one, shut");

    /* With no account for this address, the refusal comes in place of the greeting. */
    struct server *alone = server_start(NULL);
    server_sql(alone, "DROP USER IF EXISTS app, admin, root@'127.0.0.1'; FLUSH PRIVILEGES");
    shell_expect(2, CHECK "'SERVER=%s;UID=app'", alone->host);
    assert_printed("source refused");
    assert_printed("Fix: Create an account there");
    server_destroy(alone);
}

static void a_missing_user_is_named_once_and_a_missing_password_is_asked_for(void **state)
{
    (void)state;
    shell_expect(0, "printf '[d]\\nDriver=Turnout\\nSERVER=%s\\n' >user.ini", fleet->hosts);
    shell_expect(2, CHECK "d");
    assert_printed(
        "\n\nwarning: The login is refused, and the settings name no user\n Fix: turnout check");
    assert_printed("--password\ncritical: No host can be used\n");

    assert_int_equal(shell_on_terminal(CHECK "'DSN=d;UID=admin'", ADMIN_PASSWORD), 0);
    assert_printed("All is well");
    assert_int_equal(shell_on_terminal(CHECK "--json 'DSN=d;UID=admin'", ADMIN_PASSWORD), 2);
    assert_null(strstr(shell_expect(2, CHECK "'DSN=d;UID=admin'"), "Password"));
}

static void what_stops_the_driver_manager_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"\xEF\xBB\xBF[d]\nDriver=Turnout\n", "line 1 starts with a byte-order mark"},
        {"[a]\n\xEF\xBB\xBF[d]\nDriver=Turnout\n", "line 2 of"},
        {"# c\nMy DSNs\n[d]\nDriver=Turnout\n", "line 2 comes before any [section]"},
        {" [d]\nDriver=Turnout\n", "white space before the first ["},
        {"[d]\rDriver=Turnout\r", "carriage return alone"},
        {"[d]\nDriver={Turnout}\n", "braces or quotes on line 2"},
        {"[d]\n", "has no Driver line"},
        {"[d]\nDriver=Turnot\n", "No driver called 'Turnot' is registered"},
        {"[d]\nDriver=/none/libturnout.so\n", "is missing or unreadable"},
        {"[d]\nDriver=libother.so\n", "which is not Turnout"},
        {"[e]\nDriver=Turnout\n", "no DSN called 'd'"},
        {"[d]\nDriver=Turnout\nPORT=x\n", "PORT cannot be 'x'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text = must_format("%sSERVER=%s\n" LOGIN, cases[i][0], host(0));
        shell_write("user.ini", text);
        assert_contains(shell_expect(2, CHECK "d"), cases[i][1]);
        free(text);
    }
    write_dsn("");
    shell_expect(2, "iconv -t UTF-16 user.ini >wide.ini && ODBCINI=wide.ini " CHECK "d");
    assert_printed("wide.ini is in UTF-16");
}

static void a_line_past_the_driver_managers_limit_is_named_if_driver_follows_it(void **state)
{
    (void)state;
    static const char write[] =
        "printf '[d]\\n%s\\nSERVER=%%1000s%s\\n%s\\n" LOGIN "' '' >user.ini";
    shell_expect(0, write, "Driver=Turnout", host(0), "");
    assert_contains(shell_expect(0, CHECK "d"), "All is well");
    shell_expect(0, write, "", host(0), "Driver=Turnout");
    shell_expect(1, CHECK "d");
    assert_printed("unixODBC splits line 3 of");
}

static void a_password_that_every_user_can_read_is_a_note(void **state)
{
    (void)state;
    write_dsn("");
    shell_expect(0, "chmod o+r user.ini && " CHECK "d");
    assert_printed("user.ini holds a password, and every user can read it\n Fix: chmod");
}

static void keys_that_would_fail_every_connect_are_found(void **state)
{
    (void)state;
    write_dsn("");
    assert_contains(shell_expect(2, CHECK "'DSN=d;CHARSET=nope'"), "CHARSET: cannot use 'nope'");
    assert_contains(shell_expect(2, CHECK "'DSN=d;logFile=none/log'"), "cannot write logFile");
    shell_expect(0, CHECK "'DSN=d;CHARSET=latin1;logFile=unmade' && test ! -e unmade");
}

static void the_default_dsn_does_not_hide_a_misspelt_name(void **state)
{
    (void)state;
    write_dsn("");
    shell_expect(0, "sed -i 's/^.d.$/[Default]/' user.ini && " CHECK "default");
    assert_contains(shell_expect(2, CHECK "misspelt"), "no DSN called 'misspelt'");
    assert_contains(shell_expect(2, CHECK "''"), "no DSN called ''");
}

static void a_galera_node_shows_its_state_and_gets_no_work_unless_ready(void **state)
{
    (void)state;
    if (galera_obstacle()) {
        print_message("Skipped: %s\n", galera_obstacle());
        skip();
    }
    struct server *node = galera_start_alone();
    char *keys = must_format("SERVER=%s,%s;haMode=sequential;" APP_LOGIN, node->host, host(0));
    shell_expect(0, CHECK "'%s'", keys);
    assert_printed(" ms - Synced\n");
    assert_printed("Writes go to %s\n", node->host);

    server_sql(node, "SET GLOBAL wsrep_desync = ON");
    shell_expect(1, CHECK "'%s'", keys);
    assert_printed("The Galera state of %s is Donor/Desynced", node->host);
    assert_printed("Writes go to %s\n", node->host);
    shell_expect(2, CHECK "'galeraAllowedState=4;%s'", keys);
    server_sql(node, "SET GLOBAL wsrep_desync = OFF");

    server_sql(node, "SET GLOBAL wsrep_cluster_address = ''");
    shell_expect(1, CHECK "'%s'", keys);
    assert_printed("The Galera state of %s is Initialized", node->host);
    assert_printed("Writes go to %s\n", host(0));
    free(keys);
    server_destroy(node);
}

/* If hosts were tried in turn, the second would hear nothing for as long as the first is silent. */
static void every_host_is_tried_at_once(void **state)
{
    (void)state;
    struct relay *silent = fixture_relay();
    relay_set_door(silent, RELAY_NO_GREETING);
    char *keys = must_format("SERVER=%1$s,%1$s,%1$s", relay_host(silent));
    pid_t check =
        process_start((const char *[]){"turnout", "check", "--timeout=600", keys, NULL}, "log");
    wait_until(relay_counts(silent).connections == 3);
    process_kill(check);
    shell_expect(2, "turnout check --timeout 0.1 %s", keys);
    assert_printed("%s - primary down", relay_host(silent));
    free(keys);
}

/* The statement takes less than the default timeout. */
static void a_host_that_answers_after_the_timeout_is_down(void **state)
{
    (void)state;
    write_dsn("INITSTMT=DO SLEEP(3)");
    shell_expect(2, "turnout check --timeout 0.1 d");
    assert_printed("%s - primary down", host(0));
}

static void wait_for_line(const char *format, const char *name)
{
    char *line = must_format(format, name);
    wait_until(shell("grep -qF -- '%s' watched", line) == 0);
    free(line);
}

#define FROM_ZONE                                                                                  \
    "LD_PRELOAD=libresolv_wrapper.so RESOLV_WRAPPER_DISABLE_DEEPBIND=1 RESOLV_WRAPPER_HOSTS=zone "
#define SRV_DSN "'DSN=d;SERVER=_rw._tcp.db.test,_ro._tcp.db.test'"

static void write_zone(int source, int replica)
{
    shell_expect(
        0, "printf 'SRV _%%s._tcp.db.test 127.0.0.1 %%d 1 1\\n' rw %d ro %d >next && mv next zone",
        fleet->servers[source]->port, fleet->servers[replica]->port);
}

static void hosts_from_srv_records_are_checked_and_their_roles_watched(void **state)
{
    (void)state;
    if (shell("LD_PRELOAD=libresolv_wrapper.so env true") != 0 || shell_output[0]) {
        print_message("Skipped: libresolv_wrapper is missing\n");
        skip();
    }
    write_zone(0, 2);
    write_dsn("haMode=replication\ndnsSrv=1");
    shell_expect(0, FROM_ZONE CHECK SRV_DSN);
    assert_printed("Writes go to %s\nReads in read-only mode go to %s\n", host(0), host(2));

    pid_t watch = process_start(
        (const char *[]){
            "sh", "-c", FROM_ZONE "exec turnout watch --interval 0.05 --timeout 90 " SRV_DSN, NULL},
        "watched");
    wait_for_line("%s", "All is well");
    write_zone(2, 0);
    wait_for_line("%s should take writes", host(2));
    process_kill(watch);
    shell_expect(0, "rm watched");
}

static pid_t start_watch(const char *option, const char *file)
{
    return process_start(
        (const char *[]){"turnout", "watch", "d", "--interval=0.05", "--timeout=90", option, NULL},
        file);
}

static void watch_redraws_the_table_on_a_terminal(void **state)
{
    (void)state;
    static const char redrawn[] = "\033[H\033[J\033[1mHOST", interrupt[] = "\003";
    write_dsn("");
    shell_type_at("exec timeout --foreground 90 turnout watch d --interval 0.05 --timeout 90",
                  redrawn, interrupt);
    assert_contains(shell_output, redrawn);
}

static void watch_prints_each_change(void **state)
{
    (void)state;
    shell_expect(0, "turnout hosts add hosts %s && turnout hosts add hosts %s", host(0), host(1));
    write_dsn("haMode=replication\nhostsFile=hosts");
    pid_t watch = start_watch(NULL, "watched"), json = start_watch("--json", "json");
    pid_t daily = start_watch("--interval=86400", "daily");
    wait_for_line("%s", "All is well");
    wait_until(shell("grep -q 'All is well' daily && test -s json") == 0);
    server_kill(fleet->servers[1]);
    wait_for_line("%s: replica -> down", host(1));
    wait_for_line("Reads now go to %s", host(0));
    shell_expect(0, "turnout hosts add hosts %s", host(2));
    wait_for_line("%s: not listed -> replica", host(2));
    server_set_read_only(fleet->servers[0], true);
    wait_for_line("%s", "No host takes writes");
    wait_until(shell("grep -q '^{\"status\":\"critical\".*No host takes writes' json") == 0);
    server_set_read_only(fleet->servers[0], false);
    wait_for_line("No longer: %s", "No host takes writes");
    process_kill(watch);
    process_kill(json);
    process_kill(daily);
    assert_string_equal(shell_expect(0, "tail -n 1 daily"), "All is well.\n");
    assert_null(strchr(shell_expect(0, "cat watched"), '\033'));
    shell_expect(0, "python3 -c 'import json; [json.loads(line) for line in open(0)]' <json");
}

static void the_drivers_own_defaults_are_seen(void **state)
{
    (void)state;
    shell(CHECK "'DRIVER=Turnout Compatible;UID=x;SERVER=%s;" ADMIN_LOGIN "'", fleet->hosts);
    assert_printed("haMode: sequential\n");
    assert_printed(" writable TLSv1.");
    assert_printed(" replica TLSv1.");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_healthy_group_is_described_and_exits_with_0),
        cmocka_unit_test(json_holds_each_host_the_routes_and_the_findings),
        cmocka_unit_test(a_jdbc_url_is_checked_as_it_stands),
        cmocka_unit_test(a_refused_login_and_a_wrong_certificate_name_are_explained),
        cmocka_unit_test(a_host_that_turns_the_connection_away_is_not_down),
        cmocka_unit_test(a_missing_user_is_named_once_and_a_missing_password_is_asked_for),
        cmocka_unit_test(what_stops_the_driver_manager_is_named),
        cmocka_unit_test(a_line_past_the_driver_managers_limit_is_named_if_driver_follows_it),
        cmocka_unit_test(a_password_that_every_user_can_read_is_a_note),
        cmocka_unit_test(keys_that_would_fail_every_connect_are_found),
        cmocka_unit_test(the_default_dsn_does_not_hide_a_misspelt_name),
        cmocka_unit_test(a_galera_node_shows_its_state_and_gets_no_work_unless_ready),
        cmocka_unit_test(hosts_from_srv_records_are_checked_and_their_roles_watched),
        cmocka_unit_test(a_replica_in_a_hosts_file_is_left_out_where_it_would_get_writes),
        cmocka_unit_test(every_host_is_tried_at_once),
        cmocka_unit_test_teardown(a_misspelt_key_and_wrong_roles_are_warnings_with_fixes, restore),
        cmocka_unit_test_teardown(a_group_with_no_source_is_a_failure, restore),
        cmocka_unit_test_teardown(the_lag_is_what_the_replica_reports, restore),
        cmocka_unit_test(a_host_that_answers_after_the_timeout_is_down),
        cmocka_unit_test(watch_redraws_the_table_on_a_terminal),
        cmocka_unit_test(watch_prints_each_change),
        cmocka_unit_test(the_drivers_own_defaults_are_seen),
    };
    return run_tests_named(argc, argv, tests, start_servers, fixture_stop);
}
