#include "session/backend_session.h"

#include "platform/clock.h"
#include "wire/dialect.h"

#include <stdio.h>

void backend_session_note_status(struct backend_session *session, uint16_t status)
{
    if (session->hides_status)
        status |= session->status & (WIRE_STATUS_AUTOCOMMIT | WIRE_STATUS_IN_TRANSACTION);
    session->status = status;
    session->settings.autocommit = status & WIRE_STATUS_AUTOCOMMIT;
    session->traits.sql_mode.no_backslash_escapes = status & WIRE_STATUS_NO_BACKSLASH_ESCAPES;
}

void backend_session_assume_status(struct backend_session *session, uint16_t flags)
{
    if (!session->hides_status)
        return;
    session->status = flags;
    backend_session_note_status(session, flags);
}

static enum sql_multibyte multibyte_of(struct span charset)
{
    if (span_is(charset, "big5"))
        return MULTIBYTE_BIG5;
    if (span_is(charset, "gbk") || span_is(charset, "gb18030"))
        return MULTIBYTE_GBK;
    if (span_is(charset, "sjis") || span_is(charset, "cp932"))
        return MULTIBYTE_SJIS;
    return MULTIBYTE_ASCII_SAFE;
}

/* The name is later written into SQL, so it stops at anything that a name cannot hold. */
static void copy_charset(char name[CHARSET_NAME_SIZE], struct span value)
{
    (void)snprintf(name, CHARSET_NAME_SIZE, "%.*s", SPAN_ARGS(value));
    name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789")] = '\0';
}

void backend_session_note_variable(struct backend_session *session, struct span name,
                                   struct span value)
{
    struct server_traits *traits = &session->traits;
    uint64_t seconds = 0;
    if (span_is(name, "tx_isolation") || span_is(name, "transaction_isolation")) {
        session->settings.isolation = isolation_from_text(value);
    } else if (span_is(name, "tx_read_only") || span_is(name, "transaction_read_only")) {
        session->settings.read_only =
            variable_is_on(value) && !dialect_of(&traits->server).feigns_read_only;
    } else if (span_is(name, "character_set_client")) {
        copy_charset(traits->client_charset, value);
        traits->sql_mode.multibyte = multibyte_of(value);
    } else if (span_is(name, "character_set_results")) {
        copy_charset(traits->results_charset, value);
    } else if (span_is(name, "sql_mode")) {
        traits->sql_mode.ansi_quotes = span_contains(value, "ANSI_QUOTES");
    } else if (span_is(name, "wait_timeout") && span_to_unsigned(value, &seconds) &&
               seconds <= UINT32_MAX) {
        session->idle_limit = (int64_t)seconds * SECOND;
    }
}

void backend_session_note_charset(struct backend_session *session, struct span name)
{
    char lower[CHARSET_NAME_SIZE] = "";
    for (size_t i = 0; i < name.size && i + 1 < sizeof lower; i++)
        lower[i] = ascii_lower(name.data[i]);
    backend_session_note_variable(session, span_of("character_set_client"), span_of(lower));
    backend_session_note_variable(session, span_of("character_set_results"), span_of(lower));
}

void backend_session_begin(struct backend_session *session, uint16_t status, uint32_t id)
{
    session->settings.read_only = session->hides_status = false;
    session->settings.isolation = ISOLATION_DEFAULT;
    session->settings.last_insert_id = 0;
    session->traits.server.connection_id = id;
    session->traits.default_isolation = ISOLATION_REPEATABLE_READ;
    session->traits.packet_limit = BACKEND_LARGEST_PACKET;
    backend_session_note_status(session, status);
    backend_session_note_charset(session, span_of("utf8mb4"));
}

void backend_session_note_ok(struct backend_session *session, const struct wire_ok *ok)
{
    backend_session_note_status(session, ok->status);
    struct wire_change change;
    for (struct span changes = ok->changes; wire_change_next(&changes, &change);) {
        if (change.type == WIRE_CHANGE_VARIABLE)
            backend_session_note_variable(session, change.name, change.value);
        else if (change.type == WIRE_CHANGE_DATABASE)
            session_settings_set_database(&session->settings, change.value);
    }
}
