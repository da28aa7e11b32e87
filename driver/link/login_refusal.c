#include "link/login_refusal.h"

enum {
    BAD_HANDSHAKE = 1043,
    UNKNOWN_ERROR = 1105,
    WRONG_COMPRESSION = 3922,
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

static bool is_final(const struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(final_errors); i++) {
        if (final_errors[i] == error->native)
            return true;
    }
    return error_is(error, "28");
}

static void add_note(struct error *error, const char *note)
{
    struct error plain = *error;
    error_set(error, plain.sqlstate, "%s (%s)", plain.message, note);
    error->from_server = plain.from_server;
    error->native = plain.native;
}

enum link_attempt login_judge_error(struct link *link, struct span packet)
{
    struct stream *stream = &link->transport.stream;
    struct error *error = &stream->error;
    if (!wire_error_parse(packet, "08004", error)) {
        stream_fail(stream, "The server sent a malformed error");
        return LINK_TURNED_AWAY;
    }
    link_add_advice(link);
    if (error->native == WRONG_COMPRESSION && !link->options.compress)
        add_note(error, "Set COMPRESSED_PROTO=1");
    return is_final(error) ? LINK_GIVE_UP : LINK_TURNED_AWAY;
}

/* Anyone may have sent it, so neither its words nor its number are passed on as the server's. */
static enum link_attempt disown(struct error *error, enum link_attempt attempt)
{
    if (attempt != LINK_GIVE_UP) {
        error_set(error, "08001",
                  "The server turned the login away with error %d, before its self-signed TLS "
                  "certificate could be verified",
                  (int)error->native);
        return attempt;
    }
    error_set(error, "28000",
              "The login was refused with error %d, before the self-signed TLS certificate could "
              "be verified through the password. Check UID, PWD and DATABASE, and that the "
              "account is neither locked nor expired",
              (int)error->native);
    return LINK_DOUBTED;
}

enum link_attempt login_judge_refusal(struct link *link, const struct auth *auth,
                                      struct span packet)
{
    struct error *error = &link->transport.stream.error;
    enum link_attempt attempt = login_judge_error(link, packet);
    /* How some methods, such as gssapi, fail the empty answer of a client that lacks them. */
    if (auth_is_passing_over(auth) &&
        (error->native == BAD_HANDSHAKE || error->native == UNKNOWN_ERROR))
        return login_judge_muddle(link, auth);
    if (auth->doubts_server && error->from_server)
        attempt = disown(error, attempt);
    if (auth->passed_over.sqlstate[0] && error_is(error, "28"))
        add_note(error, auth->passed_over.message);
    return attempt;
}

enum link_attempt login_judge_muddle(struct link *link, const struct auth *auth)
{
    struct stream *stream = &link->transport.stream;
    stream_fail(stream, "The server sent a malformed login exchange");
    if (!auth_is_passing_over(auth))
        return LINK_TURNED_AWAY;
    stream->error = auth->passed_over;
    return auth->doubts_server ? LINK_DOUBTED : LINK_GIVE_UP;
}
