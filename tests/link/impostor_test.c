/*
 * What a server with a self-signed certificate can get from a driver that must verify it, by
 * claiming to be a MariaDB that would prove the certificate through the password.
 */
#include "logins.h"
#include "support/scripted_server.h"

#include <openssl/sha.h>

#define VERIFY "SSLVERIFY=1;" CLEARTEXT ";GET_SERVER_PUBLIC_KEY=1;PWD2=" APP_PASSWORD
#define NEW_MARIADB "11.8.3-MariaDB"
#define LONG_NONCE "a nonce that is 32 bytes in size"

static struct certificate own;

struct trick {
    struct span request; /* sent before the OK, if any */
    bool knows_password; /* or else the proof is made with no verifier */
    bool gives_no_proof;
};

static _Atomic(const struct trick *) current;
static atomic_uint logins_seen;
static atomic_uint passwords_seen;
static atomic_uint commands_seen;

static void send_proof(struct scripted_session *session, bool knows_password)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    struct buffer bytes = {0};
    SHA1(SHA1((const unsigned char *)APP_PASSWORD, strlen(APP_PASSWORD), digest), SHA_DIGEST_LENGTH,
         digest);
    buffer_append(&bytes, digest, knows_password ? SHA_DIGEST_LENGTH : 0);
    buffer_append_text(&bytes, "greeting's own nonce");
    X509_digest(session->server->options.certificate->x509, EVP_sha256(), digest, NULL);
    buffer_append(&bytes, digest, sizeof digest);
    SHA256((unsigned char *)bytes.data, bytes.size, digest);

    buffer_clear(&bytes);
    buffer_append_span(&bytes, BYTES("\0\0\0\2\0\0\0\x41\1"));
    for (size_t i = 0; i < sizeof digest; i++)
        buffer_append_format(&bytes, "%02X", digest[i]);
    scripted_send(session, buffer_span(&bytes));
    buffer_free(&bytes);
}

static void look_for_password(struct span packet)
{
    passwords_seen += packet.data && memmem(packet.data, packet.size, "-secret", 7);
}

static bool play(struct scripted_session *session, struct span login)
{
    const struct trick *trick = current;
    logins_seen++;
    look_for_password(login);
    if (trick->request.data) {
        scripted_send(session, trick->request);
        look_for_password(scripted_receive(session));
    }
    if (trick->gives_no_proof)
        scripted_send_ok(session);
    else
        send_proof(session, trick->knows_password);
    return true;
}

static bool count_command(struct scripted_session *session, struct span request)
{
    (void)session;
    (void)request;
    commands_seen++;
    return false;
}

static struct scripted_server *start_impostor(const char *version, const struct certificate *shown,
                                              int highest_tls)
{
    logins_seen = passwords_seen = commands_seen = 0;
    return scripted_start((struct scripted_options){.version = version,
                                                    .certificate = shown,
                                                    .highest_tls = highest_tls,
                                                    .on_login = play,
                                                    .on_command = count_command});
}

static const struct trick honest = {.knows_password = true};

static void no_request_draws_out_the_password_or_a_statement(void **state)
{
    (void)state;
    const struct trick tricks[] = {
        {.gives_no_proof = true},
        {.knows_password = false},
        {.request = BYTES("\xFEmysql_clear_password\0")},
        {.request = BYTES("\xFE"
                          "dialog\0\4Password: ")},
        {.request = BYTES("\xFEsha256_password\0" LONG_NONCE)},
        {.request = BYTES("\xFE"
                          "caching_sha2_password\0" LONG_NONCE)},
        {.request = BYTES("\1\4")},
        {.request = BYTES("\2mysql_clear_password\0")},
        {.request = BYTES("\xFEparsec\0" LONG_NONCE)},
        {.request = BYTES("\xFEunheard_of\0")},
    };
    static const char *const first_methods[] = {"", "mysql_clear_password", "sha256_password",
                                                "dialog"};
    struct scripted_server *impostor = start_impostor(NEW_MARIADB, &own, 0);
    for (size_t i = 0; i < COUNT_OF(tricks) * COUNT_OF(first_methods); i++) {
        current = &tricks[i % COUNT_OF(tricks)];
        char *keys = must_format(VERIFY ";DEFAULT_AUTH=%s", first_methods[i / COUNT_OF(tricks)]);
        expect_no_login(impostor->host, keys, "08001", "No host");
        assert_int_equal(impostor->logins, i + 1);
        free(keys);
    }
    scripted_destroy(impostor);
    assert_int_equal(passwords_seen + commands_seen, 0);
}

static void a_resumed_session_needs_the_proof_again(void **state)
{
    (void)state;
    static const int versions[] = {TLS1_2_VERSION, TLS1_3_VERSION};
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        struct scripted_server *impostor = start_impostor(NEW_MARIADB, &own, versions[i]);
        current = &honest;
        for (int round = 0; round < 2; round++)
            odbc_close(odbc_connect("SERVER=%s;" VERIFY, impostor->host));
        current = &(struct trick){BYTES("\xFEmysql_clear_password\0"), .gives_no_proof = true};
        expect_no_login(impostor->host, VERIFY, "08001", "did not prove it");
        assert_int_equal(impostor->resumed_handshakes, 2);
        assert_int_equal(passwords_seen, 0);
        scripted_destroy(impostor);
    }
}

static void only_a_current_self_signed_certificate_of_a_new_mariadb_gets_a_login(void **state)
{
    (void)state;
    struct certificate issued = certificate_make("issued", &own, "IP:127.0.0.1");
    struct certificate expired = certificate_make("expired", NULL, NULL);
    X509_gmtime_adj(X509_getm_notAfter(expired.x509), -60);
    assert_true(X509_sign(expired.x509, expired.key, EVP_sha256()) > 0);
    const struct {
        const char *version;
        const struct certificate *shown;
    } cases[] = {{"11.3.2-MariaDB", &own},
                 {"12.0.0", &own},
                 {NEW_MARIADB, &issued},
                 {NEW_MARIADB, &expired}};
    current = &honest;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scripted_server *impostor = start_impostor(cases[i].version, cases[i].shown, 0);
        expect_no_login(impostor->host, VERIFY, "08001", "not trusted");
        assert_int_equal(impostor->logins, 0);
        scripted_destroy(impostor);
    }
    certificate_free(&issued);
    certificate_free(&expired);
}

static bool deny(struct scripted_session *session, struct span request)
{
    (void)request;
    scripted_send_error(session, 1045, "28000", "Turn TLS off");
    session->ended = true;
    return true;
}

static void an_error_before_the_proof_is_not_taken_for_the_servers(void **state)
{
    (void)state;
    struct scripted_server *good = start_impostor(NEW_MARIADB, &own, 0);
    current = &honest;
    for (int is_in_tls = 0; is_in_tls < 2; is_in_tls++) {
        struct scripted_server *impostor =
            scripted_start((struct scripted_options){.version = NEW_MARIADB,
                                                     .certificate = &own,
                                                     .before_greeting = is_in_tls ? NULL : deny,
                                                     .on_login = deny});
        odbc_close(odbc_connect("SERVER=%s,%s;" VERIFY, impostor->host, good->host));
        if (is_in_tls) {
            SQLHDBC dbc = odbc_allocate();
            assert_int_equal(odbc_try_connect(dbc, "SERVER=%s;" VERIFY, impostor->host), SQL_ERROR);
            assert_message(DBC, dbc, "] (0) [");
            assert_null(strstr(odbc_diagnostics(SQL_HANDLE_DBC, dbc), "Turn TLS off"));
            odbc_close(dbc);
        }
        scripted_destroy(impostor);
    }
    scripted_destroy(good);
}

static void a_verifying_mode_sends_no_login(void **state)
{
    (void)state;
    static const char *const modes[] = {"SSLMODE=VERIFY_CA", "SSLMODE=VERIFY_IDENTITY",
                                        "SSLMODE=VERIFY_CA;SSLVERIFY=1",
                                        "URL=jdbc:mariadb://unused?useSsl=true"};
    struct scripted_server *impostor = start_impostor(NEW_MARIADB, &own, 0);
    current = &honest;
    /* So that there is a ticket, which must not get round the check. */
    odbc_close(odbc_connect("SERVER=%s;" VERIFY, impostor->host));
    for (size_t i = 0; i < COUNT_OF(modes); i++)
        expect_no_login(impostor->host, modes[i], "08001", "SSLVERIFY=1");
    assert_int_equal(logins_seen, 1);
    scripted_destroy(impostor);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_verifying_mode_sends_no_login),
        cmocka_unit_test(no_request_draws_out_the_password_or_a_statement),
        cmocka_unit_test(a_resumed_session_needs_the_proof_again),
        cmocka_unit_test(only_a_current_self_signed_certificate_of_a_new_mariadb_gets_a_login),
        cmocka_unit_test(an_error_before_the_proof_is_not_taken_for_the_servers),
    };
    own = certificate_make("own", NULL, NULL);
    int result = run_tests_named(argc, argv, tests, NULL, NULL);
    certificate_free(&own);
    return result;
}
