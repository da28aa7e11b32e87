#include "backend/apply.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    SQL_SIZE = 64
};

bool carry_is_possible(const struct lane *lane, const struct session *session)
{
    return session->settings.database[0] != '\0' || lane->settings.database[0] == '\0';
}

static enum link_status use_database(struct lane *lane, const char *name)
{
    struct lane_command use = {.command = {.type = LINK_USE_DATABASE, .text = span_of(name)}};
    enum link_status status = lane_run(lane, &use, 1);
    if (status == LINK_DONE)
        session_set_database(&lane->settings, span_of(name));
    return status;
}

/* The name is UTF-8. Read in another character set, it could be another database's. */
enum link_status carry_database(struct lane *lane, const char *name)
{
    struct lane_traits before = lane->traits;
    if (strcmp(before.client_charset, "utf8mb4") == 0)
        return use_database(lane, name);
    enum link_status status = lane_tell(lane, "SET character_set_client=utf8mb4");
    if (status != LINK_DONE)
        return status;
    status = use_database(lane, name);
    if (lane_tell(lane, "SET character_set_client=%s", before.client_charset) != LINK_DONE)
        return lane_fail(lane, &lane->error);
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
    lane_assume_status(lane, wanted->autocommit ? WIRE_STATUS_AUTOCOMMIT
                                                : lane->status & WIRE_STATUS_IN_TRANSACTION);
    for (size_t i = 0; i < session->variable_count; i++) {
        const struct session_variable *variable = &session->variables[i];
        if (variable->stamp > lane->session_stamp && variable->value)
            lane_note_variable(lane, span_of(variable->name), span_of(variable->value));
    }
    lane->session_stamp = session->stamp;
    lane->settings.last_insert_id = wanted->last_insert_id;
    return status;
}

static enum link_status carry_isolation(struct lane *lane, enum isolation isolation)
{
    if (isolation == ISOLATION_DEFAULT || isolation == lane->settings.isolation)
        return LINK_DONE;
    enum link_status status =
        lane_tell(lane, "SET SESSION TRANSACTION ISOLATION LEVEL %s", isolation_sql(isolation));
    if (status == LINK_DONE)
        lane->settings.isolation = isolation;
    return status;
}

/* Statements are sent again on the strength of it, so it counts only once the server shows it. */
static enum link_status check_read_only(struct lane *lane)
{
    uint64_t is_shown = lane->settings.read_only;
    char sql[SQL_SIZE];
    (void)snprintf(sql, sizeof sql, "SELECT %s LIMIT 1", lane->dialect.read_only_variable);
    enum link_status status = is_shown ? LINK_DONE : lane_ask_number(lane, sql, &is_shown);
    if (status != LINK_DONE && !lane_was_not_understood(lane, status))
        return lane_fail(lane, &lane->error);
    if (is_shown) {
        lane->read_only_support = READ_ONLY_SHOWN;
        return LINK_DONE;
    }
    /* It may be in force all the same, and would not be lifted later. */
    lane->read_only_support = READ_ONLY_LACKING;
    return lane_tell(lane, "SET SESSION TRANSACTION READ WRITE") == LINK_FAILED ? LINK_FAILED
                                                                                : LINK_DONE;
}

static enum link_status carry_access_mode(struct lane *lane, enum isolation isolation,
                                          bool read_only)
{
    bool sets_isolation = isolation != ISOLATION_DEFAULT;
    enum link_status status = lane_tell(
        lane, "SET SESSION TRANSACTION READ %s%s%s", read_only ? "ONLY" : "WRITE",
        sets_isolation ? ", ISOLATION LEVEL " : "", sets_isolation ? isolation_sql(isolation) : "");
    bool is_trial = read_only && lane->read_only_support == READ_ONLY_UNTRIED;
    if (is_trial && lane_was_not_understood(lane, status)) {
        status = carry_isolation(lane, isolation);
        if (status == LINK_DONE)
            lane->read_only_support = READ_ONLY_LACKING;
        return status;
    }
    if (is_trial && status == LINK_DONE)
        status = check_read_only(lane);
    if (status == LINK_DONE) {
        lane->settings.read_only = read_only && lane->read_only_support == READ_ONLY_SHOWN;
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
    if (status != LINK_DONE)
        return status;
    return actual->read_only != read_only && lane->read_only_support != READ_ONLY_LACKING
               ? carry_access_mode(lane, wanted->isolation, read_only)
               : carry_isolation(lane, wanted->isolation);
}
