/* What is new in MySQL 8 and 9, against the scripted server: logins, names, and error 4031. */
#include "support/odbc.h"
#include "support/sandbox.h"
#include "support/scripted_server.h"

#include <stdlib.h>

#define PLAIN "SSLMODE=DISABLED"

static struct certificate certificate;

static void log_in(const char *keys, const char *place)
{
    SQLHDBC dbc = odbc_connect("%s=%s;%s", place[0] == '/' ? "SOCKET" : "SERVER", place, keys);
    assert_string_equal(odbc_text(dbc, "SELECT @@version_comment"), "scripted");
    odbc_close(dbc);
}

static void expect_refusal(const char *keys, const char *host, const char *state, const char *part)
{
    SQLHDBC dbc = odbc_allocate();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s;%s", host, keys), state);
    assert_message(DBC, dbc, part);
    assert_null(strstr(odbc_diagnostics(SQL_HANDLE_DBC, dbc), APP_PASSWORD));
    odbc_close(dbc);
}

static void run_client(const struct scripted_server *server, const char *password, const char *tls,
                       const char *expected)
{
    char *script =
        must_format("mariadb --no-defaults --protocol=tcp -h 127.0.0.1 -P %d -u app -p%s "
                    "%s -Ne 'SELECT @@version' 2>&1 | grep -q '%s'",
                    server->port, password, tls, expected);
    process_run((const char *[]){"/bin/sh", "-c", script, NULL});
    free(script);
}

static void the_mariadb_client_agrees_with_the_scripted_server(void **state)
{
    (void)state;
    struct scripted_server *server =
        scripted_start((struct scripted_options){.certificate = &certificate});
    run_client(server, APP_PASSWORD, "--skip-ssl", "^8.4.3$");
    assert_int_equal(server->key_requests, 1);
    run_client(server, APP_PASSWORD, "--skip-ssl --compress", "^8.4.3$");
    assert_int_equal(server->full_checks, 1);
    server->is_warm = false;
    run_client(server, APP_PASSWORD, "--ssl", "^8.4.3$");
    assert_int_equal(server->full_checks, 2);
    assert_int_equal(server->key_requests, 1);
    run_client(server, "wrong", "--skip-ssl", "^ERROR 1045");
    scripted_destroy(server);
}

static void sha2_logs_in_cold_and_then_warm_by_every_route(void **state)
{
    (void)state;
    struct scripted_server *server =
        scripted_start((struct scripted_options){.certificate = &certificate});
    char *with_key = must_format(PLAIN ";RSAKEY=%s", server->key_file);
    const char *routes[][2] = {{"", server->host},
                               {PLAIN, server->socket},
                               {with_key, server->host},
                               {PLAIN ";GET_SERVER_PUBLIC_KEY=1", server->host},
                               {"DEFAULT_AUTH=mysql_native_password", server->host},
                               {PLAIN ";GET_SERVER_PUBLIC_KEY=1;DEFAULT_AUTH=client_ed25519;"
                                      "COMPRESSED_PROTO=1",
                                server->host}};
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        server->is_warm = false;
        log_in(routes[i][0], routes[i][1]);
        log_in(routes[i][0], routes[i][1]);
        assert_int_equal(server->full_checks, i + 1);
    }
    assert_int_equal(server->key_requests, 2);
    log_in(PLAIN, server->host);
    free(with_key);
    scripted_destroy(server);
}

static void a_cold_plain_login_fetches_no_key_unless_told_to(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start((struct scripted_options){0});
    expect_refusal("", server->host, "28000", "GET_SERVER_PUBLIC_KEY=1");
    expect_refusal("RSAKEY=/dev/null", server->host, "08001", "RSAKEY=/dev/null");
    assert_int_equal(server->key_requests, 0);
    expect_refusal("GET_SERVER_PUBLIC_KEY=1;UID=app;PWD=wrong", server->host, "28000",
                   "Access denied");
    char *long_password = must_format("GET_SERVER_PUBLIC_KEY=1;UID=app;PWD=%0214d", 0);
    expect_refusal(long_password, server->host, "28000", "too long");
    free(long_password);
    scripted_destroy(server);
}

static void a_switch_of_method_uses_its_own_nonce(void **state)
{
    (void)state;
    static const char *const methods[] = {"sha256_password", "caching_sha2_password"};
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        struct scripted_server *server = scripted_start((struct scripted_options){
            .method = methods[i], .password = "longer than the nonce, and caf\xC3\xA9"});
        for (int round = 0; round < 2; round++)
            log_in("UID=app;PWD=longer than the nonce, and caf\xC3\xA9;GET_SERVER_PUBLIC_KEY=1;"
                   "DEFAULT_AUTH=mysql_native_password",
                   server->host);
        assert_int_equal(server->key_requests, 2 - i);
        scripted_destroy(server);
    }
}

static void an_empty_password_needs_no_key(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start((struct scripted_options){.password = ""});
    log_in("UID=app", server->host);
    scripted_destroy(server);
}

static void a_failover_logs_in_to_a_cold_host(void **state)
{
    (void)state;
    static const char *const routes[] = {"SSLMODE=REQUIRED", PLAIN ";GET_SERVER_PUBLIC_KEY=1"};
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        struct scripted_server *first =
            scripted_start((struct scripted_options){.certificate = &certificate});
        struct scripted_server *second = scripted_start(
            (struct scripted_options){.certificate = &certificate, .version = "9.1.0"});
        first->is_warm = true;
        SQLHDBC dbc = odbc_connect("SERVER=%s,%s;%s", first->host, second->host, routes[i]);
        assert_string_equal(odbc_text(dbc, "SELECT @@version"), "8.4.3");
        scripted_destroy(first);
        assert_string_equal(odbc_text(dbc, "SELECT @@version"), "9.1.0");
        assert_int_equal(second->full_checks, 1);
        odbc_close(dbc);
        scripted_destroy(second);
    }
}

static void clear_text_is_sent_only_when_allowed_and_private(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start(
        (struct scripted_options){.method = "mysql_clear_password", .certificate = &certificate});
    expect_refusal("SSLMODE=REQUIRED", server->host, "28000", "ENABLE_CLEARTEXT_PLUGIN=1");
    expect_refusal(PLAIN ";ENABLE_CLEARTEXT_PLUGIN=1", server->host, "28000", "only over TLS");
    expect_refusal(PLAIN ";ENABLE_CLEARTEXT_PLUGIN=1;DEFAULT_AUTH=mysql_clear_password",
                   server->host, "28000", "only over TLS");
    log_in("ENABLE_CLEARTEXT_PLUGIN=1", server->host);
    log_in(PLAIN ";ENABLE_CLEARTEXT_PLUGIN=1", server->socket);
    scripted_destroy(server);
}

static void an_unknown_method_is_named(void **state)
{
    (void)state;
    struct scripted_server *server =
        scripted_start((struct scripted_options){.method = "authentication_kerberos_client"});
    expect_refusal("", server->host, "28000", "authentication_kerberos_client");
    expect_refusal("DEFAULT_AUTH=telepathy", server->host, "28000", "DEFAULT_AUTH");
    scripted_destroy(server);
}

static void only_the_new_names_are_used(void **state)
{
    (void)state;
    struct scripted_server *source = scripted_start((struct scripted_options){0});
    struct scripted_server *replica =
        scripted_start((struct scripted_options){.version = "9.1.0", .read_only = true});
    source->is_warm = replica->is_warm = true;
    /* The replica is seven seconds behind, which only the new column's name tells. */
    for (int allowed_lag = 5; allowed_lag <= 10; allowed_lag += 5) {
        SQLHDBC dbc = odbc_connect("SERVER=%s,%s;haMode=replication;maxReplicaLag=%d", source->host,
                                   replica->host, allowed_lag);
        assert_int_equal(odbc_get(dbc, SQL_ATTR_TXN_ISOLATION), SQL_TXN_REPEATABLE_READ);
        odbc_set(dbc, SQL_ATTR_TXN_ISOLATION, SQL_TXN_READ_COMMITTED);
        odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
        assert_string_equal(
            odbc_text(dbc, "SELECT @@version, @@transaction_isolation, @@transaction_read_only"),
            allowed_lag == 5 ? "8.4.3,READ-COMMITTED,1" : "9.1.0,READ-COMMITTED,1");
        odbc_close(dbc);
    }
    assert_int_equal(source->unknown_statements + replica->unknown_statements, 0);
    scripted_destroy(source);
    scripted_destroy(replica);
}

static atomic_uint idle_notices;
static atomic_uint inserts;

static void give_notice(struct scripted_session *session)
{
    session->sequence = 0;
    scripted_send_error(session, 4031, "HY000",
                        "The client was disconnected by the server because of inactivity.");
    session->ended = true;
    idle_notices++;
}

/* The notice comes after "DO 'idle'", or crosses the first INSERT on its way. */
static bool time_out(struct scripted_session *session, struct span request)
{
    bool is_insert = scripted_query_has(request, "INSERT");
    if (scripted_query_has(request, "idle")) {
        scripted_send_ok(session);
    } else if (!is_insert || idle_notices > 0) {
        inserts += is_insert;
        return false;
    }
    give_notice(session);
    return true;
}

static void an_idle_disconnect_is_not_seen_and_a_write_runs_once(void **state)
{
    (void)state;
    struct scripted_server *server =
        scripted_start((struct scripted_options){.on_command = time_out});
    server->is_warm = true;
    for (int crosses = 0; crosses < 2; crosses++) {
        SQLHDBC dbc = odbc_connect("SERVER=%s", server->host);
        idle_notices = inserts = 0;
        if (!crosses) {
            odbc_exec(dbc, "DO 'idle'");
            wait_until(idle_notices == 1);
        }
        odbc_exec(dbc, "INSERT INTO t VALUES (1)");
        assert_int_equal(idle_notices, 1);
        assert_int_equal(inserts, 1);
        odbc_close(dbc);
    }
    scripted_destroy(server);
}

static void a_proxy_without_the_newer_capabilities_works(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start((struct scripted_options){
        .without = WIRE_CAN_DEPRECATE_EOF | WIRE_CAN_SESSION_TRACK | WIRE_CAN_ATTRIBUTES |
                   WIRE_CAN_LONG_AUTH_DATA | WIRE_CAN_COMPRESS});
    log_in("GET_SERVER_PUBLIC_KEY=1;COMPRESSED_PROTO=1", server->host);
    wait_until(server->goodbyes == 1);
    scripted_destroy(server);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_mariadb_client_agrees_with_the_scripted_server),
        cmocka_unit_test(sha2_logs_in_cold_and_then_warm_by_every_route),
        cmocka_unit_test(a_cold_plain_login_fetches_no_key_unless_told_to),
        cmocka_unit_test(a_switch_of_method_uses_its_own_nonce),
        cmocka_unit_test(an_empty_password_needs_no_key),
        cmocka_unit_test(a_failover_logs_in_to_a_cold_host),
        cmocka_unit_test(clear_text_is_sent_only_when_allowed_and_private),
        cmocka_unit_test(an_unknown_method_is_named),
        cmocka_unit_test(only_the_new_names_are_used),
        cmocka_unit_test(an_idle_disconnect_is_not_seen_and_a_write_runs_once),
        cmocka_unit_test(a_proxy_without_the_newer_capabilities_works),
    };
    certificate = certificate_make("server", NULL, NULL);
    int result = run_tests_named(argc, argv, tests, NULL, NULL);
    certificate_free(&certificate);
    return result;
}
