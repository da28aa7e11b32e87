/* A broken or hostile server gets an error, and cannot crash, hang or exhaust the application. */
#include "support/odbc.h"
#include "support/sandbox.h"
#include "support/scripted_server.h"
#include "wire/builder.h"

#include <stdlib.h>
#include <zlib.h>

#define KEYS "SERVER=%s;NO_SSPS=1;retriesAllDown=1;"
/* A write, so that the driver reports what went wrong instead of trying again. */
#define BAIT "CALL bait()"

#define COLUMN "\3def\0\0\0\1c\0\x0C\x2D\0\4\0\0\0\xFD\0\0\0\0\0"
#define PARSEC "\xFEparsec\0a nonce that is 32 bytes in size"
#define GSSAPI "\376auth_gssapi_client\0principal"
#define PACKETS(...) .packets = {__VA_ARGS__}
#define P(literal)                                                                                 \
    {                                                                                              \
        literal, sizeof(literal) - 1                                                               \
    }

struct attack {
    struct span packets[5]; /* sent with proper headers */
    struct span raw;        /* then these bytes */
    void (*then)(struct scripted_session *session);
    const char *keys;
    const char *expected; /* in the diagnostics */
};

static _Atomic(const struct attack *) current;

static bool strike(struct scripted_session *session, struct span request)
{
    (void)request;
    const struct attack *attack = current;
    for (size_t i = 0; i < COUNT_OF(attack->packets) && attack->packets[i].data; i++)
        scripted_send(session, attack->packets[i]);
    scripted_send_raw(session, attack->raw);
    if (attack->then)
        attack->then(session);
    return true;
}

static bool strike_at_bait(struct scripted_session *session, struct span request)
{
    return scripted_query_has(request, "bait") && strike(session, request);
}

static void hang_up(struct scripted_session *session)
{
    session->ended = true;
}

static void drip(struct scripted_session *session)
{
    while (!session->ended) {
        scripted_send_raw(session, BYTES("\x0A"));
        sleep_ms(5);
    }
}

static void switch_for_ever(struct scripted_session *session)
{
    do
        scripted_send(session, BYTES("\xFEmysql_native_password\0twenty bytes of salt"));
    while (scripted_receive(session).data);
}

static void send_junk_key(struct scripted_session *session)
{
    scripted_receive(session);
    scripted_send(session, BYTES("\1-----BEGIN PUBLIC KEY-----\nAAAA\n-----END PUBLIC KEY-----\n"));
}

static void expect_refusals(const struct attack *attacks, size_t count,
                            struct scripted_options options)
{
    struct scripted_server *server = scripted_start(options);
    for (size_t i = 0; i < count; i++) {
        current = &attacks[i];
        SQLHDBC dbc = odbc_allocate();
        assert_returns(
            DBC, dbc,
            odbc_try_connect(dbc, KEYS "%s", server->host, attacks[i].keys ? attacks[i].keys : ""),
            SQL_ERROR);
        assert_message(DBC, dbc, attacks[i].expected);
        odbc_close(dbc);
    }
    scripted_destroy(server);
}

static void a_bad_greeting_fails_the_connect(void **state)
{
    (void)state;
    static const struct attack attacks[] = {
        {.raw = P("HTTP/1.1 400 Bad Request\r\n\r\n"), .expected = "Check SERVER and PORT"},
        {.raw = P("\xFF\xFF\xFF\0"), .expected = "Check SERVER and PORT"},
        {.raw = P("\x40\0\0\0\x0A"), .then = hang_up, .expected = "Check SERVER and PORT"},
        {PACKETS(P("")), .expected = "Check SERVER and PORT"},
        {PACKETS(P("\x0A"
                   "8.4.3")),
         .expected = "Check SERVER and PORT"},
        {PACKETS(P("\xFF")), .expected = "malformed error"},
        {PACKETS(P("\xFF\x10\x04Too many %s%n connections")), .expected = "Too many %s%n conn"},
        {.then = hang_up, .expected = "closed the connection"},
        {.raw = P("\xFF\xFF\0\0"),
         .then = drip,
         .keys = "connectTimeout=100",
         .expected = "imed out"},
    };
    expect_refusals(attacks, COUNT_OF(attacks),
                    (struct scripted_options){.before_greeting = strike});
}

static void a_bad_login_exchange_fails_the_connect(void **state)
{
    (void)state;
    static const struct attack attacks[] = {
        {PACKETS(P("")), .expected = "malformed login"},
        {PACKETS(P("\0\0")), .expected = "malformed login"},
        {PACKETS(P("\1\x09")), .expected = "malformed login"},
        {PACKETS(P("\1a key that was not asked for")), .expected = "malformed login"},
        {PACKETS(P("\xFE"
                   "client_ed25519\0short")),
         .expected = "malformed login"},
        {PACKETS(P("\xFE")), .expected = "mysql_old_password"},
        {PACKETS(P(GSSAPI)), .expected = "method auth_gssapi_client"},
        {PACKETS(P("\1\4")), .then = send_junk_key, .keys = "GET_SERVER_PUBLIC_KEY=1",
         .expected = "no usable RSA key"},
        {.raw = P("\7\0\0\x09\0\0\0\2\0\0\0"), .expected = "out of order"},
        {.raw = P("\xFF\xFF\xFF\2"), .expected = "packet of over"},
        {.then = switch_for_ever, .expected = "malformed login"},
    };
    expect_refusals(attacks, COUNT_OF(attacks), (struct scripted_options){.on_login = strike});
}

static void send_salt(struct scripted_session *session, struct span salt)
{
    scripted_receive(session);
    scripted_send(session, salt);
    if (scripted_receive(session).data)
        scripted_send_error(session, 1045, "28000", "Access denied");
}

static void send_costly_salt(struct scripted_session *session)
{
    send_salt(session, BYTES("P\x1Fsalt"));
}

static void send_short_salt(struct scripted_session *session)
{
    send_salt(session, BYTES("P"));
}

static void send_salts_for_ever(struct scripted_session *session)
{
    while (scripted_receive(session).data) {
        scripted_send(session, BYTES("P\x08salt"));
        scripted_receive(session);
        scripted_send(session, BYTES(PARSEC));
    }
}

static void fail_as_gssapi_does(struct scripted_session *session)
{
    scripted_receive(session);
    scripted_send_error(session, 1105, "HY000", "Server GSSAPI error");
}

static void go_on_for_ever(struct scripted_session *session)
{
    while (scripted_receive(session).data)
        scripted_send(session, BYTES("a token"));
}

static void a_method_of_mariadb_is_bounded_or_named(void **state)
{
    (void)state;
    static const struct attack attacks[] = {
        {PACKETS(P(PARSEC)), .then = send_costly_salt, .expected = "at most 262144 iterations"},
        {PACKETS(P(PARSEC)), .then = send_short_salt, .expected = "malformed login"},
        {PACKETS(P(PARSEC)), .then = send_salts_for_ever, .keys = "connectTimeout=30",
         .expected = "imed out"},
        {PACKETS(P(GSSAPI)), .then = fail_as_gssapi_does, .expected = "method auth_gssapi_client"},
        {PACKETS(P(GSSAPI)), .then = go_on_for_ever, .expected = "method auth_gssapi_client"},
    };
    expect_refusals(attacks, COUNT_OF(attacks),
                    (struct scripted_options){.version = "11.8.3-MariaDB", .on_login = strike});
}

static void a_server_without_the_newer_capabilities_works(void **state)
{
    (void)state;
    struct scripted_server *server = scripted_start((struct scripted_options){
        .without = WIRE_CAN_DEPRECATE_EOF | WIRE_CAN_SESSION_TRACK | WIRE_CAN_ATTRIBUTES |
                   WIRE_CAN_LONG_AUTH_DATA | WIRE_CAN_COMPRESS});
    SQLHDBC dbc = odbc_connect("SERVER=%s;COMPRESSED_PROTO=1", server->host);
    assert_string_equal(odbc_text(dbc, "SELECT @@version_comment"), "scripted");
    odbc_close(dbc);
    wait_until(server->goodbyes == 1);
    scripted_destroy(server);
}

/* Runs the bait and fetches until something fails. */
static void expect_failures(const struct attack *attacks, size_t count)
{
    struct scripted_server *server =
        scripted_start((struct scripted_options){.on_command = strike_at_bait});
    for (size_t i = 0; i < count; i++) {
        current = &attacks[i];
        SQLHDBC dbc = odbc_connect(KEYS "%s", server->host, attacks[i].keys ? attacks[i].keys : "");
        SQLHSTMT stmt = odbc_statement(dbc);
        SQLRETURN result = odbc_try(stmt, BAIT);
        for (char value[8]; SQL_SUCCEEDED(result) && SQL_SUCCEEDED(result = SQLFetch(stmt));)
            result = SQLGetData(stmt, 1, SQL_C_CHAR, value, sizeof value, &(SQLLEN){0});
        assert_message(STMT, stmt, attacks[i].expected);
        assert_int_equal(result, SQL_ERROR);
        odbc_close(dbc);
    }
    scripted_destroy(server);
}

static void send_huge_definitions(struct scripted_session *session)
{
    struct span name = {must_allocate(1 << 20), 1 << 20};
    while (!session->ended)
        scripted_send_column(session, name);
    free((char *)name.data);
}

static void a_malformed_reply_fails_the_statement(void **state)
{
    (void)state;
    static const struct attack attacks[] = {
        {PACKETS(P("")), .expected = "count of columns"},
        {PACKETS(P("\xFD\xFF\xFF\xFF")), .expected = "count of columns"},
        {PACKETS(P("\xFC\0\0")), .expected = "count of columns"},
        {PACKETS(P("\0\xFE\1")), .expected = "end of a result"},
        {PACKETS(P("\0\0\0\2\x40\0\0\0\x7F")), .expected = "end of a result"},
        {PACKETS(P("\xFF\1")), .expected = "malformed error"},
        {PACKETS(P("\1"), P("\3def\xFC\xFF\xFF")), .expected = "column definition"},
        {PACKETS(P("\2"), P(COLUMN), P("\xFE\0\0\2\0\0\0")), .expected = "list of columns"},
        {PACKETS(P("\2"), P(COLUMN), P(COLUMN), P("\1a")), .expected = "row"},
        {PACKETS(P("\1"), P(COLUMN), P("\1a\1b")), .expected = "row"},
        {PACKETS(P("\1"), P(COLUMN), P("\xFD\xFF\xFF\xFFz")), .expected = "row"},
        {PACKETS(P("\1"), P(COLUMN), P("")), .expected = "row"},
        {PACKETS(P("\1"), P(COLUMN), P("\1a")), .raw = P("\2\0\0\3\1a"),
         .expected = "out of order"},
        {PACKETS(P("\1"), P(COLUMN), P("\1a")), .raw = P("\x09\0\0\4\1"), .then = hang_up,
         .expected = "closed the connection"},
        {.raw = P("\xFF\xFF\xFF\1"), .expected = "packet of over"},
        {PACKETS(P("\xFC\xFF\xFF")), .then = send_huge_definitions, .expected = "list of columns"},
        {.raw = P("\x11\0\0\0\xFF\x1D\x04#08S01Shutdown"), .expected = "Shutdown"},
    };
    expect_failures(attacks, COUNT_OF(attacks));
}

static void send_frame(struct scripted_session *session, size_t real_size, size_t claimed_size)
{
    Bytef *zeros = must_allocate(real_size);
    Bytef deflated[16384];
    uLongf size = sizeof deflated;
    struct buffer frame = {0};
    compress(deflated, &size, zeros, real_size);
    builder_integer(&frame, size | 1 << 24, 4);
    builder_integer(&frame, claimed_size, 3);
    buffer_append(&frame, deflated, size);
    scripted_send_raw(session, buffer_span(&frame));
    buffer_free(&frame);
    free(zeros);
}

static void inflate_too_far(struct scripted_session *session)
{
    send_frame(session, 4 << 20, 100);
}

static void inflate_too_little(struct scripted_session *session)
{
    send_frame(session, 100, WIRE_MAX_PAYLOAD);
}

static void compressed_data_must_match_its_header(void **state)
{
    (void)state;
    static const struct attack attacks[] = {
        {.then = inflate_too_far, .keys = "COMPRESSED_PROTO=1", .expected = "match its header"},
        {.then = inflate_too_little, .keys = "COMPRESSED_PROTO=1", .expected = "match its header"},
        {.raw = P("\4\0\0\1\x20\0\0junk"),
         .keys = "COMPRESSED_PROTO=1",
         .expected = "match its header"},
    };
    expect_failures(attacks, COUNT_OF(attacks));
}

static void send_empty_frames(struct scripted_session *session)
{
    static const char frames[7 * 1000];
    while (!session->ended)
        scripted_send_raw(session, (struct span){frames, sizeof frames});
}

static void send_results(struct scripted_session *session)
{
    while (!session->ended)
        scripted_send(session, BYTES("\0\0\0\x0A\0\0\0"));
}

static void send_rows(struct scripted_session *session)
{
    while (!session->ended)
        scripted_send(session, BYTES("\1a"));
}

static bool strike_at_set_up(struct scripted_session *session, struct span request)
{
    return scripted_query_has(request, "SE") && strike(session, request);
}

static void an_endless_reply_meets_the_deadline(void **state)
{
    (void)state;
#define SOON "GET_SERVER_PUBLIC_KEY=1;connectTimeout=200;"
    static const struct attack attacks[] = {
        {.then = send_results, .keys = SOON, .expected = "imed out"},
        {PACKETS(P("\1"), P(COLUMN)), .then = send_rows, .keys = SOON, .expected = "imed out"},
        {.then = send_empty_frames, .keys = SOON "COMPRESSED_PROTO=1", .expected = "imed out"},
        {.raw = P("\xFF\xFF\0\1"), .then = drip, .keys = SOON, .expected = "imed out"},
    };
    expect_refusals(attacks, COUNT_OF(attacks),
                    (struct scripted_options){.on_command = strike_at_set_up});
}

static void send_one_endless_row(struct scripted_session *session)
{
    struct span part = {must_allocate(WIRE_MAX_PAYLOAD), WIRE_MAX_PAYLOAD};
    while (!session->ended) {
        char header[] = {-1, -1, -1, (char)session->sequence++};
        scripted_send_raw(session, (struct span){header, sizeof header});
        scripted_send_raw(session, part);
    }
    free((char *)part.data);
}

static void an_endless_row_meets_the_size_limit(void **state)
{
    (void)state;
#ifdef SANITIZED
    skip(); /* a gigabyte, several times over */
#endif
    static const struct attack attack = {PACKETS(P("\1"), P(COLUMN)), .then = send_one_endless_row,
                                         .expected = "packet of over"};
    expect_failures(&attack, 1);
}

static char *secret_path;
static atomic_size_t stolen;

static bool ask_for_secret(struct scripted_session *session, struct span request)
{
    if (!scripted_query_has(request, "bait"))
        return false;
    char *packet = must_format("\xFB%s", secret_path);
    scripted_send(session, span_of(packet));
    for (struct span part; (part = scripted_receive(session)).size > 0;)
        stolen += part.size;
    scripted_send_ok(session);
    free(packet);
    return true;
}

static void a_file_that_was_not_offered_is_not_sent(void **state)
{
    (void)state;
    secret_path = sandbox_write("secret", "w", "secret");
    struct scripted_server *server =
        scripted_start((struct scripted_options){.on_command = ask_for_secret});
    static const char *const keys[] = {"", "ENABLE_LOCAL_INFILE=1",
                                       "LOAD_DATA_LOCAL_DIR=" SOURCE_FOLDER "/docs"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        SQLHDBC dbc = odbc_connect(KEYS "%s", server->host, keys[i]);
        SQLHSTMT stmt = odbc_statement(dbc);
        assert_fails(STMT, stmt, odbc_try(stmt, "SELECT 'bait', '%s'", secret_path), "42000");
        assert_message(STMT, stmt, "did not send");
        assert_fails(STMT, stmt, odbc_try(stmt, "LOAD DATA LOCAL INFILE 'other' INTO TABLE bait"),
                     "42000");
        assert_string_equal(odbc_text(dbc, "SELECT 1"), "1");
        odbc_close(dbc);
    }
    assert_int_equal(stolen, 0);
    assert_int_equal(server->logins, COUNT_OF(keys));
    scripted_destroy(server);
    free(secret_path);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_greeting_fails_the_connect),
        cmocka_unit_test(a_bad_login_exchange_fails_the_connect),
        cmocka_unit_test(a_method_of_mariadb_is_bounded_or_named),
        cmocka_unit_test(a_server_without_the_newer_capabilities_works),
        cmocka_unit_test(a_malformed_reply_fails_the_statement),
        cmocka_unit_test(compressed_data_must_match_its_header),
        cmocka_unit_test(an_endless_reply_meets_the_deadline),
        cmocka_unit_test(an_endless_row_meets_the_size_limit),
        cmocka_unit_test(a_file_that_was_not_offered_is_not_sent),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
