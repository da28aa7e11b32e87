#include "backend/command.h"

#include "backend/prepare.h"
#include "backend/substitute.h"
#include "sql/inserts.h"
#include "wire/literal.h"

/* A wrong guess at the markers then costs an error, where for a write it could do harm. */
static bool can_prepare_and_execute_at_once(const struct backend *backend,
                                            const struct parsed_statement *statement)
{
    return backend->dialect.takes_pipelines && statement->facts.kind == STATEMENT_PLAIN_READ &&
           prepare_is_at_home(backend, statement);
}

/* Binary rows are far cheaper for both sides, and worth it wherever they cost no round trip. */
static bool wants_binary(const struct backend *backend, const struct request *request)
{
    const struct parsed_statement *statement = request->statement;
    const struct sql_facts *facts = &statement->facts;
    if (request->protocol != PROTOCOL_UNDECIDED)
        return request->protocol == PROTOCOL_BINARY;
    if (request->arguments.wants_out_params)
        return true;
    if (!prepare_is_allowed(statement, backend->config) || facts->reads_last_outcome)
        return false;
    if (request_row_count(request) > 1)
        return backend->session.traits.server.executes_in_bulk &&
               sql_row_has_bare_markers(statement->row, statement->mode) &&
               wire_params_suit_bulk(request->arguments.params, facts->marker_count,
                                     request->arguments.row_count);
    if (statement->origin == ORIGIN_PREPARED || facts->marker_count > 0)
        return true;
    return statement->origin == ORIGIN_DIRECT &&
           (backend->config->direct_on_server ||
            (facts->is_select && !facts->is_session_bound && facts->may_use_tables &&
             can_prepare_and_execute_at_once(backend, statement)));
}

/* A query's labels would change with its values, and a CALL has no OUT values in text. */
static bool is_write_with_kept_types(const struct backend *backend, const struct request *request)
{
    const struct sql_facts *facts = &request->statement->facts;
    return backend->dialect.keeps_first_types && facts->kind == STATEMENT_OTHER &&
           !facts->is_select && request->protocol == PROTOCOL_UNDECIDED;
}

/*
 * Even at a first execution, MySQL converts a value that it did not expect otherwise than a
 * literal: a timestamp loses its fraction on the way into a text column.
 */
static bool is_safer_as_text(const struct backend *backend, const struct request *request,
                             const struct cached_statement *entry)
{
    const struct parsed_statement *statement = request->statement;
    if (!statement->facts.names_user_variable &&
        (!entry || statement_cache_expects(entry, request->arguments.params)))
        return false;
    size_t size = 2 * request_size(request) + statement->facts.marker_count * WIRE_LITERAL_OVERHEAD;
    return size < backend->session.traits.packet_limit && prepare_is_at_home(backend, statement) &&
           prepare_reads_alike(backend, statement);
}

static enum link_status send_text(struct backend *backend, struct request *request,
                                  struct wire_columns **columns, bool *sent)
{
    const struct parsed_statement *statement = request->statement;
    struct link_command query = {
        .type = LINK_QUERY,
        .text = statement->key.sql,
        .local_file = span_of(statement->facts.local_file),
    };
    struct buffer sql = {0};
    enum link_status status = prepare_check_text(backend, statement);
    if (status == LINK_DONE && statement->facts.marker_count > 0) {
        struct error error;
        if (!substitute_params(&sql, backend->session.traits.client_charset, request, &error))
            status = backend_refuse(backend, &error);
        query.text = buffer_span(&sql);
    }
    if (status == LINK_DONE)
        status = backend_queue(backend, &query);
    buffer_free(&sql);
    if (status == LINK_DONE)
        status = backend_flush(backend, sent);
    if (status != LINK_DONE)
        return status;
    request->protocol = PROTOCOL_TEXT;
    return backend_note(backend, link_read_result(backend->link, columns));
}

/* An entry that will run the request as a first execution would; one that would not is dropped. */
static struct cached_statement *take_as_new(struct backend *backend, const struct request *request,
                                            const struct statement_key *key)
{
    const struct sql_facts *facts = &request->statement->facts;
    /* A user variable keeps the type that it had at the prepare, and anything may have set it. */
    bool is_stale = backend->dialect.keeps_first_types && facts->names_user_variable;
    bool serves_once = backend->dialect.keeps_subquery_state && facts->compares_with_subquery;
    struct cached_statement *entry =
        statement_cache_use(&backend->statements, key, request->arguments.params);
    if (!entry || !(is_stale || (serves_once && entry->typing != PREPARED_UNUSED)))
        return entry;
    statement_cache_forget(&backend->statements, key);
    return NULL;
}

/* Without an entry, the statement is the one whose prepare has just been queued. */
static enum link_status queue_execute(struct backend *backend, const struct request *request,
                                      const struct cached_statement *entry)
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
    enum link_status status = spelled.failed ? backend_refuse(backend, &error_no_memory)
                                             : backend_queue(backend, &execute);
    buffer_free(&spelled);
    return status;
}

static enum link_status read_executed(struct backend *backend, struct request *request,
                                      struct cached_statement *entry, struct wire_columns **columns)
{
    request->protocol = PROTOCOL_BINARY;
    statement_cache_note_types(entry, request->arguments.params);
    *columns = wire_columns_retain(entry->statement.columns);
    enum link_status status = backend_note(backend, link_read_result(backend->link, columns));
    if (status == LINK_ROWS && *columns != entry->statement.columns) {
        wire_columns_release(entry->statement.columns);
        entry->statement.columns = wire_columns_retain(*columns);
    }
    return status;
}

/* One round trip. Unless it returns LINK_DONE, with `*entry` set, nothing is left to read. */
static enum link_status prepare_and_execute(struct backend *backend, struct request *request,
                                            struct cached_statement **entry, bool *sent)
{
    enum link_status status = prepare_queue(backend, request->statement);
    if (status != LINK_DONE)
        return status;
    bool executes = queue_execute(backend, request, NULL) == LINK_DONE;
    status = backend_flush(backend, sent);
    if (status == LINK_DONE)
        status = prepare_read(backend, request, entry);
    if (!executes)
        return status == LINK_DONE ? backend_refuse(backend, &backend->error) : status;
    if (status != LINK_REFUSED)
        return status;
    struct wire_columns *columns = NULL;
    status = link_read_result(backend->link, &columns);
    wire_columns_release(columns);
    if (status != LINK_REFUSED)
        return backend_fail(backend, &backend->error);
    /* Galera may have chosen this answer to tell of an aborted transaction. */
    return dialect_is_conflict(&backend->session.traits.server, link_error(backend->link))
               ? backend_note(backend, status)
               : status;
}

/* The application asked for no prepare, so its error, and SHOW WARNINGS, should be a query's. */
static bool deserves_own_error(const struct backend *backend,
                               const struct parsed_statement *statement)
{
    return statement->origin == ORIGIN_DIRECT && statement->facts.marker_count == 0 &&
           backend->error.from_server && backend_error_meaning(backend) == MEANS_STATEMENT_FAILED &&
           backend->error.native != SERVER_ERROR_LOCK_WAIT_TIMEOUT &&
           !dialect_is_conflict(&backend->session.traits.server, &backend->error);
}

enum link_status command_send(struct backend *backend, struct request *request,
                              struct wire_columns **columns, bool *sent)
{
    struct parsed_statement *statement = request->statement;
    if (backend->failed)
        return LINK_FAILED;
    if (!wants_binary(backend, request))
        return send_text(backend, request, columns, sent);
    struct statement_key key = prepare_key(backend, request);
    bool minds_types = is_write_with_kept_types(backend, request);
    if (minds_types &&
        is_safer_as_text(backend, request, statement_cache_use(&backend->statements, &key, NULL)))
        return send_text(backend, request, columns, sent);

    struct cached_statement *entry = take_as_new(backend, request, &key);
    enum link_status status = LINK_DONE;
    /*
     * Some refusals of a prepare leave the server's last statement in place, and an execute behind
     * it would then run that one. So there must be none.
     */
    if (!entry)
        statement_cache_queue_closes(&backend->statements, backend->link);
    if (!entry && !backend->statements.has_last &&
        can_prepare_and_execute_at_once(backend, statement)) {
        status = prepare_and_execute(backend, request, &entry, sent);
    } else {
        bool is_new = !entry;
        if (is_new)
            status = prepare_now(backend, request, &entry);
        if (is_new && status == LINK_DONE && minds_types &&
            is_safer_as_text(backend, request, entry))
            return send_text(backend, request, columns, sent);
        if (status == LINK_DONE && entry)
            status = queue_execute(backend, request, entry);
        if (status == LINK_DONE)
            status = backend_flush(backend, sent);
    }
    if (status == LINK_DONE && entry)
        return read_executed(backend, request, entry, columns);
    if (status == LINK_REFUSED && !entry && request->protocol == PROTOCOL_UNDECIDED &&
        !request->arguments.wants_out_params &&
        (prepare_settle_for_text(backend, statement) || deserves_own_error(backend, statement)))
        return send_text(backend, request, columns, sent);
    return status;
}

enum link_status command_repeat(struct backend *backend, struct request *request,
                                struct transcript *transcript)
{
    struct wire_columns *columns = NULL;
    bool sent = false;
    enum link_status status = command_send(backend, request, &columns, &sent);
    while (status == LINK_ROWS || status == LINK_DONE) {
        if (status == LINK_ROWS) {
            struct span row;
            status = backend_note(backend, link_read_row(backend->link, &row));
            if (status == LINK_ROWS)
                transcript_add_row(transcript, row);
            continue;
        }
        backend_session_note_ok(&backend->session, link_ok(backend->link));
        transcript_add_end(transcript, link_ok(backend->link));
        if (!(backend->session.status & WIRE_STATUS_MORE_RESULTS))
            break;
        status = backend_note(backend, link_read_result(backend->link, &columns));
    }
    wire_columns_release(columns);
    if (status == LINK_REFUSED)
        transcript_add_error(transcript, backend->error.native);
    return status;
}
