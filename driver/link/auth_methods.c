#include "link/auth_methods.h"

#include "link/proof.h"
#include "wire/builder.h"
#include "wire/handshake.h"

enum {
    SHA256_ASK_FOR_KEY = 1,
    CACHING_ASK_FOR_KEY = 2,
    CACHING_HIT = 3,
    CACHING_MISS = 4,
    LONGEST_PROMPT_SHOWN = 80,
};

static const char *password_text(const struct auth *auth)
{
    return link_password(auth->options, auth->factor + auth->prompts);
}

static struct span password_of(const struct auth *auth)
{
    return span_of(password_text(auth) ? password_text(auth) : "");
}

static struct span nonce_of(const struct auth *auth)
{
    return (struct span){auth->nonce, auth->method->nonce_size};
}

static enum auth_step send_if(bool is_made)
{
    return is_made ? AUTH_SEND : AUTH_REFUSED;
}

static enum auth_step start_native(struct auth *auth, struct span rest)
{
    (void)rest;
    proof_native(password_of(auth), nonce_of(auth), &auth->answer, &auth->verifier);
    return AUTH_SEND;
}

static enum auth_step start_ed25519(struct auth *auth, struct span rest)
{
    (void)rest;
    return send_if(proof_ed25519(password_of(auth), nonce_of(auth), &auth->answer, &auth->verifier,
                                 auth->error));
}

enum auth_step auth_say_nothing(struct auth *auth, struct span data)
{
    (void)auth;
    (void)data;
    return AUTH_SEND;
}

static enum auth_step take_salt(struct auth *auth, struct span salt)
{
    if (auth->verifier.size > 0 || salt.size < PROOF_SHORTEST_SALT)
        return AUTH_UNEXPECTED;
    return send_if(proof_parsec(password_of(auth), nonce_of(auth), salt, &auth->answer,
                                &auth->verifier, auth->error));
}

static enum auth_step send_password(struct auth *auth)
{
    builder_terminated(&auth->answer, password_text(auth));
    return AUTH_SEND;
}

static bool allows_clear_text(const struct auth *auth)
{
    if (!auth->options->allow_cleartext)
        return error_set(auth->error, "28000",
                         "The login needs the password in clear text (%s). Set "
                         "ENABLE_CLEARTEXT_PLUGIN=1 to allow that over TLS or a Unix socket",
                         auth->method->name);
    return auth->has_tls || auth->is_unix_socket ||
           error_set(auth->error, "28000",
                     "The password is sent in clear text (%s) only over TLS or a Unix socket. Set "
                     "SSLMODE=VERIFY_IDENTITY, or SOCKET",
                     auth->method->name);
}

static enum auth_step start_clear(struct auth *auth, struct span rest)
{
    (void)rest;
    return allows_clear_text(auth) ? send_password(auth) : AUTH_REFUSED;
}

static enum auth_step refuse_prompt(struct auth *auth, struct span prompt)
{
    /* The first byte says whether a terminal would echo the answer. */
    struct span text = prompt.size > 0 ? (struct span){prompt.data + 1, prompt.size - 1} : prompt;
    text = span_trim(text);
    text.size = text.size < LONGEST_PROMPT_SHOWN ? text.size : LONGEST_PROMPT_SHOWN;
    size_t number = auth->factor + auth->prompts + 1;
    if (number > LINK_MAX_PASSWORDS)
        error_set(auth->error, "28000",
                  "The login (dialog) asks \"%.*s\" after PWD, PWD2 and PWD3 have all been given",
                  SPAN_ARGS(text));
    else
        error_set(auth->error, "28000",
                  "The login (dialog) goes on to ask \"%.*s\". Set PWD%zu to the answer",
                  SPAN_ARGS(text), number);
    return AUTH_REFUSED;
}

/* Each prompt takes the next password. MariaDB's first is empty, and stands for "Password:". */
static enum auth_step answer_prompt(struct auth *auth, struct span prompt)
{
    if (!allows_clear_text(auth))
        return AUTH_REFUSED;
    if (auth->prompts > 0 && !password_text(auth))
        return refuse_prompt(auth, prompt);
    send_password(auth);
    auth->prompts++;
    return AUTH_SEND;
}

static enum auth_step send_encrypted(struct auth *auth, struct span pem)
{
    auth->awaits_key = false;
    return send_if(proof_rsa(password_of(auth), nonce_of(auth), pem, auth->options->server_key_file,
                             &auth->answer, auth->error));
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
static enum auth_step start_sha256(struct auth *auth, struct span rest)
{
    (void)rest;
    return auth->has_tls || password_of(auth).size == 0 ? send_password(auth)
                                                        : use_rsa(auth, SHA256_ASK_FOR_KEY);
}

static enum auth_step take_key(struct auth *auth, struct span data)
{
    return auth->awaits_key ? send_encrypted(auth, data) : AUTH_UNEXPECTED;
}

static enum auth_step start_caching(struct auth *auth, struct span rest)
{
    (void)rest;
    proof_sha2(password_of(auth), nonce_of(auth), &auth->answer);
    return AUTH_SEND;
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

static const struct auth_method methods[] = {
    {AUTH_NATIVE, WIRE_NONCE_SIZE, start_native, .proves_server = true},
    {AUTH_CACHING, WIRE_NONCE_SIZE, start_caching, .take_data = take_caching_data},
    {"sha256_password", WIRE_NONCE_SIZE, start_sha256, .take_data = take_key},
    {"client_ed25519", AUTH_LONGEST_NONCE, start_ed25519, .waits_to_be_asked = true,
     .proves_server = true},
    /* An empty answer asks for the salt. */
    {"parsec", AUTH_LONGEST_NONCE, auth_say_nothing, take_salt, .waits_to_be_asked = true,
     .proves_server = true},
    {"mysql_clear_password", .start = start_clear},
    {"dialog", 0, answer_prompt, answer_prompt, .waits_to_be_asked = true},
};

const struct auth_method *auth_method_find(struct span name)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        if (span_is(name, methods[i].name))
            return &methods[i];
    }
    return NULL;
}
