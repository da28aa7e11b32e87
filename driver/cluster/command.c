#include "cluster/command.h"

#include "cluster/carry.h"
#include "cluster/substitute.h"

enum {
    /* With no cache, statements still stay prepared for as long as the application holds them. */
    LIVE_STATEMENT_LIMIT = 256
};

bool command_is_preparable(const struct cluster_statement *statement, const struct config *config)
{
    return !config->prepare_on_client && !statement->not_preparable &&
           statement->facts.statement_count <= 1 && !statement->facts.local_file;
}

/* A wrong guess at the markers then costs an error, where for a write it could do harm. */
static bool can_prepare_and_execute_at_once(const struct lane *lane,
                                            const struct cluster_statement *statement)
{
    return lane->traits.server.executes_last && statement->facts.kind == STATEMENT_PLAIN_READ &&
           strcmp(statement->key.database, lane->settings.database) == 0;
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
               wire_params_suit_bulk(request->arguments.params, facts->marker_count,
                                     request->arguments.row_count);
    if (statement->origin == ORIGIN_PREPARED || facts->marker_count > 0)
        return true;
    return statement->origin == ORIGIN_DIRECT &&
           (lane->config->direct_on_server ||
            (facts->is_select && !facts->is_session_bound && facts->may_use_tables &&
             can_prepare_and_execute_at_once(lane, statement)));
}

/* Text that splits differently under today's sql_mode is not the statement that was examined. */
static enum link_status check_mode(struct lane *lane, const struct cluster_statement *statement)
{
    struct sql_mode now = lane->traits.sql_mode;
    if (sql_mode_splits_alike(now, statement->mode))
        return LINK_DONE;

    struct error error;
    struct sql_facts facts;
    if (!sql_facts_read(&facts, statement->key.sql, now, &error))
        return lane_refuse(lane, &error);
    const struct sql_facts *known = &statement->facts;
    bool same = facts.kind == known->kind && facts.statement_count == known->statement_count &&
                facts.marker_count == known->marker_count;
    for (size_t i = 0; same && i < facts.marker_count; i++)
        same = facts.markers[i] == known->markers[i];
    sql_facts_free(&facts);
    if (same)
        return LINK_DONE;
    error_set(&error, "HY000",
              "The statement reads differently under the session's present sql_mode or character "
              "set: prepare it again");
    return lane_refuse(lane, &error);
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

static enum link_status read_prepared(struct lane *lane, struct cluster_statement *statement,
                                      struct prepared_entry **entry)
{
    struct link_prepared prepared;
    enum link_status status = lane_note(lane, link_read_prepared(lane->link, &prepared));
    if (status != LINK_DONE)
        return status;
    statement_set_columns(statement, prepared.columns);
    size_t capacity = lane->config->statement_cache_size;
    *entry = prepared_add(&lane->prepared, &statement->key, prepared,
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
    case SERVER_ERROR_NOT_PREPARABLE:
    case SERVER_ERROR_TOO_MANY_MARKERS:
        statement->not_preparable = true;
        return true;
    case SERVER_ERROR_TOO_MANY_STATEMENTS:
        prepared_forget_all(&lane->prepared);
        return true;
    case SERVER_ERROR_READ_ONLY_TRANSACTION: /* it may be run after the access mode has changed */
    case SERVER_ERROR_PASSWORD_EXPIRED:      /* it may be the one that sets a new password */
        return true;
    default:
        return false;
    }
}

static enum link_status prepare_here(struct lane *lane, struct cluster_statement *statement,
                                     struct prepared_entry **entry)
{
    bool sent = false;
    enum link_status status = queue_prepare(lane, statement);
    if (status == LINK_DONE)
        status = flush(lane, &sent);
    return status == LINK_DONE ? read_prepared(lane, statement, entry) : status;
}

/* A statement stays bound to the database that it was first prepared in, on every link. */
static enum link_status prepare(struct lane *lane, struct cluster_statement *statement,
                                struct prepared_entry **entry)
{
    const char *home = statement->key.database;
    if (home[0] == '\0' || lane->settings.database[0] == '\0' ||
        strcmp(home, lane->settings.database) == 0)
        return prepare_here(lane, statement, entry);

    struct session_settings before = lane->settings;
    enum link_status status = carry_database(lane, home);
    if (status != LINK_DONE)
        return status;
    status = prepare_here(lane, statement, entry);
    struct error refusal = lane->error;
    if (carry_database(lane, before.database) != LINK_DONE)
        return lane_fail(lane, &lane->error);
    return status == LINK_REFUSED ? lane_refuse(lane, &refusal) : status;
}

enum link_status command_prepare(struct lane *lane, struct cluster_statement *statement)
{
    struct prepared_entry *entry = prepared_find(&lane->prepared, &statement->key);
    enum link_status status = entry ? LINK_DONE : prepare(lane, statement, &entry);
    return status == LINK_REFUSED && text_may_do(lane, statement) ? LINK_DONE : status;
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

static enum link_status queue_execute(struct lane *lane, const struct request *request, uint32_t id)
{
    return queue(lane,
                 &(struct link_command){
                     .type = request_row_count(request) > 1 ? LINK_EXECUTE_BULK : LINK_EXECUTE,
                     .statement_id = id,
                     .params = request->arguments.params,
                     .param_count = request->statement->facts.marker_count,
                     .row_count = request->arguments.row_count,
                 });
}

static enum link_status read_executed(struct lane *lane, struct request *request,
                                      struct prepared_entry *entry, struct wire_columns **columns)
{
    request->protocol = PROTOCOL_BINARY;
    *columns = wire_columns_retain(entry->statement.columns);
    enum link_status status = lane_note(lane, link_read_result(lane->link, columns));
    if (status == LINK_ROWS && *columns != entry->statement.columns) {
        wire_columns_release(entry->statement.columns);
        entry->statement.columns = wire_columns_retain(*columns);
    }
    return status;
}

/* One round trip. Unless it returns LINK_DONE, with `*entry` set, nothing is left to read. */
static enum link_status prepare_and_execute(struct lane *lane, struct request *request,
                                            struct prepared_entry **entry, bool *sent)
{
    enum link_status status = queue_prepare(lane, request->statement);
    if (status != LINK_DONE)
        return status;
    bool executes = queue_execute(lane, request, LINK_LAST_PREPARED) == LINK_DONE;
    status = flush(lane, sent);
    if (status == LINK_DONE)
        status = read_prepared(lane, request->statement, entry);
    if (!executes)
        return status == LINK_DONE ? lane_refuse(lane, &lane->error) : status;
    if (status != LINK_REFUSED)
        return status;

    struct wire_columns *columns = NULL;
    status = link_read_result(lane->link, &columns);
    wire_columns_release(columns);
    return status == LINK_REFUSED ? status : lane_fail(lane, &lane->error);
}

/* The application asked for no prepare, so its error, and SHOW WARNINGS, should be a query's. */
static bool deserves_own_error(const struct lane *lane, const struct cluster_statement *statement)
{
    return statement->origin == ORIGIN_DIRECT && statement->facts.marker_count == 0 &&
           lane->error.from_server &&
           dialect_error_meaning(&lane->traits.server, &lane->error) == MEANS_STATEMENT_FAILED &&
           lane->error.native != SERVER_ERROR_LOCK_WAIT_TIMEOUT &&
           lane->error.native != SERVER_ERROR_DEADLOCK;
}

enum link_status command_send(struct lane *lane, struct request *request,
                              struct wire_columns **columns, bool *sent)
{
    struct cluster_statement *statement = request->statement;
    if (lane->failed)
        return LINK_FAILED;
    if (!wants_binary(lane, request))
        return send_text(lane, request, columns, sent);

    struct prepared_entry *entry = prepared_find(&lane->prepared, &statement->key);
    enum link_status status = LINK_DONE;
    if (!entry && can_prepare_and_execute_at_once(lane, statement)) {
        status = prepare_and_execute(lane, request, &entry, sent);
    } else {
        if (!entry)
            status = prepare(lane, statement, &entry);
        if (status == LINK_DONE && entry)
            status = queue_execute(lane, request, entry->statement.id);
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
