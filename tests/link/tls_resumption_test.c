/* A server, or a proxy, that fails a link which offers a TLS ticket, and serves any other. */
#include "support/odbc.h"
#include "support/port.h"
#include "support/scripted_server.h"

#include <sys/socket.h>

enum failure {
    BY_ALERT,
    BY_CLOSING,
    AFTER_THE_HANDSHAKE,
    FAILURE_COUNT
};

static struct certificate certificate;
static _Atomic enum failure failure;
static atomic_uint tickets_failed;
static atomic_bool fails_everyone;
static atomic_bool is_held;
static atomic_bool is_released;

static bool has_extension(SSL *connection, unsigned type)
{
    const unsigned char *data;
    size_t size;
    return SSL_client_hello_get0_ext(connection, type, &data, &size) && size > 0;
}

static int judge_hello(SSL *connection, int *alert, void *unused)
{
    (void)unused;
    bool has_ticket = has_extension(connection, TLSEXT_TYPE_psk) ||
                      has_extension(connection, TLSEXT_TYPE_session_ticket);
    if (!fails_everyone && (!has_ticket || failure == AFTER_THE_HANDSHAKE))
        return SSL_CLIENT_HELLO_SUCCESS;
    tickets_failed += has_ticket;
    if (failure == BY_CLOSING)
        shutdown(SSL_get_fd(connection), SHUT_RDWR);
    *alert = SSL_AD_INTERNAL_ERROR;
    return SSL_CLIENT_HELLO_ERROR;
}

static bool drop_if_resumed(struct scripted_session *session, struct span login)
{
    (void)login;
    session->ended = SSL_session_reused(session->tls);
    tickets_failed += session->ended;
    return session->ended;
}

/* The statement 'probe' lasts until another link has said goodbye, and 'kill' until a KILL. */
static bool hold_statement(struct scripted_session *session, struct span request)
{
    if (scripted_query_has(request, "KILL")) {
        is_released = true;
        scripted_send_ok(session);
    } else if (scripted_query_has(request, "'kill'")) {
        is_held = true;
        wait_until(is_released);
        scripted_send_error(session, 1317, "70100", "Query execution was interrupted");
    } else if (scripted_query_has(request, "'probe'")) {
        wait_until(session->server->goodbyes > 0);
        scripted_send_ok(session);
    } else {
        return false;
    }
    return true;
}

static struct scripted_server *start_server(enum failure how, int highest_tls)
{
    struct scripted_server *server =
        scripted_start((struct scripted_options){.certificate = &certificate,
                                                 .highest_tls = highest_tls,
                                                 .on_login = drop_if_resumed,
                                                 .on_command = hold_statement});
    SSL_CTX_set_client_hello_cb(server->tls, judge_hello, NULL);
    failure = how;
    tickets_failed = 0;
    fails_everyone = is_held = is_released = false;
    return server;
}

static void a_connect_tries_again_and_then_offers_no_ticket(void **state)
{
    (void)state;
    for (int i = 0; i < 2 * FAILURE_COUNT; i++) {
        struct scripted_server *server =
            start_server((enum failure)(i / 2), i % 2 ? TLS1_2_VERSION : TLS1_3_VERSION);
        for (int round = 0; round < 5; round++)
            odbc_close(odbc_connect("SERVER=%s;SSLCA=%s", server->host, certificate.file));
        assert_int_equal(tickets_failed, 1);
        scripted_destroy(server);
    }
}

static void a_host_that_fails_without_the_ticket_too_is_tried_twice(void **state)
{
    (void)state;
    struct scripted_server *server = start_server(BY_ALERT, 0);
    odbc_close(odbc_connect("SERVER=%s", server->host));
    fails_everyone = true;
    SQLHDBC dbc = odbc_allocate();
    assert_fails(DBC, dbc, odbc_try_connect(dbc, "SERVER=%s", server->host), "08001");
    assert_message(DBC, dbc, "handshake failed");
    odbc_close(dbc);
    wait_until(server->failed_handshakes == 2);
    assert_int_equal(tickets_failed, 1);
    scripted_destroy(server);
}

static void *cancel_when_held(void *stmt)
{
    wait_until(is_held);
    SQLCancel(stmt);
    return NULL;
}

static void a_cancel_tries_again(void **state)
{
    (void)state;
    for (int how = 0; how < FAILURE_COUNT; how++) {
        struct scripted_server *server = start_server((enum failure)how, 0);
        SQLHDBC dbc = odbc_connect("SERVER=%s;failureDetectionTime=0", server->host);
        SQLHSTMT stmt = odbc_statement(dbc);
        pthread_t canceller;
        pthread_create(&canceller, NULL, cancel_when_held, stmt);
        assert_fails(STMT, stmt, odbc_try(stmt, "DO 'kill'"), "HY008");
        pthread_join(canceller, NULL);
        assert_int_equal(tickets_failed, 1);
        odbc_close(dbc);
        scripted_destroy(server);
    }
}

static void a_probe_tries_again(void **state)
{
    (void)state;
    for (int how = 0; how < FAILURE_COUNT; how++) {
        struct scripted_server *server = start_server((enum failure)how, 0);
        SQLHDBC dbc = odbc_connect("SERVER=%s,127.0.0.1:%d;failureDetectionTime=50", server->host,
                                   port_reserve());
        odbc_exec(dbc, "DO 'probe'");
        assert_int_equal(tickets_failed, 1);
        odbc_close(dbc);
        scripted_destroy(server);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_connect_tries_again_and_then_offers_no_ticket),
        cmocka_unit_test(a_host_that_fails_without_the_ticket_too_is_tried_twice),
        cmocka_unit_test(a_cancel_tries_again),
        cmocka_unit_test(a_probe_tries_again),
    };
    certificate = certificate_make("server", NULL, NULL);
    int result = run_tests_named(argc, argv, tests, NULL, NULL);
    certificate_free(&certificate);
    return result;
}
