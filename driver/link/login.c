#include "link/login.h"

#include "link/digest.h"
#include "link/login_refusal.h"
#include "link/proof.h"

enum {
    MAX_LOGIN_PACKET = 64 * 1024,
    MAX_LOGIN_ROUNDS = 16,
    FIRST_MARIADB_WITH_PROOF = 110401,
};

static bool requires_tls(const struct link_tls_options *options)
{
    return options->mode >= LINK_TLS_REQUIRED || options->fingerprint;
}

static uint64_t wanted_capabilities(const struct link *link, uint64_t offered)
{
    const struct link_options *options = &link->options;
    bool prefers_tls =
        options->tls.mode == LINK_TLS_PREFERRED && !address_is_unix_socket(&link->peer);
    const struct {
        bool wanted;
        uint64_t capability;
    } choices[] = {
        {prefers_tls || requires_tls(&options->tls), WIRE_CAN_TLS},
        {options->database && options->database[0], WIRE_CAN_CONNECT_WITH_DATABASE},
        {options->allow_local_files || options->local_files_folder, WIRE_CAN_LOCAL_FILES},
        {options->allow_expired_password, WIRE_CAN_EXPIRED_PASSWORDS},
        /* Asked for both, MySQL would take zlib. */
        {options->compress, offered & WIRE_CAN_ZSTD ? WIRE_CAN_ZSTD : WIRE_CAN_COMPRESS},
        {options->found_rows, WIRE_CAN_FOUND_ROWS},
        {options->ignore_space, WIRE_CAN_IGNORE_SPACE},
        {options->interactive, WIRE_CAN_INTERACTIVE},
        {options->multi_statements, WIRE_CAN_MULTI_STATEMENTS},
    };
    uint64_t wanted = WIRE_CAN_MYSQL | WIRE_CAN_LONG_FLAGS | WIRE_CAN_PROTOCOL_41 |
                      WIRE_CAN_TRANSACTIONS | WIRE_CAN_SECURE_CONNECTION | WIRE_CAN_MULTI_RESULTS |
                      WIRE_CAN_PREPARED_MULTI_RESULTS | WIRE_CAN_PLUGIN_AUTH | WIRE_CAN_ATTRIBUTES |
                      WIRE_CAN_LONG_AUTH_DATA | WIRE_CAN_SESSION_TRACK | WIRE_CAN_DEPRECATE_EOF |
                      WIRE_CAN_BULK | WIRE_CAN_EXTENDED_METADATA | WIRE_CAN_CACHE_METADATA |
                      WIRE_CAN_MULTI_FACTOR;
    for (size_t i = 0; i < COUNT_OF(choices); i++)
        wanted |= choices[i].wanted ? choices[i].capability : 0;
    return wanted & offered;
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
    if (is_read && wire_packet_is(packet, WIRE_MARKER_ERROR)) {
        /* It comes before TLS, so it must not stop a search for a host that can be verified. */
        enum link_attempt attempt = login_judge_error(link, packet);
        return requires_tls(&link->options.tls) ? LINK_TURNED_AWAY : attempt;
    }
    if (!is_read || !wire_greeting_parse(packet, greeting)) {
        stream_fail(stream, "What answered did not greet as a MySQL or MariaDB server does. Check "
                            "SERVER and PORT");
        return LINK_TURNED_AWAY;
    }

    link->capabilities = wanted_capabilities(link, greeting->capabilities);
    link->declined = greeting->capabilities & ~link->capabilities;
    link->server = greeting->server;
    link->server.tracks_session = link->capabilities & WIRE_CAN_SESSION_TRACK;
    link->server.executes_in_bulk = link->capabilities & WIRE_CAN_BULK;
    return LINK_OPENED;
}

static bool server_can_prove_itself(const struct link *link)
{
    return link->server.is_mariadb && link->server.version >= FIRST_MARIADB_WITH_PROOF &&
           link->options.password && link->options.password[0];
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

    struct tls *tls = tls_create(&stream->socket, &link->options.tls, host, &link->peer,
                                 server_can_prove_itself(link), &stream->error);
    if (!tls)
        return LINK_GIVE_UP;
    size_t place = transport_begin(transport);
    wire_login_append_start(&transport->outbox, link->capabilities);
    bool is_asked = transport_answer(transport, place);
    stream->tls = tls;
    if (is_asked && tls_handshake(tls, &stream->wait, &stream->error))
        return LINK_OPENED;
    return is_asked && tls_drop_ticket(tls) ? LINK_BAD_TICKET : LINK_TURNED_AWAY;
}

/* The first answer travels inside the login packet. */
static bool send_answer(struct link *link, const struct auth *auth, bool is_first)
{
    struct transport *transport = &link->transport;
    size_t place = transport_begin(transport);
    transport->outbox.failed |= auth->answer.failed || auth->verifier.failed;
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

/* Under TLS 1.3 the handshake seems done before the server has judged the client's part in it. */
static enum link_attempt explain_first_loss(struct link *link)
{
    struct stream *stream = &link->transport.stream;
    if (!stream->tls)
        return LINK_TURNED_AWAY;
    if (tls_drop_ticket(stream->tls))
        return LINK_BAD_TICKET;
    if (stream->socket.ended && !stream->error.from_server &&
        (link->options.tls.certificate_file || tls_fault(stream->tls)))
        stream_fail(stream, "%s. Set SSLCERT and SSLKEY to a certificate that the server trusts",
                    stream->error.message);
    return LINK_TURNED_AWAY;
}

static enum link_attempt explain_loss(struct link *link, const struct auth *auth, int round)
{
    struct stream *stream = &link->transport.stream;
    /* The transport takes an ERR that is out of order, or a last one, as the server's word. */
    if (auth->doubts_server && stream->error.from_server)
        stream_fail(stream, "The server broke off the login before its TLS certificate was proven");
    return round == 0 ? explain_first_loss(link) : LINK_TURNED_AWAY;
}

static enum link_attempt check_server_proof(struct link *link, const struct auth *auth,
                                            const struct wire_greeting *greeting)
{
    struct stream *stream = &link->transport.stream;
    char digest[DIGEST_SHA256_SIZE];
    struct span claim = link->ok.info;
    link->ok.info.size = 0;
    if (proof_of_server_holds(claim, buffer_span(&auth->verifier),
                              (struct span){greeting->nonce, WIRE_NONCE_SIZE},
                              tls_peer_digest(stream->tls, digest)))
        return LINK_OPENED;
    stream_fail(stream, "The server's certificate is not trusted: it is self-signed, and the "
                        "server did not prove it through the password. Something in between may "
                        "be ending TLS; if that is meant, set SSLCA to its CA");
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
            return explain_loss(link, auth, round);
        if (wire_packet_is(packet, WIRE_MARKER_ERROR))
            return login_judge_refusal(link, auth, packet);
        if (wire_packet_is(packet, WIRE_MARKER_OK) &&
            wire_ok_parse(packet, link->capabilities, &link->ok))
            return auth->doubts_server ? check_server_proof(link, auth, greeting) : LINK_OPENED;
        step = auth_continue(auth, packet);
    }
    return login_judge_muddle(link, auth);
}

static enum link_attempt start_compression(struct link *link)
{
    if (!(link->capabilities & (WIRE_CAN_COMPRESS | WIRE_CAN_ZSTD)))
        return LINK_OPENED;
    link->transport.compression = compression_create(
        link->capabilities & WIRE_CAN_ZSTD ? COMPRESSION_ZSTD : COMPRESSION_ZLIB);
    if (link->transport.compression)
        return LINK_OPENED;
    stream_fail_no_memory(&link->transport.stream);
    return LINK_GIVE_UP;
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

    bool doubts_server = stream->tls && tls_awaits_proof(stream->tls);
    struct auth auth = {
        .options = &link->options,
        .has_tls = stream->tls != NULL,
        .is_unix_socket = address_is_unix_socket(&link->peer),
        .is_mariadb = link->server.is_mariadb,
        .has_factors = (link->capabilities & WIRE_CAN_MULTI_FACTOR) && !doubts_server,
        .doubts_server = doubts_server,
        .error = &stream->error,
    };
    attempt = authenticate(link, &auth, &greeting);
    auth_free(&auth);
    if (attempt != LINK_OPENED)
        return attempt;
    if (stream->tls)
        tls_keep_session(stream->tls);
    return start_compression(link);
}
