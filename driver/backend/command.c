#include "backend/command.h"

#include "backend/apply.h"
#include "backend/substitute.h"
#include "sql/inserts.h"
#include "wire/literal.h"

enum {
    /* With no cache, statements still stay prepared for as long as the application holds them. */
    LIVE_STATEMENT_LIMIT = 256
};

bool command_is_preparable(const struct cluster_statement *statement, const struct config *config)
{
    return !config->prepare_on_client && !statement->not_preparable &&
           statement->facts.statement_count <= 1 && !statement->facts.local_file;
}

/* A statement stays bound to the database that it was first prepared in, on every link. */
static bool is_at_home(const struct lane *lane, const struct cluster_statement *statement)
{
    const char *home = statement->key.database;
    return home[0] == '\0' || lane->settings.database[0] == '\0' ||
           strcmp(home, lane->settings.database) == 0;
}

/* A wrong guess at the markers then costs an error, where for a write it could do harm. */
static bool can_prepare_and_execute_at_once(const struct lane *lane,
                                            const struct cluster_statement *statement)
{
    return lane->dialect.takes_pipelines && statement->facts.kind == STATEMENT_PLAIN_READ &&
           is_at_home(lane, statement);
}

/* Binary rows are far cheaper for both sides, and worth it wherever they cost no round trip. */
static bool wants_binary(const struct lane *lane, const struct request *request)
{
    const struct cluster_statement *statement = request->statement;
    const struct sql_facts *facts = &statement->facts;
    if (request->protocol != PROTOCOL_UNDECIDED)
        return request->protocol == PROTOCOL_BINARY;
    if (request->arguments.wants_out_params)
        return true;
    if (!command_is_preparable(statement, lane->config) || facts->reads_last_outcome)
        return false;
    if (request_row_count(request) > 1)
        return lane->traits.server.executes_in_bulk &&
               sql_row_has_bare_markers(statement->row, statement->mode) &&
               wire_params_suit_bulk(request->arguments.params, facts->marker_count,
                                     request->arguments.row_count);
    if (statement->origin == ORIGIN_PREPARED || facts->marker_count > 0)
        return true;
    return statement->origin == ORIGIN_DIRECT &&
           (lane->config->direct_on_server ||
            (facts->is_select && !facts->is_session_bound && facts->may_use_tables &&
             can_prepare_and_execute_at_once(lane, statement)));
}

static bool is_in_other_charset(const struct lane *lane, const struct cluster_statement *statement)
{
    if (strcmp(statement->charset, lane->traits.client_charset) == 0)
        return false;
    for (size_t i = 0; i < statement->key.sql.size; i++) {
        if ((uint8_t)statement->key.sql.data[i] >= 0x80)
            return true;
    }
    return false;
}

/* Whether its strings and names still say what they did when the application gave it. */
static bool reads_alike(const struct lane *lane, const struct cluster_statement *statement)
{
    struct span sql = statement->key.sql;
    struct sql_mode then = statement->mode;
    struct sql_mode now = lane->traits.sql_mode;
    return !is_in_other_charset(lane, statement) &&
           (now.ansi_quotes == then.ansi_quotes || !span_contains(sql, "\"")) &&
           (now.no_backslash_escapes == then.no_backslash_escapes || !span_contains(sql, "\\"));
}

/* A server fixes the effect of many variables as it prepares, so a change calls for a new entry. */
static struct prepared_key key_of(const struct lane *lane, const struct request *request)
{
    struct prepared_key key = request->statement->key;
    if (request->session_stamp > key.session_stamp && reads_alike(lane, request->statement))
        key.session_stamp = request->session_stamp;
    return key;
}

static enum link_status refuse_as_changed(struct lane *lane)
{
    struct error error;
    error_set(&error, "HY000",
              "The statement reads differently on this server's version, or under the session's "
              "present sql_mode or character set: prepare it again");
    return lane_refuse(lane, &error);
}

/* Text that splits differently under today's sql_mode is not the statement that was examined. */
static enum link_status check_mode(struct lane *lane, const struct cluster_statement *statement)
{
    struct sql_mode now = lane->traits.sql_mode;
    if (is_in_other_charset(lane, statement))
        return refuse_as_changed(lane);
    if (sql_mode_splits_alike(now, statement->mode))
        return LINK_DONE;

    struct error error;
    struct sql_facts facts;
    if (!sql_facts_read(&facts, statement->key.sql, now, &error))
        return lane_refuse(lane, &error);
    bool same = sql_facts_still_hold(&statement->facts, &facts);
    sql_facts_free(&facts);
    return same ? LINK_DONE : refuse_as_changed(lane);
}

static enum link_status queue(struct lane *lane, const struct link_command *command)
{
    prepared_queue_closes(&lane->prepared, lane->link);
    return link_queue(lane->link, command) ? LINK_DONE : lane_note(lane, LINK_REFUSED);
}

static enum link_status flush(struct lane *lane, bool *sent)
{
    lane->is_sending = true;
    enum link_flush flushed = link_flush(lane->link);
    lane->is_sending = false;
    *sent = flushed != LINK_NOT_SENT;
    return flushed == LINK_SENT ? LINK_DONE : lane_note(lane, LINK_FAILED);
}

static enum link_status queue_prepare(struct lane *lane, const struct cluster_statement *statement)
{
    enum link_status status = check_mode(lane, statement);
    if (status != LINK_DONE)
        return status;
    return queue(lane, &(struct link_command){.type = LINK_PREPARE, .text = statement->key.sql});
}

static enum link_status read_prepared(struct lane *lane, const struct request *request,
                                      struct prepared_entry **entry)
{
    struct cluster_statement *statement = request->statement;
    struct link_prepared prepared;
    enum link_status status = lane_note(lane, link_read_prepared(lane->link, &prepared));
    if (status != LINK_DONE)
        return status;
    statement_set_columns(statement, prepared.columns);
    size_t capacity = lane->config->statement_cache_size;
    struct prepared_key key = key_of(lane, request);
    *entry = prepared_add(&lane->prepared, &key, prepared,
                          capacity > 0 ? capacity : LIVE_STATEMENT_LIMIT);

    struct error error;
    if (!*entry) {
        error_set_no_memory(&error);
        return lane_refuse(lane, &error);
    }
    if (prepared.param_count == statement->facts.marker_count)
        return LINK_DONE;
    prepared_forget(&lane->prepared, &statement->key);
    *entry = NULL;
    error_set(&error, "07002", "The server counts %zu parameter markers, and the driver %zu",
              prepared.param_count, statement->facts.marker_count);
    return lane_refuse(lane, &error);
}

/* Whether the server's refusal to prepare leaves sending the statement as text worth trying. */
static bool text_may_do(struct lane *lane, struct cluster_statement *statement)
{
    if (!lane->error.from_server)
        return false;
    switch (lane->error.native) {
    case SERVER_ERROR_UNKNOWN_COMMAND:
        return lane_was_not_understood(lane, LINK_REFUSED);
    case SERVER_ERROR_NOT_PREPARABLE:
    case SERVER_ERROR_TOO_MANY_MARKERS:
        statement->not_preparable = true;
        return true;
    case SERVER_ERROR_TOO_MANY_STATEMENTS:
        prepared_forget_all(&lane->prepared);
        return is_at_home(lane, statement);
    case SERVER_ERROR_READ_ONLY_TRANSACTION: /* it may be run after the access mode has changed */
    case SERVER_ERROR_PASSWORD_EXPIRED:      /* it may be the one that sets a new password */
        return true;
    default:
        return false;
    }
}

static enum link_status prepare_here(struct lane *lane, const struct request *request,
                                     struct prepared_entry **entry)
{
    bool sent = false;
    enum link_status status = queue_prepare(lane, request->statement);
    if (status == LINK_DONE)
        status = flush(lane, &sent);
    return status == LINK_DONE ? read_prepared(lane, request, entry) : status;
}

static enum link_status prepare(struct lane *lane, const struct request *request,
                                struct prepared_entry **entry)
{
    if (is_at_home(lane, request->statement))
        return prepare_here(lane, request, entry);

    struct session_settings before = lane->settings;
    enum link_status status = carry_database(lane, request->statement->key.database);
    if (status != LINK_DONE)
        return status;
    status = prepare_here(lane, request, entry);
    struct error refusal = lane->error;
    if (carry_database(lane, before.database) != LINK_DONE)
        return lane_fail(lane, &lane->error);
    return status == LINK_REFUSED ? lane_refuse(lane, &refusal) : status;
}

enum link_status command_prepare(struct lane *lane, const struct request *request)
{
    struct prepared_key key = key_of(lane, request);
    struct prepared_entry *entry = prepared_find(&lane->prepared, &key, NULL);
    enum link_status status = entry ? LINK_DONE : prepare(lane, request, &entry);
    return status == LINK_REFUSED && text_may_do(lane, request->statement) ? LINK_DONE : status;
}

static enum link_status send_text(struct lane *lane, struct request *request,
                                  struct wire_columns **columns, bool *sent)
{
    const struct cluster_statement *statement = request->statement;
    struct link_command query = {
        .type = LINK_QUERY,
        .text = statement->key.sql,
        .local_file = span_of(statement->facts.local_file),
    };
    struct buffer sql = {0};
    enum link_status status = check_mode(lane, statement);
    if (status == LINK_DONE && statement->facts.marker_count > 0) {
        struct error error;
        if (!substitute_params(&sql, lane->traits.client_charset, request, &error))
            status = lane_refuse(lane, &error);
        query.text = buffer_span(&sql);
    }
    if (status == LINK_DONE)
        status = queue(lane, &query);
    buffer_free(&sql);
    if (status == LINK_DONE)
        status = flush(lane, sent);
    if (status != LINK_DONE)
        return status;
    request->protocol = PROTOCOL_TEXT;
    return lane_note(lane, link_read_result(lane->link, columns));
}

/* One that will run the request as it would if this were its first execution; else NULL. */
static struct prepared_entry *find_as_new(struct lane *lane, const struct request *request)
{
    const struct sql_facts *facts = &request->statement->facts;
    struct prepared_key key = key_of(lane, request);
    /* A user variable keeps the type that it had at the prepare, and anything may have set it. */
    bool is_stale = lane->dialect.keeps_first_types && facts->names_user_variable;
    bool serves_once = lane->dialect.keeps_subquery_state && facts->compares_with_subquery;
    struct prepared_entry *entry = prepared_find(&lane->prepared, &key, request->arguments.params);
    if (!entry || !(is_stale || (serves_once && entry->typing != PREPARED_UNUSED)))
        return entry;
    prepared_forget(&lane->prepared, &key);
    return NULL;
}

/*
 * Even at a first execution, MySQL converts a value that it did not expect otherwise than a
 * literal: a timestamp loses its fraction on the way into a text column.
 */
static bool is_safer_as_text(struct lane *lane, const struct request *request)
{
    const struct cluster_statement *statement = request->statement;
    /* A query's labels would change with its values, and a CALL has no OUT values in text. */
    if (!lane->dialect.keeps_first_types || statement->facts.kind != STATEMENT_OTHER ||
        statement->facts.is_select || request->protocol != PROTOCOL_UNDECIDED)
        return false;
    struct prepared_key key = key_of(lane, request);
    const struct prepared_entry *entry = prepared_find(&lane->prepared, &key, NULL);
    if (!statement->facts.names_user_variable &&
        (!entry || prepared_expects(entry, request->arguments.params)))
        return false;
    size_t size = 2 * request_size(request) + statement->facts.marker_count * WIRE_LITERAL_OVERHEAD;
    return size < lane->traits.packet_limit && is_at_home(lane, statement) &&
           reads_alike(lane, statement);
}

/* Without an entry, the statement is the one whose prepare has just been queued. */
static enum link_status queue_execute(struct lane *lane, const struct request *request,
                                      const struct prepared_entry *entry)
{
    struct link_command execute = {
        .type = request_row_count(request) > 1 ? LINK_EXECUTE_BULK : LINK_EXECUTE,
        .statement_id = entry ? entry->statement.id : LINK_LAST_PREPARED,
        .params = request->arguments.params,
        .param_count = request->statement->facts.marker_count,
        .row_count = request->arguments.row_count,
    };
    struct buffer spelled = {0};
    if (entry && entry->statement.markers && !request->statement->facts.is_select)
        execute.params = substitute_times(&spelled, execute.params, entry->statement.markers);
    struct error error;
    enum link_status status = !spelled.failed || error_set_no_memory(&error)
                                  ? queue(lane, &execute)
                                  : lane_refuse(lane, &error);
    buffer_free(&spelled);
    return status;
}

static enum link_status read_executed(struct lane *lane, struct request *request,
                                      struct prepared_entry *entry, struct wire_columns **columns)
{
    request->protocol = PROTOCOL_BINARY;
    prepared_note_types(entry, request->arguments.params);
    *columns = wire_columns_retain(entry->statement.columns);
    enum link_status status = lane_note(lane, link_read_result(lane->link, columns));
    if (status == LINK_ROWS && *columns != entry->statement.columns) {
        wire_columns_release(entry->statement.columns);
        entry->statement.columns = wire_columns_retain(*columns);
    }
    return status;
}

/*
 * Some refusals of a prepare leave the server's last statement in place, and the execute behind it
 * would then run that one. So there must be none.
 */
static bool execute_may_follow_prepare(struct lane *lane, const struct cluster_statement *statement)
{
    prepared_queue_closes(&lane->prepared, lane->link);
    return !lane->prepared.has_last && can_prepare_and_execute_at_once(lane, statement);
}

/* One round trip. Unless it returns LINK_DONE, with `*entry` set, nothing is left to read. */
static enum link_status prepare_and_execute(struct lane *lane, struct request *request,
                                            struct prepared_entry **entry, bool *sent)
{
    enum link_status status = queue_prepare(lane, request->statement);
    if (status != LINK_DONE)
        return status;
    bool executes = queue_execute(lane, request, NULL) == LINK_DONE;
    status = flush(lane, sent);
    if (status == LINK_DONE)
        status = read_prepared(lane, request, entry);
    if (!executes)
        return status == LINK_DONE ? lane_refuse(lane, &lane->error) : status;
    if (status != LINK_REFUSED)
        return status;

    struct wire_columns *columns = NULL;
    status = link_read_result(lane->link, &columns);
    wire_columns_release(columns);
    if (status != LINK_REFUSED)
        return lane_fail(lane, &lane->error);
    /* Galera may have chosen this answer to tell of an aborted transaction. */
    return dialect_is_conflict(&lane->traits.server, link_error(lane->link))
               ? lane_note(lane, status)
               : status;
}

/* The application asked for no prepare, so its error, and SHOW WARNINGS, should be a query's. */
static bool deserves_own_error(const struct lane *lane, const struct cluster_statement *statement)
{
    return statement->origin == ORIGIN_DIRECT && statement->facts.marker_count == 0 &&
           lane->error.from_server &&
           dialect_error_meaning(&lane->traits.server, &lane->error) == MEANS_STATEMENT_FAILED &&
           lane->error.native != SERVER_ERROR_LOCK_WAIT_TIMEOUT &&
           !dialect_is_conflict(&lane->traits.server, &lane->error);
}

enum link_status command_send(struct lane *lane, struct request *request,
                              struct wire_columns **columns, bool *sent)
{
    struct cluster_statement *statement = request->statement;
    if (lane->failed)
        return LINK_FAILED;
    if (!wants_binary(lane, request) || is_safer_as_text(lane, request))
        return send_text(lane, request, columns, sent);

    struct prepared_entry *entry = find_as_new(lane, request);
    enum link_status status = LINK_DONE;
    if (!entry && execute_may_follow_prepare(lane, statement)) {
        status = prepare_and_execute(lane, request, &entry, sent);
    } else {
        bool is_new = !entry;
        if (is_new)
            status = prepare(lane, request, &entry);
        if (is_new && status == LINK_DONE && is_safer_as_text(lane, request))
            return send_text(lane, request, columns, sent);
        if (status == LINK_DONE && entry)
            status = queue_execute(lane, request, entry);
        if (status == LINK_DONE)
            status = flush(lane, sent);
    }
    if (status == LINK_DONE && entry)
        return read_executed(lane, request, entry, columns);
    if (status == LINK_REFUSED && !entry && request->protocol == PROTOCOL_UNDECIDED &&
        !request->arguments.wants_out_params &&
        (text_may_do(lane, statement) || deserves_own_error(lane, statement)))
        return send_text(lane, request, columns, sent);
    return status;
}

enum link_status command_repeat(struct lane *lane, struct request *request,
                                struct transcript *transcript)
{
    struct wire_columns *columns = NULL;
    bool sent = false;
    enum link_status status = command_send(lane, request, &columns, &sent);
    while (status == LINK_ROWS || status == LINK_DONE) {
        if (status == LINK_ROWS) {
            struct span row;
            status = lane_note(lane, link_read_row(lane->link, &row));
            if (status == LINK_ROWS)
                transcript_add_row(transcript, row);
            continue;
        }
        lane_note_ok(lane, link_ok(lane->link));
        transcript_add_end(transcript, link_ok(lane->link));
        if (!(lane->status & WIRE_STATUS_MORE_RESULTS))
            break;
        status = lane_note(lane, link_read_result(lane->link, &columns));
    }
    wire_columns_release(columns);
    if (status == LINK_REFUSED)
        transcript_add_error(transcript, lane->error.native);
    return status;
}
