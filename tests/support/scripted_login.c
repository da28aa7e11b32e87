/* The scripted server's login: caching_sha2_password, for an account that is in the cache. */
#include "support/scripted_server.h"
#include "wire/builder.h"
#include "wire/handshake.h"
#include "wire/reader.h"

#include <openssl/sha.h>

#define CACHING "caching_sha2_password"

/* Everything up to DEPRECATE_EOF. */
#define OFFERED ((uint32_t)(2 * WIRE_CAN_DEPRECATE_EOF - 1))

static const char greeting_nonce[] = "greeting's own nonce";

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

/* The cache holds the password hashed twice; a right proof unmasks to the hash between. */
static bool matches_cache(const char *password, struct span proof)
{
    unsigned char cached[SHA256_DIGEST_LENGTH + WIRE_NONCE_SIZE];
    unsigned char unmasked[SHA256_DIGEST_LENGTH];
    if (proof.size != sizeof unmasked)
        return false;
    SHA256(SHA256((const unsigned char *)password, strlen(password), cached), sizeof unmasked,
           cached);
    memcpy(cached + sizeof unmasked, greeting_nonce, WIRE_NONCE_SIZE);
    SHA256(cached, sizeof cached, unmasked);
    for (size_t i = 0; i < proof.size; i++)
        unmasked[i] ^= (unsigned char)proof.data[i];
    return memcmp(SHA256(unmasked, sizeof unmasked, unmasked), cached, sizeof unmasked) == 0;
}

static bool authenticate(struct scripted_session *session, struct span login)
{
    struct reader reader = reader_of(login);
    reader_bytes(&reader, 32);
    reader_until_nul(&reader);
    if (!matches_cache(APP_PASSWORD, reader_string(&reader)))
        return false;
    scripted_send(session, BYTES("\1\3"));
    return true;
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
