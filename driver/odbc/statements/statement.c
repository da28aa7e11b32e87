#include "odbc/statements/statement.h"

#include "base/utf.h"
#include "odbc/statements/attributes.h"

#include <stdio.h>
#include <stdlib.h>

struct statement *statement_create(struct connection *connection)
{
    struct statement *statement = calloc(1, sizeof *statement);
    if (!statement)
        return NULL;
    statement->handle = (struct handle){
        .tag = handle_tag(SQL_HANDLE_STMT), .lock = &connection->lock, .connection = connection};
    statement->call =
        (struct call){.report = &statement->handle.report, .cancelled = &statement->cancelled};
    statement->options = (struct statement_options){
        .retrieve_data = SQL_RD_ON,
        .metadata_id = connection->options.metadata_id,
        .concurrency = SQL_CONCUR_READ_ONLY,
        .simulate_cursor = SQL_SC_UNIQUE,
    };
    statement->results.row_count = -1;
    descriptor_init(&statement->own_ard, statement, ROLE_APPLICATION);
    descriptor_init(&statement->own_apd, statement, ROLE_APPLICATION);
    descriptor_init(&statement->ird, statement, ROLE_IRD);
    descriptor_init(&statement->ipd, statement, ROLE_IPD);
    statement->ard = &statement->own_ard;
    statement->apd = &statement->own_apd;
    list_prepend(&connection->statements, &statement->siblings, statement);
    for (SQLINTEGER id = 0; id <= LAST_INHERITED_OPTION; id++)
        if (connection->options.inherited[id].is_set)
            statement_inherit(statement, id);
    return statement;
}

void statement_inherit(struct statement *statement, SQLINTEGER id)
{
    struct datum value =
        datum_of_number(DATUM_LENGTH, statement->handle.connection->options.inherited[id].number);
    statement_set_attribute(statement, id, &value);
    report_clear(&statement->handle.report);
}

void statement_free(struct statement *statement)
{
    statement_close(statement, NULL);
    /* Waits for a cancel that found it running. */
    mutex_lock(&statement->handle.connection->cancel_lock);
    list_remove(&statement->siblings);
    mutex_unlock(&statement->handle.connection->cancel_lock);
    results_free(&statement->results);
    cursor_free(&statement->cursor);
    plans_free(&statement->plans);
    query_free(&statement->query);
    batch_free(&statement->batch);
    dynamic_free(&statement->dynamic);
    descriptor_destroy(&statement->own_ard);
    descriptor_destroy(&statement->own_apd);
    descriptor_destroy(&statement->ird);
    descriptor_destroy(&statement->ipd);
    free(statement->cursor_name);
    handle_destroy(&statement->handle);
    free(statement);
}

bool statement_close(struct statement *statement, struct call *call)
{
    batch_end(&statement->batch);
    cursor_close(&statement->cursor);
    statement->results.is_executed = false;
    return results_discard(&statement->results, call);
}

bool statement_close_cursor(struct statement *statement)
{
    if (statement->cursor.state == CURSOR_CLOSED)
        return report_add(&statement->handle.report, "24000", "No cursor is open");
    return statement_close(statement, &statement->call);
}

bool statement_make_ready(struct statement *statement)
{
    const struct sql_facts *facts = statement->query.facts;
    struct cluster_reply *reply = statement->results.reply;
    bool leaves_reads = reply && facts && facts->kind == STATEMENT_PLAIN_READ &&
                        facts->statement_count > 1 && cursor_is_busy(&statement->cursor);
    bool were_sound = !leaves_reads || cluster_reply_drop_reads(reply, &statement->call);
    statement->results.row_count = -1;
    return statement_close(statement, &statement->call) && were_sound;
}

void statement_cancel_running(struct connection *connection)
{
    mutex_lock(&connection->cancel_lock);
    struct statement *running = atomic_load(&connection->running);
    if (running)
        atomic_store(&running->cancelled, true);
    mutex_unlock(&connection->cancel_lock);
}

void statement_settle_cancel(struct statement *statement)
{
    /* unixODBC counts the cursor as closed from here on, and lets the statement be used again. */
    statement->cursor.is_abandoned = true;
    if (statement->batch.is_waiting && statement->cursor.state == CURSOR_CLOSED)
        statement_close(statement, NULL);
    batch_end(&statement->batch);
}

struct statement *statement_named(struct connection *connection, struct span name)
{
    struct statement *statement = list_first(&connection->statements);
    while (statement && !(statement->cursor_name && span_is(name, statement->cursor_name)))
        statement = list_next(&statement->siblings);
    return statement;
}

static bool keep_cursor_name(struct statement *statement, struct span name)
{
    char *copy = span_copy(name);
    if (!copy)
        return report_add_no_memory(&statement->handle.report);
    free(statement->cursor_name);
    statement->cursor_name = copy;
    return true;
}

bool statement_get_cursor_name(struct statement *statement, struct span *name)
{
    if (!statement->cursor_name) {
        char made_up[32];
        (void)snprintf(made_up, sizeof made_up, "SQL_CUR%u",
                       ++statement->handle.connection->cursors_named);
        if (!keep_cursor_name(statement, span_of(made_up)))
            return false;
    }
    *name = span_of(statement->cursor_name);
    return true;
}

bool statement_set_cursor_name(struct statement *statement, struct span name)
{
    struct report *report = &statement->handle.report;
    if (!name.data)
        return report_add(report, "HY009", "The cursor name is a null pointer");
    if (cursor_is_busy(&statement->cursor))
        return report_add(report, "24000", "An open cursor cannot be renamed");
    name = span_trim(name);
    if (name.size == 0 || utf8_count(name) > CURSOR_NAME_MAX_LENGTH ||
        span_starts_with(name, "SQL_CUR") || span_starts_with(name, "SQLCUR"))
        return report_add(report, "34000",
                          "A cursor name has from 1 to %d characters, and does not start with "
                          "SQL_CUR or SQLCUR",
                          CURSOR_NAME_MAX_LENGTH);
    const struct statement *holder = statement_named(statement->handle.connection, name);
    if (holder && holder != statement)
        return report_add(report, "3C000", "Another cursor is named %.*s", SPAN_ARGS(name));
    return keep_cursor_name(statement, name);
}
