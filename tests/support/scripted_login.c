/* The server's side of MySQL's logins. It checks proofs as MySQL does, not by making them again. */
#include "support/scripted_server.h"
#include "wire/builder.h"
#include "wire/handshake.h"
#include "wire/reader.h"

#include <openssl/pem.h>
#include <openssl/rsa.h>
#include <openssl/sha.h>

#define CACHING "caching_sha2_password"

/* Everything up to DEPRECATE_EOF. */
#define OFFERED ((uint32_t)(2 * WIRE_CAN_DEPRECATE_EOF - 1))

static const char greeting_nonce[] = "greeting's own nonce";
/* A client that trims NULs off the end gets this one wrong. */
static const char switch_nonce[] = "nonce for a switch\0\0";

static uint32_t offered(const struct scripted_server *server)
{
    return OFFERED & ~server->options.without & ~(server->tls ? 0 : (uint32_t)WIRE_CAN_TLS);
}

static void greet(struct scripted_session *session)
{
    struct buffer packet = {0};
    buffer_append_byte(&packet, 10);
    builder_terminated(&packet, session->server->options.version);
    builder_integer(&packet, (uint64_t)session->descriptor, 4);
    buffer_append(&packet, greeting_nonce, 8);
    buffer_append_byte(&packet, 0);
    builder_integer(&packet, offered(session->server), 2);
    buffer_append_span(&packet, BYTES("\xFF\2\0"));
    builder_integer(&packet, offered(session->server) >> 16, 2);
    buffer_append_byte(&packet, sizeof greeting_nonce);
    builder_zeros(&packet, 10);
    builder_terminated(&packet, greeting_nonce + 8);
    builder_terminated(&packet, CACHING);
    scripted_send(session, buffer_span(&packet));
    buffer_free(&packet);
}

static struct span receive_login(struct scripted_session *session)
{
    struct scripted_server *server = session->server;
    struct span packet = scripted_receive(session);
    struct reader reader = reader_of(packet);
    session->capabilities = (uint32_t)reader_integer(&reader, 4) & offered(server);
    if (!(session->capabilities & WIRE_CAN_TLS))
        return packet;
    session->tls = SSL_new(server->tls);
    SSL_set_fd(session->tls, session->descriptor);
    session->ended = SSL_accept(session->tls) != 1;
    server->failed_handshakes += session->ended;
    server->resumed_handshakes += (unsigned)SSL_session_reused(session->tls);
    return scripted_receive(session);
}

static bool is_password(const struct scripted_session *session, struct span given)
{
    const char *password = session->server->options.password;
    return span_equals(given, (struct span){password, strlen(password) + 1});
}

static void send_key(struct scripted_session *session)
{
    BIO *text = BIO_new(BIO_s_mem());
    char *data = NULL;
    BIO_write(text, "\1", 1);
    PEM_write_bio_PUBKEY(text, session->server->key);
    long size = BIO_get_mem_data(text, &data);
    session->server->key_requests++;
    scripted_send(session, (struct span){data, (size_t)size});
    BIO_free(text);
}

static bool check_encrypted(struct scripted_session *session, struct span given, const char *nonce,
                            char key_request)
{
    if (span_equals(given, (struct span){&key_request, 1})) {
        send_key(session);
        given = scripted_receive(session);
    }
    char plain[256];
    size_t size = sizeof plain;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(session->server->key, NULL);
    bool decrypted = given.size > 0 && EVP_PKEY_decrypt_init(context) > 0 &&
                     EVP_PKEY_CTX_set_rsa_padding(context, RSA_PKCS1_OAEP_PADDING) > 0 &&
                     EVP_PKEY_decrypt(context, (unsigned char *)plain, &size,
                                      (const unsigned char *)given.data, given.size) > 0;
    EVP_PKEY_CTX_free(context);
    for (size_t i = 0; decrypted && i < size; i++)
        plain[i] = (char)(plain[i] ^ nonce[i % WIRE_NONCE_SIZE]);
    return decrypted && is_password(session, (struct span){plain, size});
}

/* The cache holds the password hashed twice; a right proof unmasks to the hash between. */
static bool matches_cache(const char *password, struct span proof, const char *nonce)
{
    unsigned char cached[SHA256_DIGEST_LENGTH + WIRE_NONCE_SIZE];
    unsigned char unmasked[SHA256_DIGEST_LENGTH];
    if (proof.size != sizeof unmasked)
        return false;
    SHA256(SHA256((const unsigned char *)password, strlen(password), cached), sizeof unmasked,
           cached);
    memcpy(cached + sizeof unmasked, nonce, WIRE_NONCE_SIZE);
    SHA256(cached, sizeof cached, unmasked);
    for (size_t i = 0; i < proof.size; i++)
        unmasked[i] ^= (unsigned char)proof.data[i];
    return memcmp(SHA256(unmasked, sizeof unmasked, unmasked), cached, sizeof unmasked) == 0;
}

static bool check_caching(struct scripted_session *session, struct span proof, const char *nonce)
{
    struct scripted_server *server = session->server;
    if (proof.size == 0)
        return server->options.password[0] == '\0';
    if (server->is_warm && matches_cache(server->options.password, proof, nonce)) {
        scripted_send(session, BYTES("\1\3"));
        return true;
    }
    server->full_checks++;
    scripted_send(session, BYTES("\1\4"));
    struct span given = scripted_receive(session);
    bool is_right = session->tls || session->is_unix_socket
                        ? is_password(session, given)
                        : check_encrypted(session, given, nonce, 2);
    if (is_right)
        server->is_warm = true;
    return is_right;
}

static bool check(struct scripted_session *session, struct span proof, const char *nonce)
{
    const char *method = session->server->options.method;
    if (strcmp(method, CACHING) == 0)
        return check_caching(session, proof, nonce);
    if (strcmp(method, "sha256_password") == 0 && !session->tls)
        return check_encrypted(session, proof, nonce, 1);
    return is_password(session, proof);
}

static bool authenticate(struct scripted_session *session, struct span login)
{
    struct reader reader = reader_of(login);
    reader_bytes(&reader, 32);
    reader_until_nul(&reader);
    struct span proof = reader_string(&reader);
    if (session->capabilities & WIRE_CAN_CONNECT_WITH_DATABASE)
        reader_until_nul(&reader);
    const char *method = session->server->options.method;
    if (span_is(reader_until_nul(&reader), method))
        return check(session, proof, greeting_nonce);

    struct buffer packet = {0};
    buffer_append_byte(&packet, WIRE_MARKER_AUTH_SWITCH);
    builder_terminated(&packet, method);
    buffer_append(&packet, switch_nonce, sizeof switch_nonce);
    scripted_send(session, buffer_span(&packet));
    buffer_free(&packet);
    return check(session, scripted_receive(session), switch_nonce);
}

bool scripted_log_in(struct scripted_session *session)
{
    const struct scripted_options *options = &session->server->options;
    if (!options->before_greeting || !options->before_greeting(session, (struct span){0}))
        greet(session);
    struct span login = receive_login(session);
    if (!login.data)
        return false;
    session->server->logins++;
    if (options->on_login && options->on_login(session, login))
        return true;
    if (!authenticate(session, login)) {
        scripted_send_error(session, 1045, "28000", "Access denied for user (using password: YES)");
        return false;
    }
    scripted_send_ok(session);
    session->is_compressed = session->capabilities & WIRE_CAN_COMPRESS;
    return true;
}
