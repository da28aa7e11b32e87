#include "backend/prepare.h"

#include "backend/apply.h"
#include "sql/read_facts.h"

enum {
    /* With no cache, statements still stay prepared for as long as the application holds them. */
    LIVE_STATEMENT_LIMIT = 256
};

bool prepare_is_allowed(const struct parsed_statement *statement, const struct config *config)
{
    return !config->prepare_on_client && !statement->not_preparable &&
           statement->facts.statement_count <= 1 && !statement->facts.local_file;
}

bool prepare_is_at_home(const struct backend *backend, const struct parsed_statement *statement)
{
    const char *home = statement->key.database;
    const char *current = backend->session.settings.database;
    return home[0] == '\0' || current[0] == '\0' || strcmp(home, current) == 0;
}

static bool is_in_other_charset(const struct backend *backend,
                                const struct parsed_statement *statement)
{
    return strcmp(statement->charset, backend->session.traits.client_charset) != 0 &&
           !span_is_ascii(statement->key.sql);
}

bool prepare_reads_alike(const struct backend *backend, const struct parsed_statement *statement)
{
    struct span sql = statement->key.sql;
    struct sql_mode then = statement->mode;
    struct sql_mode now = backend->session.traits.sql_mode;
    return !is_in_other_charset(backend, statement) &&
           (now.ansi_quotes == then.ansi_quotes || !span_contains(sql, "\"")) &&
           (now.no_backslash_escapes == then.no_backslash_escapes || !span_contains(sql, "\\"));
}

enum link_status prepare_check_text(struct backend *backend,
                                    const struct parsed_statement *statement)
{
    struct sql_mode now = backend->session.traits.sql_mode;
    bool is_same = !is_in_other_charset(backend, statement);
    if (is_same && !sql_mode_splits_alike(now, statement->mode)) {
        struct error error;
        struct sql_facts facts;
        if (!sql_facts_read(&facts, statement->key.sql, now, &error))
            return backend_refuse(backend, &error);
        is_same = sql_facts_still_hold(&statement->facts, &facts);
        sql_facts_free(&facts);
    }
    if (is_same)
        return LINK_DONE;
    return backend_refuse_with(backend, "HY000", 0,
                               "The statement reads differently on this server's version, or under "
                               "the session's present sql_mode or character set: prepare it again");
}

struct statement_key prepare_key(const struct backend *backend, const struct request *request)
{
    struct statement_key key = request->statement->key;
    if (request->variables_stamp > key.variables_stamp &&
        prepare_reads_alike(backend, request->statement))
        key.variables_stamp = request->variables_stamp;
    return key;
}

enum link_status prepare_queue(struct backend *backend, const struct parsed_statement *statement)
{
    struct link_command prepare = {.type = LINK_PREPARE, .text = statement->key.sql};
    enum link_status status = prepare_check_text(backend, statement);
    return status == LINK_DONE ? backend_queue(backend, &prepare) : status;
}

enum link_status prepare_read(struct backend *backend, const struct request *request,
                              struct cached_statement **entry)
{
    struct parsed_statement *statement = request->statement;
    struct link_prepared prepared;
    enum link_status status = backend_note(backend, link_read_prepared(backend->link, &prepared));
    if (status != LINK_DONE)
        return status;
    parsed_statement_set_columns(statement, prepared.columns);
    size_t capacity = backend->config->statement_cache_size;
    struct statement_key key = prepare_key(backend, request);
    *entry = statement_cache_add(&backend->statements, &key, prepared,
                                 capacity > 0 ? capacity : LIVE_STATEMENT_LIMIT);
    if (!*entry)
        return backend_refuse(backend, &error_no_memory);
    if (prepared.param_count == statement->facts.marker_count)
        return LINK_DONE;
    statement_cache_forget(&backend->statements, &key);
    *entry = NULL;
    return backend_refuse_with(backend, "07002", 0,
                               "The server counts %zu parameter markers, and the driver %zu",
                               prepared.param_count, statement->facts.marker_count);
}

static enum link_status prepare_here(struct backend *backend, const struct request *request,
                                     struct cached_statement **entry)
{
    bool sent = false;
    enum link_status status = prepare_queue(backend, request->statement);
    if (status == LINK_DONE)
        status = backend_flush(backend, &sent);
    return status == LINK_DONE ? prepare_read(backend, request, entry) : status;
}

enum link_status prepare_now(struct backend *backend, const struct request *request,
                             struct cached_statement **entry)
{
    if (prepare_is_at_home(backend, request->statement))
        return prepare_here(backend, request, entry);
    struct session_settings before = backend->session.settings;
    enum link_status status = apply_database(backend, request->statement->key.database);
    if (status != LINK_DONE)
        return status;
    status = prepare_here(backend, request, entry);
    struct error refusal = backend->error;
    if (apply_database(backend, before.database) != LINK_DONE)
        return backend_fail(backend, &backend->error);
    return status == LINK_REFUSED ? backend_refuse(backend, &refusal) : status;
}

bool prepare_settle_for_text(struct backend *backend, struct parsed_statement *statement)
{
    switch (backend->error.from_server ? backend->error.native : 0) {
    case SERVER_ERROR_UNKNOWN_COMMAND:
        return backend_was_not_understood(backend, LINK_REFUSED);
    case SERVER_ERROR_NOT_PREPARABLE:
    case SERVER_ERROR_TOO_MANY_MARKERS:
        statement->not_preparable = true;
        return true;
    case SERVER_ERROR_TOO_MANY_STATEMENTS:
        statement_cache_forget_all(&backend->statements);
        return prepare_is_at_home(backend, statement);
    case SERVER_ERROR_READ_ONLY_TRANSACTION: /* it may be run after the access mode has changed */
    case SERVER_ERROR_PASSWORD_EXPIRED:      /* it may be the one that sets a new password */
        return true;
    default:
        return false;
    }
}

enum link_status prepare_ahead(struct backend *backend, const struct request *request)
{
    struct statement_key key = prepare_key(backend, request);
    struct cached_statement *entry = statement_cache_use(&backend->statements, &key, NULL);
    enum link_status status = entry ? LINK_DONE : prepare_now(backend, request, &entry);
    bool goes_as_text =
        status == LINK_REFUSED && prepare_settle_for_text(backend, request->statement);
    return goes_as_text ? LINK_DONE : status;
}
