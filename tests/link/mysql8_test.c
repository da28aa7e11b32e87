/* What is new in MySQL 8 and 9: SHA-2 logins, further factors, zstd, names, and error 4031. */
#include "logins.h"
#include "support/fixture.h"
#include "support/sandbox.h"
#include "support/scripted_server.h"

#include <stdio.h>

#define FETCH_KEY PLAIN ";GET_SERVER_PUBLIC_KEY=1"

static void empty_the_cache(struct server *which)
{
    server_sql(which, "FLUSH LOCAL PRIVILEGES");
}

static void sha2_logs_in_cold_by_every_route_and_then_needs_none(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER awkward IDENTIFIED BY '" AWKWARD "'");
    char *with_key = must_format(PLAIN ";RSAKEY=%s/data/public_key.pem", server->folder);
    const char *routes[][2] = {{"", server->host},
                               {PLAIN, server->socket},
                               {with_key, server->host},
                               {FETCH_KEY, server->host},
                               {"DEFAULT_AUTH=mysql_native_password", server->host},
                               {FETCH_KEY ";DEFAULT_AUTH=mysql_native_password", server->host},
                               {FETCH_KEY ";DEFAULT_AUTH=parsec;COMPRESSED_PROTO=1", server->host}};
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        empty_the_cache(server);
        expect_no_login(server->host, PLAIN ";UID=awkward;PWD=" AWKWARD, "28000",
                        "GET_SERVER_PUBLIC_KEY=1");
        expect_login(routes[i][1], "awkward", AWKWARD, routes[i][0]);
        expect_login(routes[i][1], "awkward", AWKWARD, routes[i][0]);
        expect_login(server->host, "awkward", AWKWARD, PLAIN);
    }
    free(with_key);
}

static void a_bad_key_or_password_is_named(void **state)
{
    (void)state;
    empty_the_cache(server);
    expect_no_login(server->host, APP_LOGIN ";" PLAIN ";RSAKEY=/dev/null", "08001",
                    "RSAKEY=/dev/null");
    expect_no_login(server->host, FETCH_KEY ";UID=app;PWD=wrong-secret", "28000", "Access denied");
    char *long_password = must_format(FETCH_KEY ";UID=app;PWD=%01000d", 0);
    expect_no_login(server->host, long_password, "28000", "too long");
    free(long_password);
}

static void an_empty_password_needs_no_key(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER blank");
    expect_login(server->host, "blank", "", PLAIN);
}

static void a_failover_logs_in_to_a_cold_host(void **state)
{
    (void)state;
    static const char *const routes[] = {"SSLMODE=REQUIRED", FETCH_KEY};
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        struct relay *relay = relay_start(server->address, server->port);
        fixture_connect("SERVER=%s,%s;%s", relay_host(relay), fleet->servers[1]->host, routes[i]);
        assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), server->id);
        empty_the_cache(fleet->servers[1]);
        expect_no_login(fleet->servers[1]->host, APP_LOGIN ";" PLAIN, "28000", "in full");
        relay_strike(relay, RELAY_CUT_HOST);
        assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), fleet->servers[1]->id);
        fixture_close(NULL);
        relay_destroy(relay);
    }
}

#define FACTOR " AND IDENTIFIED WITH factor AS "

static void each_factor_takes_its_own_password(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER two IDENTIFIED BY 'a-secret'" FACTOR "'b-secret';"
                       "CREATE USER three IDENTIFIED BY 'a-secret'" FACTOR "'b-secret'" FACTOR
                       "'c-secret'");
    const char *host = server->host;
    for (int is_cached = 0; is_cached < 2; is_cached++) {
        expect_login(host, "two", "a-secret", CLEARTEXT ";PWD2=b-secret");
        expect_login(host, "three", "a-secret", CLEARTEXT ";PWD2=b-secret;PWD3=c-secret");
    }
    expect_login(server->socket, "three", "",
                 CLEARTEXT
                 ";COMPRESSED_PROTO=1;PWD1=a-secret;PASSWORD2=b-secret;PASSWORD3=c-secret");
    expect_login(host, "three", "",
                 CLEARTEXT ";URL=jdbc:mysql://unused/?password1=a-secret&password2=b-secret&"
                           "password3=c-secret");
    expect_login(host, APP_USER, APP_PASSWORD, "PWD2=spare-secret");

    expect_advice(host, CLEARTEXT ";UID=two;PWD=a-secret;PWD2=x-secret",
                  "Fix: Check UID, PWD, PWD2");
    expect_advice(host, CLEARTEXT ";UID=two;PWD=a-secret;PWD2=b-secret", "writable");
    static const char *const refusals[][2] = {
        {CLEARTEXT ";PWD=a-secret", "Set PWD2"},
        {CLEARTEXT ";PWD=a-secret;PWD2=b-secret", "Set PWD3"},
        {CLEARTEXT ";PWD=x-secret;PWD2=b-secret;PWD3=c-secret", "Access denied"},
        {CLEARTEXT ";PWD=a-secret;PWD2=c-secret;PWD3=b-secret", "Access denied"},
        {CLEARTEXT ";PWD=a-secret;PWD2=b-secret;PWD3=x-secret", "Access denied"},
        {CLEARTEXT ";PWD=a-secret;PWD2='b-secret';PWD3=c-secret", "quotes round PWD2"},
        {"PWD=a-secret;PWD2=b-secret;PWD3=c-secret", CLEARTEXT},
        {CLEARTEXT ";" FETCH_KEY ";PWD=a-secret;PWD2=b-secret;PWD3=c-secret", "only over TLS"},
    };
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        char *keys = must_format("UID=three;%s", refusals[i][0]);
        expect_no_login(host, keys, "28000", refusals[i][1]);
        free(keys);
    }
}

static void a_pooled_link_is_not_had_without_every_factor(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER pooled IDENTIFIED BY 'a-secret'" FACTOR "'b-secret'");
    expect_login(server->host, "pooled", "a-secret", CLEARTEXT ";pooling=1;PWD2=b-secret");
    expect_no_login(server->host, CLEARTEXT ";pooling=1;UID=pooled;PWD=a-secret;PWD2=x-secret",
                    "28000", "Access denied");
}

static void zstd_is_preferred_among_what_the_server_allows(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"zlib,zstd,uncompressed", "zstd"},
                                           {"zlib", "zlib"},
                                           {"uncompressed", ""},
                                           {"zstd", "zstd"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        server_sql(server, "SET GLOBAL protocol_compression_algorithms = '%s'", cases[i][0]);
        fixture_connect("COMPRESSED_PROTO=1");
        assert_string_equal(odbc_session_status(dbc, "Compression_algorithm"), cases[i][1]);
        assert_int_equal(odbc_integer(dbc, "SELECT LENGTH('%09000d')", 0), 9000);
        assert_int_equal(strspn(odbc_text(dbc, "SELECT REPEAT('z', 9000)"), "z"), 9000);
    }
    expect_no_login(server->host, "", "08001", "Set COMPRESSED_PROTO=1");
}

static int allow_any_compression(void **state)
{
    server_sql(server, "SET GLOBAL protocol_compression_algorithms = DEFAULT");
    return fixture_close(state);
}

static void the_new_names_of_variables_and_columns_are_used(void **state)
{
    (void)state;
    fleet_wait_replicated(fleet);
    /* Only the new name of a column tells that the replica is not behind. */
    fixture_connect("SERVER=%s;haMode=replication;maxReplicaLag=60", fleet->hosts);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_TXN_ISOLATION), SQL_TXN_REPEATABLE_READ);
    odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_COMMITTED);
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), fleet->servers[1]->id);
    assert_string_equal(odbc_text(dbc, "SELECT @@transaction_isolation, @@transaction_read_only"),
                        "READ-COMMITTED,1");
}

static void an_idle_disconnect_is_not_seen_and_a_write_runs_once(void **state)
{
    (void)state;
    server_sql(server, "CREATE TABLE test.idle (n INT)");
    fixture_connect("%s", "");
    char *is_ours = must_format("id = %s", odbc_text(dbc, "SELECT CONNECTION_ID()"));
    odbc_exec(dbc, "SET wait_timeout = 1");
    wait_until(server_sessions(server, is_ours) == 0);
    odbc_exec(dbc, "INSERT INTO idle VALUES (1)");
    assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM test.idle"), 1);
    free(is_ours);
}

static atomic_uint inserts;

static bool give_notice_at_first_insert(struct scripted_session *session, struct span request)
{
    if (!scripted_query_has(request, "INSERT") || inserts++ > 0)
        return false;
    session->sequence = 0;
    scripted_send_error(session, 4031, "HY000",
                        "The client was disconnected by the server because of inactivity.");
    session->ended = true;
    return true;
}

/* No real server can be timed to do this. */
static void a_write_that_crosses_the_notice_of_an_idle_disconnect_is_sent_again(void **state)
{
    (void)state;
    struct scripted_server *scripted =
        scripted_start((struct scripted_options){.on_command = give_notice_at_first_insert});
    fixture_connect("SERVER=%s", scripted->host);
    odbc_exec(dbc, "INSERT INTO t VALUES (1)");
    assert_int_equal(inserts, 2);
    scripted_destroy(scripted);
}

static int start(void **state)
{
    (void)state;
    /* The server has one folder for plugins, and needs some of its own. */
    process_run((const char *[]){"/bin/sh", "-c",
                                 "mkdir \"$0\"/plugins && ln -s \"$1\"/* \"$2\" \"$0\"/plugins",
                                 sandbox_folder(), installation()->plugins,
                                 BUILD_FOLDER "/tests/link/factor_plugin.so", NULL});
    char *plugins = must_format("--plugin-dir=%s/plugins", sandbox_folder());
    const char *options[] = {plugins, "--plugin-load-add=factor_plugin.so", NULL};
    fixture_use_fleet(
        fleet_start((struct fleet_options){.replicas = 1, .options = options, .stock_tls = true}));
    free(plugins);
    return 0;
}

#define closing_test(name) cmocka_unit_test_teardown(name, fixture_close)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        closing_test(sha2_logs_in_cold_by_every_route_and_then_needs_none),
        closing_test(a_bad_key_or_password_is_named),
        closing_test(an_empty_password_needs_no_key),
        closing_test(a_failover_logs_in_to_a_cold_host),
        closing_test(each_factor_takes_its_own_password),
        closing_test(a_pooled_link_is_not_had_without_every_factor),
        cmocka_unit_test_teardown(zstd_is_preferred_among_what_the_server_allows,
                                  allow_any_compression),
        closing_test(the_new_names_of_variables_and_columns_are_used),
        closing_test(an_idle_disconnect_is_not_seen_and_a_write_runs_once),
        closing_test(a_write_that_crosses_the_notice_of_an_idle_disconnect_is_sent_again),
    };
    if (!installation()->is_mysql8) {
        puts("Needs MySQL 8 or later");
        return EXIT_SKIPPED;
    }
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
