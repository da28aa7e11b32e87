/* From the greeting to the OK: capabilities, the step to TLS, and the login exchange. */
#include "link/auth.h"
#include "link/state.h"

enum {
    MAX_LOGIN_PACKET = 64 * 1024,
    MAX_LOGIN_ROUNDS = 16,
};

/* Refusals that are about the account or the database, which every host would repeat. */
static const int32_t final_errors[] = {
    1044, /* no access to the database */
    1045, /* wrong password */
    1049, /* unknown database */
    1102, /* not a database's name */
    1251, /* no login method in common */
    1524, /* the account's plugin is not loaded */
    1698, /* no access without a password */
    1820, /* expired password, on MariaDB */
    1862, /* expired password, on MySQL */
    3118, /* locked account, on MySQL */
    3159, /* TLS is required */
    3955, /* too many wrong passwords */
    4151, /* locked account, on MariaDB */
};

static enum link_attempt judge_refusal(struct link *link, struct span packet)
{
    struct stream *stream = &link->transport.stream;
    struct error *error = &stream->error;
    if (!wire_error_parse(packet, "08004", error)) {
        stream_fail(stream, "The server sent a malformed error");
        return LINK_TURNED_AWAY;
    }
    link_add_advice(link);
    for (size_t i = 0; i < COUNT_OF(final_errors); i++) {
        if (final_errors[i] == error->native)
            return LINK_GIVE_UP;
    }
    return error_is(error, "28") ? LINK_GIVE_UP : LINK_TURNED_AWAY;
}

static bool requires_tls(const struct link_tls_options *options)
{
    return options->mode >= LINK_TLS_REQUIRED || options->fingerprint;
}

static uint64_t wanted_capabilities(const struct link *link)
{
    const struct link_options *options = &link->options;
    bool prefers_tls =
        options->tls.mode == LINK_TLS_PREFERRED && link->peer.storage.ss_family != AF_UNIX;
    const struct {
        bool wanted;
        uint64_t capability;
    } choices[] = {
        {prefers_tls || requires_tls(&options->tls), WIRE_CAN_TLS},
        {options->database && options->database[0], WIRE_CAN_CONNECT_WITH_DATABASE},
        {options->allow_local_files || options->local_files_folder, WIRE_CAN_LOCAL_FILES},
        {options->allow_expired_password, WIRE_CAN_EXPIRED_PASSWORDS},
        {options->compress, WIRE_CAN_COMPRESS},
        {options->found_rows, WIRE_CAN_FOUND_ROWS},
        {options->ignore_space, WIRE_CAN_IGNORE_SPACE},
        {options->interactive, WIRE_CAN_INTERACTIVE},
        {options->multi_statements, WIRE_CAN_MULTI_STATEMENTS},
    };
    uint64_t wanted = WIRE_CAN_MYSQL | WIRE_CAN_LONG_FLAGS | WIRE_CAN_PROTOCOL_41 |
                      WIRE_CAN_TRANSACTIONS | WIRE_CAN_SECURE_CONNECTION | WIRE_CAN_MULTI_RESULTS |
                      WIRE_CAN_PREPARED_MULTI_RESULTS | WIRE_CAN_PLUGIN_AUTH | WIRE_CAN_ATTRIBUTES |
                      WIRE_CAN_LONG_AUTH_DATA | WIRE_CAN_SESSION_TRACK | WIRE_CAN_DEPRECATE_EOF |
                      WIRE_CAN_BULK | WIRE_CAN_EXTENDED_METADATA | WIRE_CAN_CACHE_METADATA;
    for (size_t i = 0; i < COUNT_OF(choices); i++)
        wanted |= choices[i].wanted ? choices[i].capability : 0;
    return wanted;
}

/* These steps return LINK_OPENED when the login may go on. */
static enum link_attempt read_greeting(struct link *link, struct wire_greeting *greeting)
{
    struct stream *stream = &link->transport.stream;
    struct span packet;
    bool is_read = transport_read(&link->transport, MAX_LOGIN_PACKET, &packet);
    if (!is_read && stream->socket.received == 0)
        return LINK_UNREACHABLE;
    if (!is_read && (!error_is(&stream->error, "08") || stream->error.from_server))
        return LINK_TURNED_AWAY;
    if (is_read && wire_packet_is(packet, WIRE_MARKER_ERROR))
        return judge_refusal(link, packet);
    if (!is_read || !wire_greeting_parse(packet, greeting)) {
        stream_fail(stream, "What answered did not greet as a MySQL or MariaDB server does. Check "
                            "SERVER and PORT");
        return LINK_TURNED_AWAY;
    }

    link->capabilities = wanted_capabilities(link) & greeting->capabilities;
    link->declined = greeting->capabilities & ~link->capabilities;
    link->server = greeting->server;
    link->server.tracks_session = link->capabilities & WIRE_CAN_SESSION_TRACK;
    link->server.executes_in_bulk = link->capabilities & WIRE_CAN_BULK;
    link->server.executes_last = link->server.executes_in_bulk;
    return LINK_OPENED;
}

static enum link_attempt start_tls(struct link *link, const char *host)
{
    struct transport *transport = &link->transport;
    struct stream *stream = &transport->stream;
    if (!(link->capabilities & WIRE_CAN_TLS)) {
        if (!requires_tls(&link->options.tls))
            return LINK_OPENED;
        stream_fail(stream,
                    "The server does not offer TLS, which %s requires. Give the server a "
                    "certificate, or %s to allow a plain link",
                    link->options.tls.fingerprint ? "TLSPEERFP" : "SSLMODE",
                    link->options.tls.fingerprint ? "remove TLSPEERFP" : "set SSLMODE=PREFERRED");
        return LINK_TURNED_AWAY;
    }
    /* Bytes sent ahead of the handshake would later pass for having come through it. */
    if (transport->inbox.start != transport->inbox.bytes.size) {
        stream_fail(stream, "The server sent something between its greeting and TLS");
        return LINK_TURNED_AWAY;
    }

    struct tls *tls =
        tls_create(&stream->socket, &link->options.tls, host, &link->peer, &stream->error);
    if (!tls)
        return LINK_GIVE_UP;
    size_t place = transport_begin(transport);
    wire_login_append_start(&transport->outbox, link->capabilities);
    bool is_asked = transport_answer(transport, place);
    stream->tls = tls;
    return is_asked && tls_handshake(tls, &stream->wait, &stream->error) ? LINK_OPENED
                                                                         : LINK_TURNED_AWAY;
}

/* The first answer travels inside the login packet. */
static bool send_answer(struct link *link, const struct auth *auth, bool is_first)
{
    struct transport *transport = &link->transport;
    size_t place = transport_begin(transport);
    transport->outbox.failed |= auth->answer.failed;
    if (is_first)
        wire_login_append(&transport->outbox, &(struct wire_login){
                                                  .capabilities = link->capabilities,
                                                  .user = link->options.user,
                                                  .database = link->options.database,
                                                  .method = auth_method_name(auth),
                                                  .proof = buffer_span(&auth->answer),
                                                  .attributes = link->options.attributes,
                                              });
    else
        buffer_append_span(&transport->outbox, buffer_span(&auth->answer));
    return transport_answer(transport, place);
}

/* Under TLS 1.3 the server judges the client's certificate only after the handshake seems done. */
static enum link_attempt explain_loss(struct link *link, int round)
{
    struct stream *stream = &link->transport.stream;
    if (round == 0 && stream->tls && stream->socket.ended && !stream->error.from_server &&
        (link->options.tls.certificate_file || tls_fault(stream->tls)))
        stream_fail(stream, "%s. Set SSLCERT and SSLKEY to a certificate that the server trusts",
                    stream->error.message);
    return LINK_TURNED_AWAY;
}

static enum link_attempt authenticate(struct link *link, struct auth *auth,
                                      const struct wire_greeting *greeting)
{
    enum auth_step step = auth_begin(auth, greeting);
    for (int round = 0; round < MAX_LOGIN_ROUNDS && step != AUTH_UNEXPECTED; round++) {
        struct span packet;
        if (step == AUTH_REFUSED)
            return LINK_GIVE_UP;
        if ((step == AUTH_SEND && !send_answer(link, auth, round == 0)) ||
            !transport_read(&link->transport, MAX_LOGIN_PACKET, &packet))
            return explain_loss(link, round);
        if (wire_packet_is(packet, WIRE_MARKER_ERROR))
            return judge_refusal(link, packet);
        if (wire_packet_is(packet, WIRE_MARKER_OK) &&
            wire_ok_parse(packet, link->capabilities, &link->ok))
            return LINK_OPENED;
        step = auth_continue(auth, packet);
    }
    stream_fail(&link->transport.stream, "The server sent a malformed login exchange");
    return LINK_TURNED_AWAY;
}

enum link_attempt link_log_in(struct link *link, const char *host)
{
    struct stream *stream = &link->transport.stream;
    struct wire_greeting greeting;
    enum link_attempt attempt = read_greeting(link, &greeting);
    if (attempt == LINK_OPENED)
        attempt = start_tls(link, host);
    if (attempt != LINK_OPENED)
        return attempt;

    struct auth auth = {.options = &link->options,
                        .has_tls = stream->tls != NULL,
                        .is_unix_socket = link->peer.storage.ss_family == AF_UNIX,
                        .error = &stream->error};
    attempt = authenticate(link, &auth, &greeting);
    buffer_free(&auth.answer);
    if (attempt != LINK_OPENED)
        return attempt;

    if (stream->tls)
        tls_keep_session(stream->tls);
    if (link->capabilities & WIRE_CAN_COMPRESS) {
        link->transport.compression = compression_create();
        if (!link->transport.compression) {
            stream_fail_no_memory(stream);
            return LINK_GIVE_UP;
        }
    }
    return LINK_OPENED;
}
