#include "backend/set_up.h"

#include "backend/apply.h"
#include "backend/traits.h"

#include <inttypes.h>
#include <stdio.h>

/* Rows stream, and an application may pause between fetches for over the usual minute. */
enum {
    WRITE_TIMEOUT = 3600
};
static const char write_timeout_fixed[] = "net_write_timeout=3600";
static const char write_timeout_raised[] =
    "net_write_timeout=CAST(GREATEST(@@net_write_timeout, 3600) AS UNSIGNED)";

enum setting {
    SETTING_NAMES,
    SETTING_OWN_NAMES,
    SETTING_RAW_RESULTS,
    SETTING_AUTOCOMMIT,
    SETTING_AUTO_IS_NULL,
    SETTING_WRITE_TIMEOUT,
    SETTING_KEEP_SERVER,
    SETTING_TRACK_DATABASE,
    SETTING_TRACK_STATE,
    SETTING_TRACK_VARIABLES,
    SETTING_TRACK_GTIDS,
    SETTING_TRACK_TRANSACTIONS,
    SETTING_COUNT,
};

/*
 * CHARSET, if the session is to be in it and it may be a name of the server's; else NULL. The
 * server's utf8 is left out, as it would lose the characters of four bytes.
 */
static const char *own_charset(const struct config *config)
{
    struct span name = span_of(config->charset);
    if (span_is(name, "binary"))
        return config->charset;
    if (!config->behaviours.session_in_charset || name.size == 0 ||
        name.size >= CHARSET_NAME_SIZE || span_starts_with(name, "utf"))
        return NULL;
    for (size_t i = 0; i < name.size; i++) {
        char letter = ascii_lower(name.data[i]);
        if (!ascii_is_digit(letter) && (letter < 'a' || letter > 'z'))
            return NULL;
    }
    return config->charset;
}

/* An entry is NULL if it is not wanted, or has been refused. */
static void choose_settings(const struct backend *backend, const char *settings[SETTING_COUNT])
{
    const struct config *config = backend->config;
    settings[SETTING_NAMES] = "NAMES utf8mb4";
    /* With `binary` here, the server would label every text column as bytes. */
    if (span_is(span_of(config->charset), "binary"))
        settings[SETTING_RAW_RESULTS] = "character_set_results=NULL";
    settings[SETTING_AUTOCOMMIT] = "autocommit=1";
    if (config->auto_is_null)
        settings[SETTING_AUTO_IS_NULL] = "sql_auto_is_null=1";
    settings[SETTING_WRITE_TIMEOUT] = write_timeout_fixed;
    if (config->session_tracking && link_server(backend->link)->connection_id == 0)
        settings[SETTING_KEEP_SERVER] = KEEP_SERVER_SQL;
    if (!config->session_tracking || !backend->session.traits.server.tracks_session)
        return;
    /* A proxy pins a session whose SET reads a variable, as it does one that is tracked. */
    settings[SETTING_WRITE_TIMEOUT] = write_timeout_raised;
    settings[SETTING_TRACK_DATABASE] = "session_track_schema=1";
    settings[SETTING_TRACK_STATE] = "session_track_state_change=1";
    settings[SETTING_TRACK_VARIABLES] = "session_track_system_variables='*'";
    settings[SETTING_TRACK_GTIDS] = backend->dialect.track_gtids;
    if (config->transaction_replay)
        settings[SETTING_TRACK_TRANSACTIONS] = "session_track_transaction_info='STATE'";
}

/* Only the one that the DSN asked for has to be understood. */
static enum link_status set_singly(struct backend *backend, const char *settings[SETTING_COUNT])
{
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        enum link_status status =
            settings[i] ? backend_tell(backend, "SET %s", settings[i]) : LINK_DONE;
        if (backend_was_not_understood(backend, status) && settings[i] == write_timeout_raised) {
            settings[i] = write_timeout_fixed;
            status = backend_tell(backend, "SET %s", settings[i]);
        }
        if (backend_was_not_understood(backend, status) && i != SETTING_AUTO_IS_NULL)
            settings[i] = NULL;
        else if (status != LINK_DONE)
            return status;
    }
    return LINK_DONE;
}

/* Where it saves a round trip, the traits are asked for behind the settings. */
static enum link_status make_settings(struct backend *backend, bool may_ask_traits,
                                      bool *has_traits)
{
    struct backend_session *session = &backend->session;
    const char *settings[SETTING_COUNT] = {0};
    choose_settings(backend, settings);
    const char *charset = own_charset(backend->config);
    char own_names[sizeof "NAMES " + CHARSET_NAME_SIZE];
    if (charset) {
        (void)snprintf(own_names, sizeof own_names, "NAMES %s", charset);
        settings[SETTING_OWN_NAMES] = own_names;
    }
    backend->may_have_lowered_write_timeout =
        settings[SETTING_WRITE_TIMEOUT] == write_timeout_fixed;
    struct buffer sql = {0};
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        if (settings[i])
            buffer_append_format(&sql, "%s%s", i == 0 ? "SET " : ", ", settings[i]);
    }
    bool asks =
        may_ask_traits && backend_takes_pipelines(backend) && !settings[SETTING_KEEP_SERVER];
    struct traits_question question = {.backend = backend};
    struct backend_command commands[] = {{.command = backend_query(buffer_text(&sql))},
                                         traits_command(&question)};
    enum link_status status = sql.failed ? backend_fail(backend, &error_no_memory)
                                         : backend_run(backend, commands, asks ? 2 : 1);
    buffer_free(&sql);
    *has_traits = asks && status == LINK_DONE && !commands[1].refused;
    if (backend_was_not_understood(backend, status))
        status = set_singly(backend, settings);

    if (settings[SETTING_OWN_NAMES] && !*has_traits)
        backend_session_note_charset(session, span_of(charset));
    if (settings[SETTING_RAW_RESULTS] && !*has_traits)
        backend_session_note_variable(session, span_of("character_set_results"), span_of(""));
    backend->may_have_lowered_write_timeout =
        settings[SETTING_WRITE_TIMEOUT] == write_timeout_fixed;
    backend->keeps_server = settings[SETTING_KEEP_SERVER] != NULL;
    session->tracks_transactions = settings[SETTING_TRACK_TRANSACTIONS] &&
                                   settings[SETTING_TRACK_STATE] &&
                                   settings[SETTING_TRACK_VARIABLES];
    if (status == LINK_DONE && !session->settings.autocommit) {
        session->hides_status = true;
        session->tracks_transactions = false;
        backend_session_assume_status(session, WIRE_STATUS_AUTOCOMMIT);
    }
    return status;
}

/* The collation of another character set leaves alone the one that the application's text is in. */
static enum link_status apply_url_session(struct backend *backend)
{
    const struct url_session *url = &backend->config->url_session;
    const char *charset = backend->session.traits.client_charset;
    enum link_status status =
        url->time_zone[0] ? backend_tell(backend, "SET time_zone='%s'", url->time_zone) : LINK_DONE;
    if (status != LINK_DONE || !url->collation[0])
        return status;
    if (span_starts_with(span_of(url->collation), "uca1400") ||
        (span_starts_with(span_of(url->collation), charset) &&
         url->collation[strlen(charset)] == '_'))
        return backend_tell(backend, "SET NAMES %s COLLATE '%s'", charset, url->collation);
    return backend_tell(backend, "SET collation_connection='%s'", url->collation);
}

/* A key's text is UTF-8, whatever the session is in. It may itself be a SET NAMES. */
static enum link_status run_key(struct backend *backend, const char *sql)
{
    if (span_is_ascii(span_of(sql)) || !own_charset(backend->config))
        return backend_ask(backend, sql, NULL, NULL);
    enum link_status status = backend_tell(backend, "SET character_set_client=utf8mb4");
    if (status == LINK_DONE)
        status = backend_ask(backend, sql, NULL, NULL);
    if (status == LINK_DONE)
        status =
            backend_tell(backend, "SET character_set_client="
                                  "COALESCE(@@character_set_results, @@character_set_connection)");
    return status;
}

/* One at a time: if one fails, the next must not run. */
static enum link_status run_start_up_sql(struct backend *backend)
{
    const struct config *config = backend->config;
    struct session_settings before = backend->session.settings;
    const char *key = "The URL's timezone or connectionCollation";
    enum link_status status = apply_url_session(backend);
    if (status == LINK_DONE && config->session_variables) {
        key = "sessionVariables";
        struct buffer sql = {0};
        buffer_append_format(&sql, "SET %s", config->session_variables);
        status = run_key(backend, buffer_text(&sql));
        buffer_free(&sql);
    }
    if (status == LINK_DONE && config->init_statement) {
        key = "INITSTMT";
        status = run_key(backend, config->init_statement);
    }
    backend->start_up_chose_database =
        strcmp(before.database, backend->session.settings.database) != 0;
    if (status == LINK_REFUSED) {
        struct error refusal = backend->error;
        error_set(&backend->error, refusal.sqlstate, "%s failed: %s", key, refusal.message);
        backend->error.native = refusal.native;
        backend->error.from_server = true;
    }
    return status;
}

static bool names_write_timeout(const char *sql)
{
    return sql && strcasestr(sql, "net_write_timeout");
}

/* Only a server whose own limit is the longer pays this round trip. */
static enum link_status restore_write_timeout(struct backend *backend)
{
    const struct config *config = backend->config;
    if (backend->server_write_timeout <= WRITE_TIMEOUT ||
        names_write_timeout(config->session_variables) ||
        names_write_timeout(config->init_statement))
        return LINK_DONE;
    enum link_status status =
        backend_tell(backend, "SET net_write_timeout=%" PRIu64, backend->server_write_timeout);
    return backend_was_not_understood(backend, status) ? LINK_DONE : status;
}

enum link_status set_up_session(struct backend *backend, const char *database)
{
    backend->is_reset = false;
    backend->server_write_timeout = 0;
    backend_session_begin(&backend->session, link_ok(backend->link)->status,
                          link_server(backend->link)->connection_id);
    const struct config *config = backend->config;
    bool has_start_up_sql = config->session_variables || config->init_statement ||
                            config->url_session.time_zone[0] || config->url_session.collation[0];
    bool has_traits = false;
    enum link_status status = make_settings(backend, !has_start_up_sql, &has_traits);
    /* A reset leaves the last session's database in force. */
    if (status == LINK_DONE && strcmp(database, backend->session.settings.database) != 0)
        status = apply_database(backend, database);
    if (status == LINK_DONE && has_start_up_sql)
        status = run_start_up_sql(backend);
    if (status == LINK_DONE && !has_traits)
        status = traits_ask(backend);
    if (status == LINK_DONE)
        status = restore_write_timeout(backend);
    /* Such a session is good for one thing, setting a new password, and that needs no set-up. */
    if (status == LINK_REFUSED && backend->error.native == SERVER_ERROR_PASSWORD_EXPIRED &&
        config->link.allow_expired_password) {
        backend->session.settings.autocommit = true;
        return LINK_DONE;
    }
    return status;
}

static void read_harm(void *does_harm, const struct wire_columns *columns, const struct span *cells)
{
    (void)columns;
    *(bool *)does_harm = variable_is_on(cells[0]);
}

enum link_status set_up_reset(struct backend *backend)
{
    statement_cache_free(&backend->statements);
    backend->is_reset = true;
    backend->session.settings.variables.stamp = backend->session.last_draw = 0;
    bool does_harm = false;
    const char *question = backend->dialect.reset_harm_query;
    struct backend_command commands[] = {
        {backend_query(question), read_harm, &does_harm, .optional = true},
        {.command = {.type = LINK_RESET_CONNECTION}}};
    enum link_status status =
        question ? backend_run(backend, commands, 2) : backend_run(backend, &commands[1], 1);
    return status == LINK_DONE && does_harm ? LINK_REFUSED : status;
}
