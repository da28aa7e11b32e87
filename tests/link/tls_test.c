/* Every SSLMODE against every kind of server, the other TLS keys, and the name on every link. */
#include "support/odbc.h"
#include "support/port.h"
#include "support/relay.h"
#include "support/sandbox.h"
#include "support/scripted_server.h"

#include <netinet/in.h>
#include <stdlib.h>
#include <unistd.h>

enum kind {
    NO_TLS,
    SELF_SIGNED,
    PRIVATE_CA,
    WRONG_NAME, /* listens on 127.0.0.2, with PRIVATE_CA's certificate for 127.0.0.1 */
    KIND_COUNT
};

static struct server *servers[KIND_COUNT];
static struct certificate ca, other_ca, named, elsewhere, client;
static const char *folder;

static SQLRETURN try_list(SQLHDBC dbc, const char *format, va_list arguments)
{
    char *keys = must_format_list(format, arguments);
    SQLRETURN result = odbc_try_connect(dbc, "retriesAllDown=1;%s", keys);
    free(keys);
    return result;
}

/* The server's own account of the link: `name` is a status variable, such as Ssl_version. */
PRINTF_LIKE(2) static const char *connect_for(const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    SQLHDBC dbc = odbc_allocate();
    assert_ok(DBC, dbc, try_list(dbc, format, arguments));
    va_end(arguments);
    const char *value = odbc_session_status(dbc, name);
    odbc_close(dbc);
    return value;
}

#define expect_tls(...) assert_contains(connect_for("Ssl_version", __VA_ARGS__), "TLSv1.")

PRINTF_LIKE(2) static void expect_refusal(const char *part, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    SQLHDBC dbc = odbc_allocate();
    assert_fails(DBC, dbc, try_list(dbc, format, arguments), "08001");
    va_end(arguments);
    assert_message(DBC, dbc, part);
    odbc_close(dbc);
}

static void each_mode_does_what_it_says(void **state)
{
    (void)state;
    static const struct {
        const char *mode;
        const char *outcomes[KIND_COUNT]; /* plain, TLS, or part of the refusal */
    } rows[] = {
        {"DISABLED", {"plain", "plain", "plain", "plain"}},
        {"PREFERRED", {"plain", "TLS", "TLS", "TLS"}},
        {"REQUIRED", {"SSLMODE=PREFERRED", "TLS", "TLS", "TLS"}},
        {"VERIFY_CA", {"does not offer TLS", "SSLCA", "TLS", "TLS"}},
        {"VERIFY_IDENTITY", {"does not offer TLS", "SSLCA", "TLS", "not for the name 127.0.0.2"}},
    };
    for (size_t i = 0; i < COUNT_OF(rows) * KIND_COUNT; i++) {
        const char *outcome = rows[i / KIND_COUNT].outcomes[i % KIND_COUNT];
        char *keys = must_format("SERVER=%s;SSLMODE=%s;SSLCA=%s", servers[i % KIND_COUNT]->host,
                                 rows[i / KIND_COUNT].mode, ca.file);
        if (strcmp(outcome, "plain") == 0)
            assert_string_equal(connect_for("Ssl_version", "%s", keys), "");
        else if (strcmp(outcome, "TLS") == 0)
            expect_tls("%s", keys);
        else
            expect_refusal(outcome, "%s", keys);
        free(keys);
    }
}

static void the_defaults_prefer_tls_and_verify_once_given_a_ca(void **state)
{
    (void)state;
    const struct server *server = servers[PRIVATE_CA];
    expect_tls("SERVER=%s", servers[SELF_SIGNED]->host);
    expect_refusal("not trusted", "SERVER=%s;SSLCA=%s", server->host, other_ca.file);
    assert_string_equal(connect_for("Ssl_version", "SOCKET=%s", server->socket), "");
    expect_tls("SOCKET=%s;SSLVERIFY=1;SSLCA=%s", server->socket, ca.file);
    expect_tls("SERVER=localhost:%d;SSLVERIFY=1;SSLCA=%s", server->port, ca.file);
}

static void an_old_version_is_used_only_when_named(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start(
        (struct scripted_options){.certificate = &named, .highest_tls = TLS1_VERSION});
    static const char *const modes[] = {"PREFERRED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        expect_refusal("TLS-VERSIONS", "SERVER=%s;SSLMODE=%s;SSLCA=%s", server->host, modes[i],
                       ca.file);
        assert_int_equal(server->logins, i);
        odbc_close(odbc_connect("SERVER=%s;SSLMODE=%s;SSLCA=%s;TLS-VERSIONS=TLSv1,TLSv1.2",
                                server->host, modes[i], ca.file));
    }
    scripted_destroy(server);
}

static void a_list_of_versions_may_have_a_gap(void **state)
{
    (void)state;
    assert_string_equal(connect_for("Ssl_version", "SERVER=%s;TLS-VERSIONS=TLSv1,TLSv1.2",
                                    servers[PRIVATE_CA]->host),
                        "TLSv1.2");
    struct scripted_server *server = scripted_start(
        (struct scripted_options){.certificate = &named, .highest_tls = TLS1_1_VERSION});
    expect_refusal("chose TLSv1.1", "SERVER=%s;TLS-VERSIONS=TLSv1,TLSv1.2", server->host);
    assert_int_equal(server->logins, 0);
    scripted_destroy(server);
}

static void versions_and_ciphers_are_honoured(void **state)
{
    (void)state;
    const char *host = servers[PRIVATE_CA]->host;
    static const char cipher[] = "ECDHE-ECDSA-AES128-GCM-SHA256";
    static const char suite[] = "TLS_CHACHA20_POLY1305_SHA256";
    assert_string_equal(connect_for("Ssl_version", "SERVER=%s;TLSVERSION=tlsv1.2", host),
                        "TLSv1.2");
    assert_string_equal(
        connect_for("Ssl_cipher", "SERVER=%s;TLSVERSION=TLSv1.2;SSLCIPHER=%s", host, cipher),
        cipher);
    if (installation()->is_mariadb || installation()->version >= 80016)
        assert_string_equal(connect_for("Ssl_cipher", "SERVER=%s;SSLCIPHER=%s", host, suite),
                            suite);
    else
        expect_refusal("handshake failed", "SERVER=%s;TLSVERSION=TLSv1.3", host);
    expect_refusal("TLS-VERSIONS=TLSv1.2,SSLv3", "SERVER=%s;TLSVERSION=TLSv1.2,SSLv3", host);
    expect_refusal("SSLCIPHER=ROT13", "SERVER=%s;SSLCIPHER=ROT13", host);
}

static void rehash(const char *name)
{
    char *path = must_format("%s/%s", folder, name);
    process_run((const char *[]){"openssl", "rehash", path, NULL});
    free(path);
}

static void copy_file(const char *from, const char *name)
{
    char *path = must_format("%s/%s", folder, name);
    process_run((const char *[]){"install", "-D", from, path, NULL});
    free(path);
}

static void a_ca_comes_from_a_folder_or_the_system_store(void **state)
{
    (void)state;
    const char *host = servers[PRIVATE_CA]->host;
    copy_file(ca.file, "cas/ca.pem");
    rehash("cas");
    expect_tls("SERVER=%s;SSLCAPATH=%s/cas", host, folder);
    expect_refusal("SSLCAPATH=", "SERVER=%s;SSLCAPATH=%s/missing", host, folder);
    expect_refusal("No such file", "SERVER=%s;SSLCA=%s/missing", host, folder);
    expect_refusal("SSLCA=", "SERVER=%s;SSLCA=%s", host, ca.key_file);

    expect_refusal("not trusted", "SERVER=%s;SSLMODE=VERIFY_IDENTITY", host);
    setenv("SSL_CERT_FILE", ca.file, 1);
    expect_tls("SERVER=%s;SSLMODE=VERIFY_IDENTITY", host);
    expect_refusal("not trusted", "SERVER=%s;SSLCA=%s", host, other_ca.file);
    unsetenv("SSL_CERT_FILE");
}

static void a_replaced_ca_file_counts_from_the_next_link(void **state)
{
    (void)state;
    const char *host = servers[PRIVATE_CA]->host;
    copy_file(ca.file, "rotating.pem");
    expect_tls("SERVER=%s;SSLCA=%s/rotating.pem", host, folder);
    copy_file(other_ca.file, "rotating.pem");
    expect_refusal("not trusted", "SERVER=%s;SSLCA=%s/rotating.pem", host, folder);
}

static void a_revoked_certificate_is_refused_from_the_next_link(void **state)
{
    (void)state;
    const char *host = servers[PRIVATE_CA]->host;
    char *list = must_format("%s/lists/ca.crl", folder);
    copy_file("/dev/null", "lists/ca.crl");
    expect_refusal("SSLCRL=", "SERVER=%s;SSLCA=%s;SSLCRL=%s", host, ca.file, list);
    certificate_write_crl(&ca, NULL, list);
    rehash("lists");
    expect_tls("SERVER=%s;SSLCA=%s;SSLCRL=%s", host, ca.file, list);
    expect_tls("SERVER=%s;SSLCA=%s;SSLCRLPATH=%s/lists", host, ca.file, folder);
    certificate_write_crl(&ca, &named, list);
    expect_refusal("revoked", "SERVER=%s;SSLCA=%s;SSLCRL=%s", host, ca.file, list);
    expect_refusal("revoked", "SERVER=%s;SSLCA=%s;SSLCRLPATH=%s/lists", host, ca.file, folder);
    expect_refusal("need SSLMODE=VERIFY_CA", "SERVER=%s;SSLMODE=REQUIRED;SSLCRL=%s", host, list);
    free(list);
}

static void a_client_certificate_logs_in(void **state)
{
    (void)state;
    struct server *server = servers[PRIVATE_CA];
    server_sql(server, "CREATE USER holder REQUIRE SUBJECT '/CN=client'");
    char *keys = must_format("SERVER=%s;UID=holder;SSLCERT=%s", server->host, client.file);
    char *locked = must_format("%s/locked.key", folder);
    key_write(client.key, "open sesame", locked);

    SQLHDBC dbc = odbc_allocate();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s;UID=holder", server->host), "28000");
    odbc_close(dbc);
    expect_tls("%s;SSLKEY=%s", keys, client.key_file);
    expect_tls("%s;SSLKEY=%s;TLSKEYPWD=open sesame", keys, locked);
    expect_refusal("TLSKEYPWD", "%s;SSLKEY=%s;TLSKEYPWD=wrong", keys, locked);
    expect_refusal("TLSKEYPWD", "%s;SSLKEY=%s", keys, locked);
    expect_refusal("SSLCERT's key", "%s;SSLKEY=%s", keys, named.key_file);
    expect_refusal("SSLCERT and SSLKEY", "SERVER=%s;SSLCERT=%s;SSLKEY=%s", server->host,
                   other_ca.file, other_ca.key_file);
    free(locked);
    free(keys);
}

static void a_pinned_fingerprint_admits_one_certificate(void **state)
{
    (void)state;
    char *pins[] = {certificate_fingerprint(&named, EVP_sha1()),
                    certificate_fingerprint(&named, EVP_sha256())};
    for (size_t i = 0; i < COUNT_OF(pins); i++) {
        expect_tls("SERVER=%s;TLSPEERFP=%s%s", servers[PRIVATE_CA]->host, i ? "sha256:" : "",
                   pins[i]);
        expect_refusal("pinned", "SERVER=%s;TLSPEERFP=%s", servers[SELF_SIGNED]->host, pins[i]);
        expect_refusal("does not offer TLS", "SERVER=%s;TLSPEERFP=%s", servers[NO_TLS]->host,
                       pins[i]);
        pins[i][5] = '\0';
        expect_refusal("hexadecimal", "SERVER=%s;TLSPEERFP=%s", servers[PRIVATE_CA]->host, pins[i]);
        free(pins[i]);
    }
}

static bool tell_server_name(struct scripted_session *session, struct span request)
{
    if (!scripted_query_has(request, "SNI"))
        return false;
    const char *name = SSL_get_servername(session->tls, TLSEXT_NAMETYPE_host_name);
    scripted_send_error(session, 1644, "45000", name ? name : "no name");
    return true;
}

static void sni_carries_a_name_but_not_an_address(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start(
        (struct scripted_options){.certificate = &named, .on_command = tell_server_name});
    static const char *const hosts[][2] = {{"localhost", "localhost"}, {"127.0.0.1", "no name"}};
    for (size_t i = 0; i < COUNT_OF(hosts); i++) {
        SQLHDBC dbc = odbc_connect("SERVER=%s:%d", hosts[i][0], server->port);
        SQLHSTMT stmt = odbc_statement(dbc);
        assert_fails(STMT, stmt, odbc_try(stmt, "DO 'SNI'"), "45000");
        assert_message(STMT, stmt, hosts[i][1]);
        odbc_close(dbc);
    }
    scripted_destroy(server);
}

static void a_session_is_resumed_but_never_in_place_of_a_check(void **state)
{
    (void)state;
    expect_tls("SERVER=%s", servers[PRIVATE_CA]->host);
    /* MariaDB resumes too, but always reports 0. */
    if (!installation()->is_mariadb)
        assert_string_equal(
            connect_for("Ssl_sessions_reused", "SERVER=%s", servers[PRIVATE_CA]->host), "1");

    static const int versions[] = {TLS1_2_VERSION, TLS1_3_VERSION};
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        struct scripted_server *server = scripted_start(
            (struct scripted_options){.certificate = &elsewhere, .highest_tls = versions[i]});
        for (int round = 0; round < 3; round++)
            odbc_close(odbc_connect("SERVER=%s;SSLCA=%s", server->host, ca.file));
        assert_int_equal(server->resumed_handshakes, 2);
        expect_refusal("not for the name", "SERVER=%s;SSLCA=%s;SSLVERIFY=1", server->host, ca.file);
        scripted_destroy(server);
    }
}

static void an_anonymous_cipher_does_not_pass_for_verified(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start(
        (struct scripted_options){.certificate = &elsewhere, .highest_tls = TLS1_2_VERSION});
    assert_true(SSL_CTX_set_cipher_list(server->tls, "aNULL"));
    expect_refusal("no certificate", "SERVER=%s;SSLCA=%s;SSLCIPHER=ALL:@SECLEVEL=0", server->host,
                   ca.file);
    assert_int_equal(server->logins, 0);
    scripted_destroy(server);
}

static void a_failover_checks_the_new_hosts_name_and_never_goes_plain(void **state)
{
    (void)state;
    struct server *good = servers[PRIVATE_CA];
    struct relay *relay = relay_start(good->address, good->port);
    SQLHDBC dbc =
        odbc_connect("SERVER=%s,%s,%s,localhost:%d;SSLVERIFY=1;SSLCA=%s", relay_host(relay),
                     servers[WRONG_NAME]->host, servers[NO_TLS]->host, good->port, ca.file);
    long long first = odbc_integer(dbc, "SELECT CONNECTION_ID()");
    relay_strike(relay, RELAY_CUT_HOST);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), good->id);
    assert_int_not_equal(odbc_integer(dbc, "SELECT CONNECTION_ID()"), first);
    assert_contains(odbc_session_status(dbc, "Ssl_version"), "TLS");
    odbc_close(dbc);
    relay_destroy(relay);
}

/* The first host is down, and its name is not in the certificate of the one that serves. */
static SQLHDBC connect_to_second_host(const struct relay *relay, const char *keys)
{
    return odbc_connect("SERVER=127.0.0.3:%d,%s;SSLVERIFY=1;SSLCA=%s;%s", port_reserve(),
                        relay_host(relay), ca.file, keys);
}

static void *cancel_when_running(void *stmt)
{
    wait_until(server_sessions(servers[PRIVATE_CA], "state = 'User sleep'") > 0);
    SQLCancel(stmt);
    return NULL;
}

static void a_cancel_checks_the_name_of_the_host_that_runs_the_statement(void **state)
{
    (void)state;
    struct server *good = servers[PRIVATE_CA];
    struct relay *relay = relay_start(good->address, good->port);
    struct scripted_server *impostor =
        scripted_start((struct scripted_options){.certificate = &elsewhere});
    SQLHDBC dbc = connect_to_second_host(relay, "failureDetectionTime=0");
    SQLHSTMT stmt = odbc_statement(dbc);
    for (int is_misled = 0; is_misled < 2; is_misled++) {
        long long kills = server_status(good, "Com_kill");
        pthread_t canceller;
        if (is_misled)
            relay_retarget(relay, "127.0.0.1", impostor->port);
        pthread_create(&canceller, NULL, cancel_when_running, stmt);
        assert_int_equal(odbc_try(stmt, "SELECT 1 FROM (SELECT SLEEP(60)) s"), SQL_ERROR);
        pthread_join(canceller, NULL);
        assert_int_equal(server_status(good, "Com_kill") > kills, !is_misled);
    }
    wait_until(impostor->failed_handshakes > 0);
    assert_int_equal(impostor->logins, 0);
    odbc_close(dbc);
    server_kill_sessions(good);
    scripted_destroy(impostor);
    relay_destroy(relay);
}

static void *release_when_probed(void *impostor)
{
    wait_until(((struct scripted_server *)impostor)->failed_handshakes > 0);
    server_sql(servers[PRIVATE_CA], "DO RELEASE_LOCK('gate')");
    return NULL;
}

static void a_probe_gives_no_password_to_the_wrong_name(void **state)
{
    (void)state;
    struct server *good = servers[PRIVATE_CA];
    struct relay *relay = relay_start(good->address, good->port);
    struct scripted_server *impostor =
        scripted_start((struct scripted_options){.certificate = &elsewhere});
    SQLHDBC dbc =
        connect_to_second_host(relay, "failureDetectionTime=50;failureDetectionTimeout=60000");
    pthread_t releaser;
    relay_retarget(relay, "127.0.0.1", impostor->port);
    server_sql(good, "DO GET_LOCK('gate', 0)");
    pthread_create(&releaser, NULL, release_when_probed, impostor);
    assert_int_equal(odbc_integer(dbc, "SELECT GET_LOCK('gate', 120)"), 1);
    pthread_join(releaser, NULL);
    assert_int_equal(impostor->logins, 0);
    odbc_close(dbc);
    scripted_destroy(impostor);
    relay_destroy(relay);
}

static struct server *create_server(const char *address, const struct certificate *own)
{
    struct command_line options = {0};
    if (own) {
        command_line_add(&options, "--ssl-cert=%s", own->file);
        command_line_add(&options, "--ssl-key=%s", own->key_file);
        command_line_add(&options, "--ssl-ca=%s", own == &named ? ca.file : own->file);
    }
    /* MySQL signs a certificate for itself when it is given none. */
    bool is_automatic = own == &other_ca && !installation()->is_mariadb;
    struct server *server =
        server_create(&(struct server_options){.address = address,
                                               .options = is_automatic ? NULL : options.words,
                                               .stock_tls = is_automatic});
    command_line_free(&options);
    server_launch(server);
    return server;
}

static void an_ipv6_address_is_reached_and_checked(void **state)
{
    (void)state;
    struct sockaddr_in6 loopback = {.sin6_family = AF_INET6, .sin6_addr = in6addr_loopback};
    int probe = socket(AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool has_ipv6 = probe >= 0 && bind(probe, (struct sockaddr *)&loopback, sizeof loopback) == 0;
    if (probe >= 0)
        close(probe);
    if (!has_ipv6)
        skip();
    struct server *server = create_server("::1", &named);
    server_wait_ready(server);
    expect_tls("SERVER=%s;SSLVERIFY=1;SSLCA=%s", server->host, ca.file);
    server_destroy(server);
}

static int start(void **state)
{
    (void)state;
    folder = sandbox_folder();
    ca = certificate_make("ca", NULL, NULL);
    other_ca = certificate_make("other-ca", NULL, "IP:127.0.0.1");
    named = certificate_make("named", &ca, "DNS:localhost,IP:127.0.0.1,IP:::1");
    elsewhere = certificate_make("elsewhere", &ca, "IP:127.0.0.3");
    client = certificate_make("client", &ca, NULL);
    servers[NO_TLS] = create_server(NULL, NULL);
    servers[SELF_SIGNED] = create_server(NULL, &other_ca);
    servers[PRIVATE_CA] = create_server(NULL, &named);
    servers[WRONG_NAME] = create_server("127.0.0.2", &named);
    for (int i = 0; i < KIND_COUNT; i++)
        server_wait_ready(servers[i]);
    return 0;
}

static int stop(void **state)
{
    (void)state;
    struct certificate *certificates[] = {&ca, &other_ca, &named, &elsewhere, &client};
    for (size_t i = 0; i < COUNT_OF(certificates); i++)
        certificate_free(certificates[i]);
    for (int i = 0; i < KIND_COUNT; i++)
        server_destroy(servers[i]);
    return 0;
}

static void server_ssl_cert_may_be_the_servers_own(void **state)
{
    (void)state;
    const char *host = servers[PRIVATE_CA]->host;
    expect_tls("URL=jdbc:mariadb://%s?sslMode=verify-full&serverSslCert=%s", host, named.file);
    expect_tls("SERVER=%s;serverSslCert=%s", host, ca.file);
    expect_refusal("not trusted", "SERVER=%s;serverSslCert=%s", host, elsewhere.file);
    expect_refusal("not trusted", "SERVER=%s;SSLCA=%s", host, named.file);
    expect_refusal("not for the name", "SERVER=%s;SSLVERIFY=1;serverSslCert=%s",
                   servers[WRONG_NAME]->host, named.file);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_mode_does_what_it_says),
        cmocka_unit_test(the_defaults_prefer_tls_and_verify_once_given_a_ca),
        cmocka_unit_test(an_old_version_is_used_only_when_named),
        cmocka_unit_test(a_list_of_versions_may_have_a_gap),
        cmocka_unit_test(versions_and_ciphers_are_honoured),
        cmocka_unit_test(a_ca_comes_from_a_folder_or_the_system_store),
        cmocka_unit_test(a_replaced_ca_file_counts_from_the_next_link),
        cmocka_unit_test(a_revoked_certificate_is_refused_from_the_next_link),
        cmocka_unit_test(a_client_certificate_logs_in),
        cmocka_unit_test(a_pinned_fingerprint_admits_one_certificate),
        cmocka_unit_test(sni_carries_a_name_but_not_an_address),
        cmocka_unit_test(a_session_is_resumed_but_never_in_place_of_a_check),
        cmocka_unit_test(a_failover_checks_the_new_hosts_name_and_never_goes_plain),
        cmocka_unit_test(a_cancel_checks_the_name_of_the_host_that_runs_the_statement),
        cmocka_unit_test(a_probe_gives_no_password_to_the_wrong_name),
        cmocka_unit_test(an_anonymous_cipher_does_not_pass_for_verified),
        cmocka_unit_test(an_ipv6_address_is_reached_and_checked),
        cmocka_unit_test(server_ssl_cert_may_be_the_servers_own),
    };
    return run_tests_named(argc, argv, tests, start, stop);
}
