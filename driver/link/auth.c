#include "link/auth.h"

#include "link/auth_methods.h"
#include "wire/packet.h"
#include "wire/reader.h"

enum {
    LONGEST_NAME_SHOWN = 64
};

/* Empty answers fail any method, after which MariaDB goes on to the account's next one. */
static const struct auth_method no_method = {"", .take_data = auth_say_nothing};

/* No account uses it, so the server answers by naming the method that it wants. */
static const struct auth_method unnamed_method = {.name = ""};

void auth_free(struct auth *auth)
{
    buffer_free(&auth->answer);
    buffer_free(&auth->verifier);
}

static const struct auth_method *method_find(struct span name, const char *named_by,
                                             struct error *error)
{
    const struct auth_method *method = auth_method_find(name);
    name.size = name.size < LONGEST_NAME_SHOWN ? name.size : LONGEST_NAME_SHOWN;
    if (!method)
        error_set(error, "28000",
                  "%s the login method %.*s. This driver has mysql_native_password, "
                  "caching_sha2_password, sha256_password, client_ed25519, parsec, "
                  "mysql_clear_password and dialog",
                  named_by, SPAN_ARGS(name));
    return method;
}

static bool is_safe(const struct auth *auth, const struct auth_method *method)
{
    return !auth->doubts_server || method->proves_server;
}

static bool is_allowed(const struct auth *auth, const struct auth_method *method)
{
    struct span names = span_of(auth->options->allowed_auth), name;
    while (span_next_item(&names, ',', &name)) {
        if (span_is(span_trim(name), method->name))
            return true;
    }
    return !auth->options->allowed_auth;
}

static enum auth_step method_start(struct auth *auth, const struct auth_method *method,
                                   struct span data)
{
    if (!is_allowed(auth, method)) {
        error_set(auth->error, "28000",
                  "The server asks for the login method %s, which restrictedAuth does not list",
                  method->name);
        return AUTH_REFUSED;
    }
    if (!is_safe(auth, method)) {
        error_set(auth->error, "28000",
                  "The login method %s cannot verify a self-signed certificate through the "
                  "password. Give the server a certificate, and set SSLCA to its CA",
                  method->name);
        return AUTH_REFUSED;
    }
    if (data.size < method->nonce_size)
        return AUTH_UNEXPECTED;
    auth->method = method;
    auth->awaits_key = false;
    auth->prompts = 0;
    buffer_clear(&auth->verifier);
    memcpy(auth->nonce, data.data, method->nonce_size);
    return method->start(
        auth, (struct span){data.data + method->nonce_size, data.size - method->nonce_size});
}

enum auth_step auth_begin(struct auth *auth, const struct wire_greeting *greeting)
{
    /* Any method but these two could fail here, though the account may not even use it. */
    const struct auth_method *method = auth_method_find(
        span_of(strcmp(greeting->method, AUTH_CACHING) == 0 ? AUTH_CACHING : AUTH_NATIVE));
    if (auth->options->default_auth) {
        const struct auth_method *wanted =
            method_find(span_of(auth->options->default_auth), "DEFAULT_AUTH names", auth->error);
        if (!wanted)
            return AUTH_REFUSED;
        if (!wanted->waits_to_be_asked)
            method = wanted;
    }
    if (!(greeting->capabilities & WIRE_CAN_PLUGIN_AUTH) || !is_safe(auth, method))
        method = auth_method_find(span_of(AUTH_NATIVE));
    if ((greeting->capabilities & WIRE_CAN_PLUGIN_AUTH) && !is_allowed(auth, method)) {
        auth->method = &unnamed_method;
        return AUTH_SEND;
    }
    return method_start(auth, method, (struct span){greeting->nonce, WIRE_NONCE_SIZE});
}

const char *auth_method_name(const struct auth *auth)
{
    return auth->method->name;
}

bool auth_is_passing_over(const struct auth *auth)
{
    return auth->method == &no_method;
}

static enum auth_step start_named(struct auth *auth, struct span request)
{
    struct reader reader = reader_of(request);
    struct span name = request.size > 0 ? reader_until_nul(&reader) : span_of("mysql_old_password");
    const struct auth_method *method = method_find(name, "The account needs", auth->error);
    if (!method)
        return AUTH_REFUSED;
    if (auth->factor == 0 || link_password(auth->options, auth->factor))
        return method_start(auth, method, reader.rest);
    error_set(auth->error, "28000", "The account has a %s factor (%s). Set PWD%zu to its password",
              auth->factor == 1 ? "second" : "third", method->name, auth->factor + 1);
    return AUTH_REFUSED;
}

static enum auth_step take_packet(struct auth *auth, struct span packet)
{
    if (packet.size == 0)
        return AUTH_UNEXPECTED;
    struct span rest = {packet.data + 1, packet.size - 1};
    if (wire_packet_is(packet, WIRE_MARKER_AUTH_SWITCH))
        return start_named(auth, rest);
    if (wire_packet_is(packet, WIRE_MARKER_NEXT_FACTOR) && auth->has_factors)
        return ++auth->factor < LINK_MAX_PASSWORDS ? start_named(auth, rest) : AUTH_UNEXPECTED;
    /* MariaDB marks a method's data only where it could be taken for something else. */
    bool is_marked = wire_packet_is(packet, WIRE_MARKER_AUTH_DATA);
    if (!auth->method->take_data || !(is_marked || auth->is_mariadb))
        return AUTH_UNEXPECTED;
    return auth->method->take_data(auth, is_marked ? rest : packet);
}

static enum auth_step pass_over(struct auth *auth)
{
    struct error *reasons = &auth->passed_over;
    error_set(reasons, "28000", "%s%s%s", reasons->message, reasons->message[0] ? ". " : "",
              auth->error->message);
    auth->method = &no_method;
    buffer_clear(&auth->answer);
    buffer_clear(&auth->verifier);
    return AUTH_SEND;
}

enum auth_step auth_continue(struct auth *auth, struct span packet)
{
    buffer_clear(&auth->answer);
    enum auth_step step = take_packet(auth, packet);
    bool may_have_another = step == AUTH_REFUSED && auth->is_mariadb && error_is(auth->error, "28");
    return may_have_another ? pass_over(auth) : step;
}
