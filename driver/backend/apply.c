#include "backend/apply.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    SQL_SIZE = 64
};

bool apply_is_possible(const struct backend *backend, const struct session_settings *wanted)
{
    return wanted->database[0] != '\0' || backend->session.settings.database[0] == '\0';
}

static enum link_status use_database(struct backend *backend, const char *name)
{
    struct backend_command use = {.command = {.type = LINK_USE_DATABASE, .text = span_of(name)}};
    enum link_status status = backend_run(backend, &use, 1);
    if (status == LINK_DONE)
        session_settings_set_database(&backend->session.settings, span_of(name));
    return status;
}

/* The name is UTF-8. Read in another character set, it could be another database's. */
enum link_status apply_database(struct backend *backend, const char *name)
{
    struct server_traits before = backend->session.traits;
    if (strcmp(before.client_charset, "utf8mb4") == 0)
        return use_database(backend, name);
    enum link_status status = backend_tell(backend, "SET character_set_client=utf8mb4");
    if (status != LINK_DONE)
        return status;
    status = use_database(backend, name);
    if (backend_tell(backend, "SET character_set_client=%s", before.client_charset) != LINK_DONE)
        return backend_fail(backend, &backend->error);
    return status;
}

static enum link_status apply_variables(struct backend *backend,
                                        const struct session_settings *wanted)
{
    struct backend_session *session = &backend->session;
    struct session_settings *actual = &session->settings;
    struct buffer sql = {0};
    buffer_append_format(&sql, "SET autocommit=%d", wanted->autocommit);
    if (actual->last_insert_id != wanted->last_insert_id)
        buffer_append_format(&sql, ", last_insert_id=%" PRIu64, wanted->last_insert_id);
    variables_append_sql(&sql, &wanted->variables, actual->variables.stamp);
    enum link_status status = backend_ask(backend, buffer_text(&sql), NULL, NULL);
    buffer_free(&sql);
    if (status != LINK_DONE)
        return status;

    /* Not every server reports what was set. */
    uint16_t open = session->status & WIRE_STATUS_IN_TRANSACTION;
    backend_session_assume_status(session, wanted->autocommit ? WIRE_STATUS_AUTOCOMMIT : open);
    for (size_t i = 0; i < wanted->variables.count; i++) {
        const struct variable *variable = &wanted->variables.items[i];
        if (variable->stamp > actual->variables.stamp && variable->value)
            backend_session_note_variable(session, span_of(variable->name),
                                          span_of(variable->value));
    }
    actual->variables.stamp = wanted->variables.stamp;
    actual->last_insert_id = wanted->last_insert_id;
    return status;
}

static enum link_status apply_isolation(struct backend *backend, enum isolation isolation)
{
    if (isolation == ISOLATION_DEFAULT || isolation == backend->session.settings.isolation)
        return LINK_DONE;
    enum link_status status = backend_tell(backend, "SET SESSION TRANSACTION ISOLATION LEVEL %s",
                                           isolation_sql(isolation));
    if (status == LINK_DONE)
        backend->session.settings.isolation = isolation;
    return status;
}

/* Statements are sent again on the strength of it, so it counts only once the server shows it. */
static enum link_status check_read_only(struct backend *backend)
{
    uint64_t is_shown = backend->session.settings.read_only;
    char sql[SQL_SIZE];
    (void)snprintf(sql, sizeof sql, "SELECT %s LIMIT 1", backend->dialect.read_only_variable);
    enum link_status status = is_shown ? LINK_DONE : backend_ask_number(backend, sql, &is_shown);
    if (status != LINK_DONE && !backend_was_not_understood(backend, status))
        return backend_fail(backend, &backend->error);
    if (is_shown) {
        backend->read_only_support = READ_ONLY_SHOWN;
        return LINK_DONE;
    }
    /* It may be in force all the same, and would not be lifted later. */
    backend->read_only_support = READ_ONLY_LACKING;
    return backend_tell(backend, "SET SESSION TRANSACTION READ WRITE") == LINK_FAILED ? LINK_FAILED
                                                                                      : LINK_DONE;
}

static enum link_status apply_access_mode(struct backend *backend, enum isolation isolation,
                                          bool read_only)
{
    bool sets_isolation = isolation != ISOLATION_DEFAULT;
    enum link_status status = backend_tell(
        backend, "SET SESSION TRANSACTION READ %s%s%s", read_only ? "ONLY" : "WRITE",
        sets_isolation ? ", ISOLATION LEVEL " : "", sets_isolation ? isolation_sql(isolation) : "");
    bool is_trial = read_only && backend->read_only_support == READ_ONLY_UNTRIED;
    if (is_trial && backend_was_not_understood(backend, status)) {
        status = apply_isolation(backend, isolation);
        if (status == LINK_DONE)
            backend->read_only_support = READ_ONLY_LACKING;
        return status;
    }
    if (is_trial && status == LINK_DONE)
        status = check_read_only(backend);
    if (status == LINK_DONE) {
        backend->session.settings.read_only =
            read_only && backend->read_only_support == READ_ONLY_SHOWN;
        if (sets_isolation)
            backend->session.settings.isolation = isolation;
    }
    return status;
}

enum link_status apply_settings(struct backend *backend, const struct session_settings *wanted,
                                bool read_only)
{
    const struct session_settings *actual = &backend->session.settings;
    enum link_status status = LINK_DONE;
    if (wanted->database[0] != '\0' && strcmp(wanted->database, actual->database) != 0)
        status = apply_database(backend, wanted->database);
    if (status == LINK_DONE && (actual->variables.stamp != wanted->variables.stamp ||
                                actual->autocommit != wanted->autocommit ||
                                actual->last_insert_id != wanted->last_insert_id))
        status = apply_variables(backend, wanted);
    if (status != LINK_DONE)
        return status;
    return actual->read_only != read_only && backend->read_only_support != READ_ONLY_LACKING
               ? apply_access_mode(backend, wanted->isolation, read_only)
               : apply_isolation(backend, wanted->isolation);
}
