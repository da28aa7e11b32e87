#include "cluster/carry.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    SQL_SIZE = 512,
    LARGEST_PACKET = 1024 * 1024 * 1024,
};

enum trait_column {
    TRAIT_PACKET_LIMIT,
    TRAIT_NAME_CASE,
    TRAIT_ISOLATION,
    TRAIT_SESSION_READ_ONLY,
    TRAIT_SQL_MODE,
    TRAIT_WAIT_TIMEOUT,
    TRAIT_READ_ONLY,
    TRAIT_INNODB_READ_ONLY,
    TRAIT_IDENTITY,
    TRAIT_COUNT,
};

static void read_traits(void *context, const struct wire_columns *columns, const struct span *cells)
{
    struct lane *lane = context;
    if (columns->count != TRAIT_COUNT)
        return;
    uint64_t number = 0;
    if (span_to_unsigned(cells[TRAIT_PACKET_LIMIT], &number) && number >= 1024 &&
        number <= LARGEST_PACKET) {
        lane->traits.packet_limit = (size_t)number;
        link_set_packet_limit(lane->link, (size_t)number);
    }
    if (span_to_unsigned(cells[TRAIT_NAME_CASE], &number) && number <= 2)
        lane->traits.table_name_case = (unsigned)number;
    if (isolation_from_text(cells[TRAIT_ISOLATION]) != ISOLATION_DEFAULT)
        lane->traits.default_isolation = isolation_from_text(cells[TRAIT_ISOLATION]);
    lane->settings.read_only = variable_is_on(cells[TRAIT_SESSION_READ_ONLY]);
    lane_note_variable(lane, span_of("sql_mode"), cells[TRAIT_SQL_MODE]);
    lane_note_variable(lane, span_of("wait_timeout"), cells[TRAIT_WAIT_TIMEOUT]);
    lane->server_read_only =
        variable_is_on(cells[TRAIT_READ_ONLY]) || variable_is_on(cells[TRAIT_INNODB_READ_ONLY]);
    (void)snprintf(lane->identity, sizeof lane->identity, "%.*s", SPAN_ARGS(cells[TRAIT_IDENTITY]));
}

/* A proxy that lacks one of these variables refuses the query, and the defaults stand. */
static struct lane_command traits_query(struct lane *lane, char sql[SQL_SIZE])
{
    (void)snprintf(sql, SQL_SIZE,
                   "SELECT @@max_allowed_packet, @@lower_case_table_names, @@%s, @@%s, @@sql_mode, "
                   "@@wait_timeout, @@read_only, @@innodb_read_only, " SERVER_IDENTITY_SQL
                   " LIMIT 1",
                   lane->dialect.isolation_variable, lane->dialect.read_only_variable);
    struct lane_command command = lane_query(sql);
    command.read_row = read_traits;
    command.context = lane;
    command.optional = true;
    return command;
}

/*
 * Rows stream, so an application that pauses between fetches would be cut off after the server's
 * usual net_write_timeout of a minute.
 */
static struct lane_command settings_query(const struct lane *lane, bool tracking,
                                          char sql[SQL_SIZE])
{
    const struct config *config = lane->config;
    (void)snprintf(
        sql, SQL_SIZE, "SET NAMES utf8mb4, autocommit=1%s%s%s%s",
        config->auto_is_null ? ", sql_auto_is_null=1" : "",
        tracking ? ", net_write_timeout=3600, session_track_schema=1"
                   ", session_track_state_change=1, session_track_system_variables='*'"
                 : "",
        tracking ? lane->dialect.track_gtids : "",
        tracking && config->transaction_replay ? ", session_track_transaction_info='STATE'" : "");
    struct lane_command command = lane_query(sql);
    command.optional = tracking;
    return command;
}

static void assume_new_session(struct lane *lane)
{
    lane->settings.read_only = false;
    lane->settings.isolation = ISOLATION_DEFAULT;
    lane->settings.last_insert_id = 0;
    lane->is_reset = false;
    lane->traits.default_isolation = ISOLATION_REPEATABLE_READ;
    lane->traits.packet_limit = LARGEST_PACKET;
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
    bool tracking = lane->traits.server.tracks_session;
    char settings[SQL_SIZE];
    char traits[SQL_SIZE];
    struct lane_command commands[] = {settings_query(lane, tracking, settings),
                                      traits_query(lane, traits)};

    enum link_status status = lane_run(lane, commands, has_start_up_sql ? 1 : 2);
    if (status == LINK_DONE && commands[0].refused) {
        tracking = false;
        commands[0] = settings_query(lane, false, settings);
        status = lane_run(lane, commands, 1);
    }
    lane->tracks_transactions = tracking && config->transaction_replay;
    /* A reset leaves the last session's database in force. */
    if (status == LINK_DONE && strcmp(database, lane->settings.database) != 0)
        status = carry_database(lane, database);
    if (status == LINK_DONE && has_start_up_sql) {
        status = run_start_up_sql(lane);
        if (status == LINK_DONE)
            status = lane_run(lane, &commands[1], 1);
    }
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

bool carry_is_possible(const struct lane *lane, const struct session *session)
{
    return session->settings.database[0] != '\0' || lane->settings.database[0] == '\0';
}

enum link_status carry_database(struct lane *lane, const char *name)
{
    /* The name is UTF-8, and the server reads it in the session's character set. */
    char restore[SQL_SIZE];
    (void)snprintf(restore, sizeof restore, "SET character_set_client=%s",
                   lane->traits.client_charset);
    struct lane_command commands[] = {
        lane_query("SET character_set_client=utf8mb4"),
        {.command = {.type = LINK_USE_DATABASE, .text = span_of(name)}},
        lane_query(restore),
    };
    enum link_status status = strcmp(lane->traits.client_charset, "utf8mb4") == 0
                                  ? lane_run(lane, &commands[1], 1)
                                  : lane_run(lane, commands, COUNT_OF(commands));
    if (status == LINK_DONE)
        session_set_database(&lane->settings, span_of(name));
    return status;
}

static enum link_status carry_variables(struct lane *lane, const struct session *session)
{
    const struct session_settings *wanted = &session->settings;
    struct buffer sql = {0};
    buffer_append_format(&sql, "SET autocommit=%d", wanted->autocommit);
    if (lane->settings.last_insert_id != wanted->last_insert_id)
        buffer_append_format(&sql, ", last_insert_id=%" PRIu64, wanted->last_insert_id);
    session_append_variables(&sql, session, lane->session_stamp);
    enum link_status status = lane_ask(lane, buffer_text(&sql), NULL, NULL);
    buffer_free(&sql);
    if (status != LINK_DONE)
        return status;

    /* Not every server reports what was set. */
    for (size_t i = 0; i < session->variable_count; i++) {
        const struct session_variable *variable = &session->variables[i];
        if (variable->stamp > lane->session_stamp && variable->value)
            lane_note_variable(lane, span_of(variable->name), span_of(variable->value));
    }
    lane->session_stamp = session->stamp;
    lane->settings.last_insert_id = wanted->last_insert_id;
    return status;
}

static enum link_status carry_characteristics(struct lane *lane, enum isolation isolation,
                                              bool read_only)
{
    bool sets_isolation = isolation != ISOLATION_DEFAULT;
    char sql[SQL_SIZE];
    (void)snprintf(sql, sizeof sql, "SET SESSION TRANSACTION READ %s%s%s",
                   read_only ? "ONLY" : "WRITE", sets_isolation ? ", ISOLATION LEVEL " : "",
                   sets_isolation ? isolation_sql(isolation) : "");
    enum link_status status = lane_ask(lane, sql, NULL, NULL);
    if (status == LINK_DONE) {
        lane->settings.read_only = read_only;
        if (sets_isolation)
            lane->settings.isolation = isolation;
    }
    return status;
}

enum link_status carry_session(struct lane *lane, const struct session *session, bool read_only)
{
    const struct session_settings *wanted = &session->settings;
    const struct session_settings *actual = &lane->settings;
    enum link_status status = LINK_DONE;
    if (wanted->database[0] != '\0' && strcmp(wanted->database, actual->database) != 0)
        status = carry_database(lane, wanted->database);
    if (status == LINK_DONE &&
        (lane->session_stamp != session->stamp || actual->autocommit != wanted->autocommit ||
         actual->last_insert_id != wanted->last_insert_id))
        status = carry_variables(lane, session);
    if (status == LINK_DONE &&
        (actual->read_only != read_only ||
         (wanted->isolation != ISOLATION_DEFAULT && actual->isolation != wanted->isolation)))
        status = carry_characteristics(lane, wanted->isolation, read_only);
    return status;
}
