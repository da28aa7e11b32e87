/* The parts of carry.h that begin and end a session on a link. */
#include "cluster/carry.h"

#include "cluster/traits.h"

enum setting {
    SETTING_NAMES,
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

/* An entry is NULL if it is not wanted, or has been refused. */
static void choose_settings(const struct lane *lane, const char *settings[SETTING_COUNT])
{
    const struct config *config = lane->config;
    settings[SETTING_NAMES] = "NAMES utf8mb4";
    settings[SETTING_AUTOCOMMIT] = "autocommit=1";
    if (config->auto_is_null)
        settings[SETTING_AUTO_IS_NULL] = "sql_auto_is_null=1";
    /* Rows stream, and an application may pause between fetches for over the usual minute. */
    settings[SETTING_WRITE_TIMEOUT] = "net_write_timeout=3600";
    if (config->session_tracking && link_server(lane->link)->connection_id == 0)
        settings[SETTING_KEEP_SERVER] = KEEP_SERVER_SQL;
    if (!config->session_tracking || !lane->traits.server.tracks_session)
        return;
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
        if (lane_was_not_understood(lane, status) && i != SETTING_AUTO_IS_NULL)
            settings[i] = NULL;
        else if (status != LINK_DONE)
            return status;
    }
    return LINK_DONE;
}

/* Where it saves a round trip, the traits are asked for behind the settings. */
static enum link_status make_settings(struct lane *lane, bool may_ask_traits, bool *has_traits)
{
    const char *settings[SETTING_COUNT] = {0};
    choose_settings(lane, settings);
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
    lane_note_variable(lane, span_of("character_set_client"), span_of("utf8mb4"));
    lane_note_variable(lane, span_of("character_set_results"), span_of("utf8mb4"));
}

/* One at a time: if the first fails, the second must not run. */
static enum link_status run_start_up_sql(struct lane *lane)
{
    const struct config *config = lane->config;
    struct session_settings before = lane->settings;
    const char *key = "sessionVariables";
    enum link_status status = LINK_DONE;
    if (config->session_variables) {
        struct buffer sql = {0};
        buffer_append_format(&sql, "SET %s", config->session_variables);
        status = lane_ask(lane, buffer_text(&sql), NULL, NULL);
        buffer_free(&sql);
    }
    if (status == LINK_DONE && config->init_statement) {
        key = "INITSTMT";
        status = lane_ask(lane, config->init_statement, NULL, NULL);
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

enum link_status carry_set_up(struct lane *lane, const char *database)
{
    assume_new_session(lane);
    const struct config *config = lane->config;
    bool has_start_up_sql = config->session_variables || config->init_statement;
    bool has_traits = false;
    enum link_status status = make_settings(lane, !has_start_up_sql, &has_traits);
    /* A reset leaves the last session's database in force. */
    if (status == LINK_DONE && strcmp(database, lane->settings.database) != 0)
        status = carry_database(lane, database);
    if (status == LINK_DONE && has_start_up_sql)
        status = run_start_up_sql(lane);
    if (status == LINK_DONE && !has_traits)
        status = traits_ask(lane);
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
