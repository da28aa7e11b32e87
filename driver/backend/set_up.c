/* The parts of carry.h that begin and end a session on a link. */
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
static void choose_settings(const struct lane *lane, const char *settings[SETTING_COUNT])
{
    const struct config *config = lane->config;
    settings[SETTING_NAMES] = "NAMES utf8mb4";
    /* With `binary` here, the server would label every text column as bytes. */
    if (span_is(span_of(config->charset), "binary"))
        settings[SETTING_RAW_RESULTS] = "character_set_results=NULL";
    settings[SETTING_AUTOCOMMIT] = "autocommit=1";
    if (config->auto_is_null)
        settings[SETTING_AUTO_IS_NULL] = "sql_auto_is_null=1";
    settings[SETTING_WRITE_TIMEOUT] = write_timeout_fixed;
    if (config->session_tracking && link_server(lane->link)->connection_id == 0)
        settings[SETTING_KEEP_SERVER] = KEEP_SERVER_SQL;
    if (!config->session_tracking || !lane->traits.server.tracks_session)
        return;
    /* A proxy pins a session whose SET reads a variable, as it does one that is tracked. */
    settings[SETTING_WRITE_TIMEOUT] = write_timeout_raised;
    settings[SETTING_TRACK_DATABASE] = "session_track_schema=1";
    settings[SETTING_TRACK_STATE] = "session_track_state_change=1";
    settings[SETTING_TRACK_VARIABLES] = "session_track_system_variables='*'";
    settings[SETTING_TRACK_GTIDS] = lane->dialect.track_gtids;
    if (config->transaction_replay)
        settings[SETTING_TRACK_TRANSACTIONS] = "session_track_transaction_info='STATE'";
}

/* Only the one that the DSN asked for has to be understood. */
static enum link_status set_singly(struct lane *lane, const char *settings[SETTING_COUNT])
{
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        enum link_status status = settings[i] ? lane_tell(lane, "SET %s", settings[i]) : LINK_DONE;
        if (lane_was_not_understood(lane, status) && settings[i] == write_timeout_raised) {
            settings[i] = write_timeout_fixed;
            status = lane_tell(lane, "SET %s", settings[i]);
        }
        if (lane_was_not_understood(lane, status) && i != SETTING_AUTO_IS_NULL)
            settings[i] = NULL;
        else if (status != LINK_DONE)
            return status;
    }
    return LINK_DONE;
}

static void note_charset(struct lane *lane, const char *charset)
{
    char name[CHARSET_NAME_SIZE] = "";
    for (size_t i = 0; charset[i]; i++)
        name[i] = ascii_lower(charset[i]);
    lane_note_variable(lane, span_of("character_set_client"), span_of(name));
    lane_note_variable(lane, span_of("character_set_results"), span_of(name));
}

/* Where it saves a round trip, the traits are asked for behind the settings. */
static enum link_status make_settings(struct lane *lane, bool may_ask_traits, bool *has_traits)
{
    const char *settings[SETTING_COUNT] = {0};
    choose_settings(lane, settings);
    const char *charset = own_charset(lane->config);
    char own_names[sizeof "NAMES " + CHARSET_NAME_SIZE];
    if (charset) {
        (void)snprintf(own_names, sizeof own_names, "NAMES %s", charset);
        settings[SETTING_OWN_NAMES] = own_names;
    }
    lane->may_have_lowered_write_timeout = settings[SETTING_WRITE_TIMEOUT] == write_timeout_fixed;
    struct buffer sql = {0};
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        if (settings[i])
            buffer_append_format(&sql, "%s%s", i == 0 ? "SET " : ", ", settings[i]);
    }
    bool asks = may_ask_traits && lane_pipelines(lane) && !settings[SETTING_KEEP_SERVER];
    struct traits_question question = {.lane = lane};
    struct lane_command commands[] = {lane_query(buffer_text(&sql)), traits_command(&question)};
    enum link_status status =
        sql.failed ? lane_fail_no_memory(lane) : lane_run(lane, commands, asks ? 2 : 1);
    buffer_free(&sql);
    *has_traits = asks && status == LINK_DONE && !commands[1].refused;
    if (lane_was_not_understood(lane, status))
        status = set_singly(lane, settings);

    if (settings[SETTING_OWN_NAMES] && !*has_traits)
        note_charset(lane, charset);
    if (settings[SETTING_RAW_RESULTS] && !*has_traits)
        lane_note_variable(lane, span_of("character_set_results"), span_of(""));
    lane->may_have_lowered_write_timeout = settings[SETTING_WRITE_TIMEOUT] == write_timeout_fixed;
    lane->keeps_server = settings[SETTING_KEEP_SERVER] != NULL;
    lane->tracks_transactions = settings[SETTING_TRACK_TRANSACTIONS] &&
                                settings[SETTING_TRACK_STATE] && settings[SETTING_TRACK_VARIABLES];
    if (status == LINK_DONE && !lane->settings.autocommit) {
        lane->hides_status = true;
        lane->tracks_transactions = false;
        lane_assume_status(lane, WIRE_STATUS_AUTOCOMMIT);
    }
    return status;
}

static void assume_new_session(struct lane *lane)
{
    lane->settings.read_only = false;
    lane->settings.isolation = ISOLATION_DEFAULT;
    lane->settings.last_insert_id = 0;
    lane->is_reset = lane->hides_status = false;
    lane_note_status(lane, link_ok(lane->link)->status);
    lane->traits.server.connection_id = link_server(lane->link)->connection_id;
    lane->traits.default_isolation = ISOLATION_REPEATABLE_READ;
    lane->traits.packet_limit = LANE_LARGEST_PACKET;
    lane->server_write_timeout = 0;
    note_charset(lane, "utf8mb4");
}

/* The collation of another character set leaves alone the one that the application's text is in. */
static enum link_status apply_url_session(struct lane *lane)
{
    const struct url_session *url = &lane->config->url_session;
    const char *charset = lane->traits.client_charset;
    enum link_status status =
        url->time_zone[0] ? lane_tell(lane, "SET time_zone='%s'", url->time_zone) : LINK_DONE;
    if (status != LINK_DONE || !url->collation[0])
        return status;
    if (span_starts_with(span_of(url->collation), "uca1400") ||
        (span_starts_with(span_of(url->collation), charset) &&
         url->collation[strlen(charset)] == '_'))
        return lane_tell(lane, "SET NAMES %s COLLATE '%s'", charset, url->collation);
    return lane_tell(lane, "SET collation_connection='%s'", url->collation);
}

/* A key's text is UTF-8, whatever the session is in. It may itself be a SET NAMES. */
static enum link_status run_key(struct lane *lane, const char *sql)
{
    bool is_ascii = true;
    for (const char *at = sql; at && *at; at++)
        is_ascii &= (unsigned char)*at < 0x80;
    if (is_ascii || !own_charset(lane->config))
        return lane_ask(lane, sql, NULL, NULL);
    enum link_status status = lane_tell(lane, "SET character_set_client=utf8mb4");
    if (status == LINK_DONE)
        status = lane_ask(lane, sql, NULL, NULL);
    if (status == LINK_DONE)
        status = lane_tell(lane, "SET character_set_client="
                                 "COALESCE(@@character_set_results, @@character_set_connection)");
    return status;
}

/* One at a time: if one fails, the next must not run. */
static enum link_status run_start_up_sql(struct lane *lane)
{
    const struct config *config = lane->config;
    struct session_settings before = lane->settings;
    const char *key = "The URL's timezone or connectionCollation";
    enum link_status status = apply_url_session(lane);
    if (status == LINK_DONE && config->session_variables) {
        key = "sessionVariables";
        struct buffer sql = {0};
        buffer_append_format(&sql, "SET %s", config->session_variables);
        status = run_key(lane, buffer_text(&sql));
        buffer_free(&sql);
    }
    if (status == LINK_DONE && config->init_statement) {
        key = "INITSTMT";
        status = run_key(lane, config->init_statement);
    }
    lane->start_up_chose_database = strcmp(before.database, lane->settings.database) != 0;
    if (status == LINK_REFUSED) {
        struct error refusal = lane->error;
        error_set(&lane->error, refusal.sqlstate, "%s failed: %s", key, refusal.message);
        lane->error.native = refusal.native;
        lane->error.from_server = true;
    }
    return status;
}

static bool names_write_timeout(const char *sql)
{
    return sql && strcasestr(sql, "net_write_timeout");
}

/* Only a server whose own limit is the longer pays this round trip. */
static enum link_status restore_write_timeout(struct lane *lane)
{
    const struct config *config = lane->config;
    if (lane->server_write_timeout <= WRITE_TIMEOUT ||
        names_write_timeout(config->session_variables) ||
        names_write_timeout(config->init_statement))
        return LINK_DONE;
    enum link_status status =
        lane_tell(lane, "SET net_write_timeout=%" PRIu64, lane->server_write_timeout);
    return lane_was_not_understood(lane, status) ? LINK_DONE : status;
}

enum link_status carry_set_up(struct lane *lane, const char *database)
{
    assume_new_session(lane);
    const struct config *config = lane->config;
    bool has_start_up_sql = config->session_variables || config->init_statement ||
                            config->url_session.time_zone[0] || config->url_session.collation[0];
    bool has_traits = false;
    enum link_status status = make_settings(lane, !has_start_up_sql, &has_traits);
    /* A reset leaves the last session's database in force. */
    if (status == LINK_DONE && strcmp(database, lane->settings.database) != 0)
        status = carry_database(lane, database);
    if (status == LINK_DONE && has_start_up_sql)
        status = run_start_up_sql(lane);
    if (status == LINK_DONE && !has_traits)
        status = traits_ask(lane);
    if (status == LINK_DONE)
        status = restore_write_timeout(lane);
    /* Such a session is good for one thing, setting a new password, and that needs no set-up. */
    if (status == LINK_REFUSED && lane->error.native == SERVER_ERROR_PASSWORD_EXPIRED &&
        config->can_handle_expired_password) {
        lane->settings.autocommit = true;
        return LINK_DONE;
    }
    return status;
}

static void read_harm(void *does_harm, const struct wire_columns *columns, const struct span *cells)
{
    (void)columns;
    *(bool *)does_harm = variable_is_on(cells[0]);
}

enum link_status carry_reset(struct lane *lane)
{
    prepared_free(&lane->prepared);
    lane->is_reset = true;
    lane->session_stamp = lane->last_draw = 0;
    bool does_harm = false;
    const char *question = lane->dialect.reset_harm_query;
    struct lane_command commands[] = {lane_query(question),
                                      {.command = {.type = LINK_RESET_CONNECTION}}};
    commands[0].read_row = read_harm;
    commands[0].context = &does_harm;
    commands[0].optional = true;
    enum link_status status =
        question ? lane_run(lane, commands, 2) : lane_run(lane, &commands[1], 1);
    return status == LINK_DONE && does_harm ? LINK_REFUSED : status;
}
