#include "backend/backend.h"

#include "platform/fork.h"
#include "wire/row.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    TOLD_SQL_SIZE = 256
};

struct lane *lane_create(struct link *link, struct host *host, struct config *config)
{
    struct lane *lane = calloc(1, sizeof *lane);
    if (!lane) {
        link_close(link);
        return NULL;
    }
    lane->link = link;
    lane->host = host;
    lane->config = config_retain(config);
    lane->generation = fork_generation();
    lane->dialect = dialect_of(link_server(link));
    lane->traits.server = *link_server(link);
    lane->traits.sql_mode.is_mariadb = lane->traits.server.is_mariadb;
    lane->traits.sql_mode.version = lane->traits.server.version;
    lane->traits.label = host->label;
    lane->read_only_support =
        lane->dialect.feigns_read_only ? READ_ONLY_LACKING : READ_ONLY_UNTRIED;
    lane->opened_at = lane->used_at = clock_now();
    host->links++;
    return lane;
}

void lane_close(struct lane *lane)
{
    if (!lane)
        return;
    link_close(lane->link);
    lane->host->links--;
    prepared_free(&lane->prepared);
    config_release(lane->config);
    free(lane);
}

bool lane_is_inherited(const struct lane *lane)
{
    return lane->generation != fork_generation();
}

bool lane_is_worn_out(const struct lane *lane)
{
    int64_t lifetime = lane->config->connection_lifetime;
    return lifetime > 0 && clock_now() - lane->opened_at >= lifetime;
}

enum link_status lane_fail(struct lane *lane, const struct error *error)
{
    if (!lane->failed)
        lane->error = *error;
    lane->failed = true;
    return LINK_FAILED;
}

enum link_status lane_fail_no_memory(struct lane *lane)
{
    struct error error;
    error_set_no_memory(&error);
    return lane_fail(lane, &error);
}

enum link_status lane_refuse(struct lane *lane, const struct error *error)
{
    if (lane->failed)
        return LINK_FAILED;
    lane->error = *error;
    return LINK_REFUSED;
}

enum link_status lane_note(struct lane *lane, enum link_status status)
{
    if (status == LINK_FAILED)
        return lane_fail(lane, link_error(lane->link));
    return status == LINK_REFUSED ? lane_refuse(lane, link_error(lane->link)) : status;
}

bool lane_is_idle(struct lane *lane)
{
    if (!lane->failed && !link_check_idle(lane->link))
        lane_note(lane, LINK_FAILED);
    return !lane->failed;
}

bool lane_split_row(struct lane *lane, struct span row, const struct wire_columns *columns,
                    bool binary, struct span *cells)
{
    if (wire_row_split(row, columns, binary, cells))
        return true;
    struct error error;
    error_set(&error, "08S01", MISFIT_ROW_MESSAGE);
    lane_fail(lane, &error);
    return false;
}

void lane_assume_status(struct lane *lane, uint16_t flags)
{
    if (!lane->hides_status)
        return;
    lane->status = flags;
    lane_note_status(lane, flags);
}

void lane_note_status(struct lane *lane, uint16_t status)
{
    if (lane->hides_status)
        status |= lane->status & (WIRE_STATUS_AUTOCOMMIT | WIRE_STATUS_IN_TRANSACTION);
    lane->status = status;
    lane->settings.autocommit = status & WIRE_STATUS_AUTOCOMMIT;
    lane->traits.sql_mode.no_backslash_escapes = status & WIRE_STATUS_NO_BACKSLASH_ESCAPES;
}

static enum sql_multibyte multibyte_of(struct span charset)
{
    if (span_is(charset, "big5"))
        return MULTIBYTE_BIG5;
    if (span_is(charset, "gbk") || span_is(charset, "gb18030"))
        return MULTIBYTE_GBK;
    if (span_is(charset, "sjis") || span_is(charset, "cp932"))
        return MULTIBYTE_SJIS;
    return MULTIBYTE_ASCII_SAFE;
}

/* The name is later written into SQL, so it stops at anything that a name cannot hold. */
static void copy_charset(char name[CHARSET_NAME_SIZE], struct span value)
{
    (void)snprintf(name, CHARSET_NAME_SIZE, "%.*s", SPAN_ARGS(value));
    name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789")] = '\0';
}

void lane_note_variable(struct lane *lane, struct span name, struct span value)
{
    struct lane_traits *traits = &lane->traits;
    uint64_t seconds = 0;
    if (span_is(name, "tx_isolation") || span_is(name, "transaction_isolation")) {
        lane->settings.isolation = isolation_from_text(value);
    } else if (span_is(name, "tx_read_only") || span_is(name, "transaction_read_only")) {
        lane->settings.read_only = variable_is_on(value) && !lane->dialect.feigns_read_only;
    } else if (span_is(name, "character_set_client")) {
        copy_charset(traits->client_charset, value);
        traits->sql_mode.multibyte = multibyte_of(value);
    } else if (span_is(name, "character_set_results")) {
        copy_charset(traits->results_charset, value);
    } else if (span_is(name, "sql_mode")) {
        traits->sql_mode.ansi_quotes = span_contains(value, "ANSI_QUOTES");
    } else if (span_is(name, "wait_timeout") && span_to_unsigned(value, &seconds) &&
               seconds <= UINT32_MAX) {
        lane->idle_limit = (int64_t)seconds * SECOND;
    }
}

void lane_note_ok(struct lane *lane, const struct wire_ok *ok)
{
    lane_note_status(lane, ok->status);
    struct wire_change change;
    for (struct span changes = ok->changes; wire_change_next(&changes, &change);) {
        if (change.type == WIRE_CHANGE_VARIABLE)
            lane_note_variable(lane, change.name, change.value);
        else if (change.type == WIRE_CHANGE_DATABASE)
            session_set_database(&lane->settings, change.value);
    }
}

static enum link_status read_rows(struct lane *lane, const struct wire_columns *columns,
                                  const struct lane_command *command)
{
    struct span *cells = calloc(columns->count, sizeof *cells);
    if (!cells)
        return lane_fail_no_memory(lane);
    struct span row;
    enum link_status status;
    while ((status = link_read_row(lane->link, &row)) == LINK_ROWS) {
        if (!lane_split_row(lane, row, columns, false, cells)) {
            status = LINK_FAILED;
            break;
        }
        if (command->read_row)
            command->read_row(command->context, columns, cells);
    }
    free(cells);
    return status;
}

static enum link_status read_reply(struct lane *lane, const struct lane_command *command)
{
    enum link_status status;
    do {
        struct wire_columns *columns = NULL;
        status = link_read_result(lane->link, &columns);
        if (status == LINK_ROWS)
            status = read_rows(lane, columns, command);
        wire_columns_release(columns);
        if (status == LINK_DONE)
            lane_note_ok(lane, link_ok(lane->link));
    } while (status == LINK_DONE && lane->status & WIRE_STATUS_MORE_RESULTS);
    return status;
}

static bool send_commands(struct lane *lane, const struct lane_command *commands, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!link_queue(lane->link, &commands[i].command))
            return false;
    }
    return link_flush(lane->link) == LINK_SENT;
}

/*
 * Galera tells of an aborted transaction once, in answer to whatever comes next. If that was the
 * driver's own command the lane must fail, or the rest of the transaction would commit alone.
 */
static bool took_news_of_abort(const struct lane *lane, const struct lane_command *command)
{
    return lane_in_transaction(lane) && !command->commits &&
           dialect_is_conflict(&lane->traits.server, link_error(lane->link));
}

bool lane_pipelines(const struct lane *lane)
{
    return lane->dialect.takes_pipelines && !lane->config->prepare_on_client;
}

enum link_status lane_run(struct lane *lane, struct lane_command *commands, size_t count)
{
    if (lane->failed)
        return LINK_FAILED;
    size_t batch = lane_pipelines(lane) ? count : 1;
    enum link_status outcome = LINK_DONE;
    for (size_t i = 0; i < count; i++) {
        if (i % batch == 0 && !send_commands(lane, &commands[i], batch))
            return lane_note(lane, LINK_FAILED);
        enum link_status status = read_reply(lane, &commands[i]);
        commands[i].refused = status == LINK_REFUSED;
        if (status == LINK_FAILED)
            return lane_note(lane, status);
        if (commands[i].refused && took_news_of_abort(lane, &commands[i]))
            return lane_note(lane, LINK_FAILED);
        if (commands[i].refused && !commands[i].optional && outcome == LINK_DONE)
            outcome = lane_note(lane, status);
    }
    lane->used_at = clock_now();
    return outcome;
}

enum link_status lane_ask(struct lane *lane, const char *sql, lane_row_reader *read_row,
                          void *context)
{
    if (!sql)
        return lane_fail_no_memory(lane);
    struct lane_command query = lane_query(sql);
    query.read_row = read_row;
    query.context = context;
    return lane_run(lane, &query, 1);
}

enum link_status lane_tell(struct lane *lane, const char *format, ...)
{
    char sql[TOLD_SQL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);
    return lane_ask(lane, sql, NULL, NULL);
}

bool lane_was_not_understood(const struct lane *lane, enum link_status status)
{
    return status == LINK_REFUSED && !dialect_is_passing(&lane->error) &&
           dialect_error_meaning(&lane->traits.server, &lane->error) == MEANS_STATEMENT_FAILED;
}

static void read_number(void *number, const struct wire_columns *columns, const struct span *cells)
{
    (void)columns;
    uint64_t value = 0;
    if (span_to_unsigned(cells[0], &value))
        *(uint64_t *)number = value;
}

enum link_status lane_ask_number(struct lane *lane, const char *sql, uint64_t *number)
{
    return lane_ask(lane, sql, read_number, number);
}

enum link_status lane_ask_insert_id(struct lane *lane)
{
    return lane_ask_number(lane, "SELECT LAST_INSERT_ID() LIMIT 1", &lane->settings.last_insert_id);
}

enum link_status lane_ping(struct lane *lane)
{
    struct lane_command ping = {.command = {.type = LINK_PING}};
    return lane_run(lane, &ping, 1);
}

enum link_status lane_roll_back(struct lane *lane)
{
    enum link_status status = lane_ask(lane, "ROLLBACK AND NO CHAIN NO RELEASE", NULL, NULL);
    return status == LINK_DONE ? status : lane_fail(lane, &lane->error);
}

enum link_status lane_ask_status(struct lane *lane)
{
    const char *query = lane->dialect.status_query;
    enum link_status status = query ? lane_ask(lane, query, NULL, NULL) : LINK_REFUSED;
    if (status == LINK_REFUSED)
        status = lane_ping(lane);
    return status == LINK_REFUSED ? lane_fail(lane, &lane->error) : status;
}
