/* A stock MariaDB 11.4 or later proves its self-signed certificate through the password. */
#include "logins.h"
#include "support/fixture.h"
#include "support/port.h"
#include "support/scripted_server.h"

#include <stdio.h>
#include <unistd.h>

#define VERIFY "SSLVERIFY=1"

static const char *const users[] = {"native", "parsec", "second",
#ifdef TURNOUT_HAVE_SODIUM
                                    "ed25519"
#endif
};
static struct certificate stranger;

static void each_method_verifies_in_each_mode(void **state)
{
    (void)state;
    static const char *const modes[] = {VERIFY, VERIFY ";SSLMODE=REQUIRED",
                                        VERIFY ";TLSVERSION=TLSv1.2", VERIFY ";COMPRESSED_PROTO=1",
                                        VERIFY ";DEFAULT_AUTH=sha256_password"};
    for (size_t i = 0; i < COUNT_OF(users) * COUNT_OF(modes); i++)
        expect_login(server->host, users[i % COUNT_OF(users)], AWKWARD, modes[i / COUNT_OF(users)]);
    expect_login(server->socket, "native", AWKWARD, VERIFY);
}

static void a_connection_outlasts_the_new_certificate_of_a_restart(void **state)
{
    (void)state;
    fixture_connect(VERIFY);
    server_restart(server);
    assert_contains(odbc_session_status(dbc, "Ssl_version"), "TLS");
}

static void a_timeout_is_sent_on_a_verified_link(void **state)
{
    (void)state;
    fixture_connect(VERIFY);
    long long session = odbc_integer(dbc, "SELECT CONNECTION_ID()");
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_QUERY_TIMEOUT, (SQLPOINTER)1, 0));
    assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 1 FROM (SELECT SLEEP(60)) s"), "HYT00");
    assert_int_equal(odbc_integer(dbc, "SELECT CONNECTION_ID()"), session);
}

static void a_named_ca_or_pin_is_never_bypassed(void **state)
{
    (void)state;
    char *pin = certificate_fingerprint(&stranger, EVP_sha256());
    const char *const cases[][3] = {{"SSLCA", stranger.file, "not trusted"},
                                    {"SSLCAPATH", server->folder, "not trusted"},
                                    {"SSLCRLPATH", server->folder, "not trusted"},
                                    {"TLSPEERFP", pin, "pinned"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_login(server->host, APP_USER, APP_PASSWORD, VERIFY);
        char *keys = must_format(VERIFY ";%s=%s", cases[i][0], cases[i][1]);
        expect_no_login(server->host, keys, "08001", cases[i][2]);
        free(keys);
    }
    free(pin);
}

static void an_empty_password_proves_nothing(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER blank");
    expect_login(server->host, APP_USER, APP_PASSWORD, VERIFY);
    expect_no_login(server->host, VERIFY ";UID=blank", "08001", "must not be empty");
}

static void a_wrong_password_is_sent_once_to_each_host(void **state)
{
    (void)state;
    char *hosts = must_format("%s,%s", server->host, relay_host(fixture_relay()));
    long long before = server_status(server, "Access_denied_errors");
    expect_no_login(hosts, VERIFY ";UID=app;PWD=wrong-secret", "28000", "Check UID, PWD");
    assert_int_equal(server_status(server, "Access_denied_errors") - before, 2);
    expect_advice(server->host, VERIFY ";UID=app;PWD=wrong-secret", " refused ");
    free(hosts);
}

/* The man in the middle ends TLS with a certificate of his own, and passes every packet on. */
static _Thread_local struct scripted_session upstream;
static atomic_uint logins_passed;

static void pass_on(struct scripted_session *to, struct span packet)
{
    if (packet.data)
        scripted_send(to, packet);
    else
        to->ended = true;
}

static bool pass_greeting(struct scripted_session *session, struct span request)
{
    (void)request;
    upstream = (struct scripted_session){.descriptor = port_connect(server->address, server->port)};
    pass_on(session, scripted_receive(&upstream));
    return true;
}

static bool pass_login(struct scripted_session *session, struct span login)
{
    enum {
        TLS_REQUEST_SIZE = 32
    };
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    scripted_send(&upstream, (struct span){login.data, TLS_REQUEST_SIZE});
    upstream.tls = SSL_new(context);
    SSL_set_fd(upstream.tls, upstream.descriptor);
    upstream.ended = SSL_connect(upstream.tls) != 1;
    for (struct span packet = login; packet.data; packet = scripted_receive(session)) {
        pass_on(&upstream, packet);
        packet = scripted_receive(&upstream);
        bool is_ok = wire_packet_is(packet, WIRE_MARKER_OK);
        logins_passed += is_ok;
        pass_on(session, packet);
        if (is_ok)
            break;
    }
    SSL_free(upstream.tls);
    SSL_CTX_free(context);
    close(upstream.descriptor);
    buffer_free(&upstream.request);
    return true;
}

static void a_man_in_the_middle_is_found_out(void **state)
{
    (void)state;
    struct scripted_server *middle = scripted_start((struct scripted_options){
        .certificate = &stranger, .before_greeting = pass_greeting, .on_login = pass_login});
    for (size_t i = 0; i < COUNT_OF(users); i++) {
        char *keys = must_format(VERIFY ";UID=%s;PWD=" AWKWARD, users[i]);
        expect_no_login(middle->host, keys, "08001", "did not prove it");
        assert_int_equal(logins_passed, i + 1);
        free(keys);
    }
    fixture_connect("SERVER=%s,%s;failOverReadOnly=0;" VERIFY, middle->host, server->host);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), server->id);
    scripted_destroy(middle);
}

static int start(void **state)
{
    (void)state;
    stranger = certificate_make("stranger", NULL, "IP:127.0.0.1");
    server = server_start(&(struct server_options){
        .stock_tls = true,
        .options = (const char *[]){"--plugin-load-add=auth_parsec;auth_ed25519", NULL}});
    server_sql(server, "CREATE USER native IDENTIFIED BY '" AWKWARD "';"
                       "CREATE USER parsec IDENTIFIED VIA parsec USING PASSWORD('" AWKWARD "');"
                       "CREATE USER ed25519 IDENTIFIED VIA ed25519 USING PASSWORD('" AWKWARD "');"
                       "CREATE USER second IDENTIFIED VIA ed25519 USING PASSWORD('other')"
                       " OR mysql_native_password USING PASSWORD('" AWKWARD "')");
    return 0;
}

static int stop(void **state)
{
    certificate_free(&stranger);
    return fixture_stop(state);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_method_verifies_in_each_mode),
        cmocka_unit_test_teardown(a_connection_outlasts_the_new_certificate_of_a_restart,
                                  fixture_close),
        cmocka_unit_test_teardown(a_timeout_is_sent_on_a_verified_link, fixture_close),
        cmocka_unit_test(a_named_ca_or_pin_is_never_bypassed),
        cmocka_unit_test(an_empty_password_proves_nothing),
        cmocka_unit_test(a_wrong_password_is_sent_once_to_each_host),
        cmocka_unit_test_teardown(a_man_in_the_middle_is_found_out, fixture_close),
    };
    if (!is_mariadb_since(110600)) {
        puts("Needs MariaDB 11.6 or later, which has parsec too");
        return EXIT_SKIPPED;
    }
    return run_tests_named(argc, argv, tests, start, stop);
}
