#include "backend/backend.h"

#include "platform/fork.h"
#include "wire/row.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    TOLD_SQL_SIZE = 256
};

struct backend *backend_create(struct link *link, struct host *host, struct config *config)
{
    struct backend *backend = calloc(1, sizeof *backend);
    if (!backend) {
        link_close(link);
        return NULL;
    }
    backend->link = link;
    backend->host = host;
    backend->config = config_retain(config);
    backend->generation = fork_generation();
    const struct wire_server *server = link_server(link);
    backend->dialect = dialect_of(server);
    backend->session.traits = (struct server_traits){
        .server = *server,
        .label = host->label,
        .sql_mode = {.is_mariadb = server->is_mariadb, .version = server->version},
    };
    backend->read_only_support =
        backend->dialect.feigns_read_only ? READ_ONLY_LACKING : READ_ONLY_UNTRIED;
    backend->opened_at = backend->used_at = clock_now();
    host->links++;
    return backend;
}

void backend_close(struct backend *backend)
{
    if (!backend)
        return;
    link_close(backend->link);
    backend->host->links--;
    statement_cache_free(&backend->statements);
    config_release(backend->config);
    free(backend);
}

void backend_list_add(struct backend **list, struct backend *backend)
{
    backend->next = *list;
    *list = backend;
}

struct backend *backend_list_take(struct backend **list, const struct host *host)
{
    while (*list && host && (*list)->host != host)
        list = &(*list)->next;
    struct backend *backend = *list;
    if (backend)
        *list = backend->next;
    return backend;
}

struct backend *backend_list_take_unlisted(struct backend **list, const struct member_list *members)
{
    struct backend *unlisted = NULL;
    while (*list) {
        if (member_list_has(members, (*list)->host))
            list = &(*list)->next;
        else
            backend_list_add(&unlisted, backend_list_take(list, NULL));
    }
    return unlisted;
}

void backend_list_close(struct backend *list)
{
    while (list)
        backend_close(backend_list_take(&list, NULL));
}

bool backend_is_inherited(const struct backend *backend)
{
    return backend->generation != fork_generation();
}

bool backend_is_worn_out(const struct backend *backend)
{
    int64_t lifetime = backend->config->connection_lifetime;
    return lifetime > 0 && clock_now() - backend->opened_at >= lifetime;
}

enum link_status backend_fail(struct backend *backend, const struct error *error)
{
    if (!backend->failed)
        backend->error = *error;
    backend->failed = true;
    return LINK_FAILED;
}

enum link_status backend_fail_with(struct backend *backend, const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, "08S01", format, arguments);
    va_end(arguments);
    return backend_fail(backend, &error);
}

enum link_status backend_refuse(struct backend *backend, const struct error *error)
{
    if (backend->failed)
        return LINK_FAILED;
    backend->error = *error;
    return LINK_REFUSED;
}

enum link_status backend_refuse_with(struct backend *backend, const char *sqlstate, int32_t native,
                                     const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, sqlstate, format, arguments);
    va_end(arguments);
    error.native = native;
    return backend_refuse(backend, &error);
}

enum link_status backend_note(struct backend *backend, enum link_status status)
{
    if (status == LINK_FAILED)
        return backend_fail(backend, link_error(backend->link));
    return status == LINK_REFUSED ? backend_refuse(backend, link_error(backend->link)) : status;
}

void backend_note_answer(struct backend *backend, int64_t started_at)
{
    backend->used_at = clock_now();
    host_note_response(backend->host, backend->used_at - started_at, backend->used_at);
}

bool backend_check_idle(struct backend *backend)
{
    if (!backend->failed && !link_check_idle(backend->link))
        backend_note(backend, LINK_FAILED);
    return !backend->failed;
}

enum link_status backend_queue(struct backend *backend, const struct link_command *command)
{
    statement_cache_queue_closes(&backend->statements, backend->link);
    return link_queue(backend->link, command) ? LINK_DONE : backend_note(backend, LINK_REFUSED);
}

enum link_status backend_flush(struct backend *backend, bool *sent)
{
    backend->is_sending = true;
    enum link_flush flushed = link_flush(backend->link);
    backend->is_sending = false;
    *sent = flushed != LINK_NOT_SENT;
    return flushed == LINK_SENT ? LINK_DONE : backend_note(backend, LINK_FAILED);
}

static enum link_status read_rows(struct backend *backend, const struct wire_columns *columns,
                                  const struct backend_command *command)
{
    struct span *cells = calloc(columns->count, sizeof *cells);
    if (!cells)
        return backend_fail(backend, &error_no_memory);
    struct span row;
    enum link_status status = LINK_ROWS;
    while (status == LINK_ROWS && (status = link_read_row(backend->link, &row)) == LINK_ROWS) {
        if (!wire_row_split(row, columns, false, cells))
            status = backend_fail_with(backend, MISFIT_ROW_MESSAGE);
        else if (command->read_row)
            command->read_row(command->context, columns, cells);
    }
    free(cells);
    return status;
}

static enum link_status read_reply(struct backend *backend, const struct backend_command *command)
{
    enum link_status status;
    do {
        struct wire_columns *columns = NULL;
        status = link_read_result(backend->link, &columns);
        if (status == LINK_ROWS)
            status = read_rows(backend, columns, command);
        wire_columns_release(columns);
        if (status == LINK_DONE)
            backend_session_note_ok(&backend->session, link_ok(backend->link));
    } while (status == LINK_DONE && backend->session.status & WIRE_STATUS_MORE_RESULTS);
    return status;
}

static bool send_commands(struct backend *backend, const struct backend_command *commands,
                          size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!link_queue(backend->link, &commands[i].command))
            return false;
    }
    return link_flush(backend->link) == LINK_SENT;
}

/*
 * Galera tells of an aborted transaction once, in answer to whatever comes next. If that was the
 * driver's own command the backend must fail, or the rest of the transaction would commit alone.
 */
static bool took_news_of_abort(const struct backend *backend, const struct backend_command *command)
{
    return is_in_transaction(&backend->session) && !command->commits &&
           dialect_is_conflict(&backend->session.traits.server, link_error(backend->link));
}

bool backend_takes_pipelines(const struct backend *backend)
{
    return backend->dialect.takes_pipelines && !backend->config->prepare_on_client;
}

enum link_status backend_run(struct backend *backend, struct backend_command *commands,
                             size_t count)
{
    if (backend->failed)
        return LINK_FAILED;
    size_t batch = backend_takes_pipelines(backend) ? count : 1;
    enum link_status outcome = LINK_DONE;
    for (size_t i = 0; i < count; i++) {
        if (i % batch == 0 && !send_commands(backend, &commands[i], batch))
            return backend_note(backend, LINK_FAILED);
        enum link_status status = read_reply(backend, &commands[i]);
        commands[i].refused = status == LINK_REFUSED;
        if (status == LINK_FAILED ||
            (commands[i].refused && took_news_of_abort(backend, &commands[i])))
            return backend_note(backend, LINK_FAILED);
        if (commands[i].refused && !commands[i].optional && outcome == LINK_DONE)
            outcome = backend_note(backend, status);
    }
    backend->used_at = clock_now();
    return outcome;
}

enum link_status backend_ask(struct backend *backend, const char *sql, backend_row_reader *read_row,
                             void *context)
{
    struct backend_command query = {backend_query(sql), .read_row = read_row, .context = context};
    return sql ? backend_run(backend, &query, 1) : backend_fail(backend, &error_no_memory);
}

enum link_status backend_tell(struct backend *backend, const char *format, ...)
{
    char sql[TOLD_SQL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);
    return backend_ask(backend, sql, NULL, NULL);
}

bool backend_was_not_understood(const struct backend *backend, enum link_status status)
{
    return status == LINK_REFUSED && !dialect_is_passing(&backend->error) &&
           backend_error_meaning(backend) == MEANS_STATEMENT_FAILED;
}

static void read_number(void *number, const struct wire_columns *columns, const struct span *cells)
{
    (void)columns;
    uint64_t value = 0;
    if (span_to_unsigned(cells[0], &value))
        *(uint64_t *)number = value;
}

enum link_status backend_ask_number(struct backend *backend, const char *sql, uint64_t *number)
{
    return backend_ask(backend, sql, read_number, number);
}

enum link_status backend_ask_insert_id(struct backend *backend)
{
    return backend_ask_number(backend, "SELECT LAST_INSERT_ID() LIMIT 1",
                              &backend->session.settings.last_insert_id);
}

enum link_status backend_ping(struct backend *backend)
{
    struct backend_command ping = {.command = {.type = LINK_PING}};
    return backend_run(backend, &ping, 1);
}

enum link_status backend_roll_back(struct backend *backend)
{
    enum link_status status = backend_ask(backend, "ROLLBACK AND NO CHAIN NO RELEASE", NULL, NULL);
    return status == LINK_DONE ? status : backend_fail(backend, &backend->error);
}

enum link_status backend_ask_status(struct backend *backend)
{
    const char *query = backend->dialect.status_query;
    enum link_status status = query ? backend_ask(backend, query, NULL, NULL) : LINK_REFUSED;
    if (status == LINK_REFUSED)
        status = backend_ping(backend);
    return status == LINK_REFUSED ? backend_fail(backend, &backend->error) : status;
}
