#include "link/auth.h"

#include "link/proof.h"
#include "wire/builder.h"
#include "wire/packet.h"
#include "wire/reader.h"

enum {
    SHA256_ASK_FOR_KEY = 1,
    CACHING_ASK_FOR_KEY = 2,
    CACHING_HIT = 3,
    CACHING_MISS = 4,
};

struct auth_method {
    const char *name;
    size_t nonce_size;
    enum auth_step (*start)(struct auth *auth);
    enum auth_step (*take_data)(struct auth *auth, struct span data); /* optional */
};

static struct span password_of(const struct auth *auth)
{
    return span_of(auth->options->password ? auth->options->password : "");
}

static struct span nonce_of(const struct auth *auth)
{
    return (struct span){auth->nonce, auth->method->nonce_size};
}

static enum auth_step start_native(struct auth *auth)
{
    proof_native(password_of(auth), nonce_of(auth), &auth->answer);
    return AUTH_SEND;
}

static enum auth_step start_caching(struct auth *auth)
{
    proof_sha2(password_of(auth), nonce_of(auth), &auth->answer);
    return AUTH_SEND;
}

static enum auth_step start_ed25519(struct auth *auth)
{
    return proof_ed25519(password_of(auth), nonce_of(auth), &auth->answer, auth->error)
               ? AUTH_SEND
               : AUTH_REFUSED;
}

static enum auth_step send_password(struct auth *auth)
{
    builder_terminated(&auth->answer, auth->options->password);
    return AUTH_SEND;
}

static enum auth_step start_clear(struct auth *auth)
{
    if (!auth->options->allow_cleartext)
        error_set(auth->error, "28000",
                  "The login needs the password in clear text (mysql_clear_password). Set "
                  "ENABLE_CLEARTEXT_PLUGIN=1 to allow that over TLS or a Unix socket");
    else if (!auth->has_tls && !auth->is_unix_socket)
        error_set(auth->error, "28000",
                  "The password is sent in clear text (mysql_clear_password) only over TLS or a "
                  "Unix socket. Set SSLMODE=VERIFY_IDENTITY, or SOCKET");
    else
        return send_password(auth);
    return AUTH_REFUSED;
}

static enum auth_step send_encrypted(struct auth *auth, struct span pem)
{
    auth->awaits_key = false;
    return proof_rsa(password_of(auth), nonce_of(auth), pem, auth->options->server_key_file,
                     &auth->answer, auth->error)
               ? AUTH_SEND
               : AUTH_REFUSED;
}

/* Whoever answers can offer a key of its own, so fetching one has to be asked for. */
static enum auth_step use_rsa(struct auth *auth, uint8_t key_request)
{
    if (auth->options->server_key_file)
        return send_encrypted(auth, (struct span){0});
    if (!auth->options->fetch_server_key) {
        error_set(auth->error, "28000",
                  "The server has to check the password in full (%s), and this link is not "
                  "encrypted. Set SSLMODE=REQUIRED, or RSAKEY to a file with the server's public "
                  "key, or GET_SERVER_PUBLIC_KEY=1 to trust the key that it sends",
                  auth->method->name);
        return AUTH_REFUSED;
    }
    auth->awaits_key = true;
    buffer_append_byte(&auth->answer, key_request);
    return AUTH_SEND;
}

/* Unlike caching_sha2_password, this method does not count a Unix socket as secure. */
static enum auth_step start_sha256(struct auth *auth)
{
    return auth->has_tls || password_of(auth).size == 0 ? send_password(auth)
                                                        : use_rsa(auth, SHA256_ASK_FOR_KEY);
}

static enum auth_step take_key(struct auth *auth, struct span data)
{
    return auth->awaits_key ? send_encrypted(auth, data) : AUTH_UNEXPECTED;
}

static enum auth_step take_caching_data(struct auth *auth, struct span data)
{
    if (auth->awaits_key || data.size != 1)
        return take_key(auth, data);
    if (data.data[0] != CACHING_MISS)
        return data.data[0] == CACHING_HIT ? AUTH_LISTEN : AUTH_UNEXPECTED;
    return auth->has_tls || auth->is_unix_socket ? send_password(auth)
                                                 : use_rsa(auth, CACHING_ASK_FOR_KEY);
}

enum {
    NATIVE,
    CACHING,
};

static const struct auth_method methods[] = {
    [NATIVE] = {"mysql_native_password", WIRE_NONCE_SIZE, start_native, NULL},
    [CACHING] = {"caching_sha2_password", WIRE_NONCE_SIZE, start_caching, take_caching_data},
    {"sha256_password", WIRE_NONCE_SIZE, start_sha256, take_key},
    {"client_ed25519", AUTH_LONGEST_NONCE, start_ed25519, NULL},
    {"mysql_clear_password", 0, start_clear, NULL},
};

static const struct auth_method *method_find(struct span name, const char *named_by,
                                             struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        if (span_is(name, methods[i].name))
            return &methods[i];
    }
    error_set(error, "28000",
              "%s the login method %.*s. This driver has mysql_native_password, "
              "caching_sha2_password, sha256_password, client_ed25519 and mysql_clear_password",
              named_by, (int)(name.size < 64 ? name.size : 64), name.data);
    return NULL;
}

static enum auth_step method_start(struct auth *auth, const struct auth_method *method,
                                   struct span nonce)
{
    if (nonce.size < method->nonce_size)
        return AUTH_UNEXPECTED;
    auth->method = method;
    auth->awaits_key = false;
    memcpy(auth->nonce, nonce.data, method->nonce_size);
    return method->start(auth);
}

enum auth_step auth_begin(struct auth *auth, const struct wire_greeting *greeting)
{
    /* Any method but these two could fail here, though the account may not even use it. */
    const struct auth_method *method =
        &methods[strcmp(greeting->method, methods[CACHING].name) == 0 ? CACHING : NATIVE];
    if (auth->options->default_auth) {
        const struct auth_method *wanted =
            method_find(span_of(auth->options->default_auth), "DEFAULT_AUTH names", auth->error);
        if (!wanted)
            return AUTH_REFUSED;
        /* A longer nonce than the greeting's comes only when the server switches methods. */
        if (wanted->nonce_size <= WIRE_NONCE_SIZE)
            method = wanted;
    }
    if (!(greeting->capabilities & WIRE_CAN_PLUGIN_AUTH))
        method = &methods[NATIVE];
    return method_start(auth, method, (struct span){greeting->nonce, WIRE_NONCE_SIZE});
}

const char *auth_method_name(const struct auth *auth)
{
    return auth->method->name;
}

enum auth_step auth_continue(struct auth *auth, struct span packet)
{
    struct reader reader = reader_of(packet);
    uint8_t marker = reader_byte(&reader);
    buffer_clear(&auth->answer);
    if (marker == WIRE_MARKER_AUTH_DATA && auth->method->take_data)
        return auth->method->take_data(auth, reader.rest);
    if (marker != WIRE_MARKER_AUTH_SWITCH)
        return AUTH_UNEXPECTED;

    struct span name = packet.size > 1 ? reader_until_nul(&reader) : span_of("mysql_old_password");
    const struct auth_method *method = method_find(name, "The account needs", auth->error);
    return method ? method_start(auth, method, reader.rest) : AUTH_REFUSED;
}
