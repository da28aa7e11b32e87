#include "odbc/edits/positioned.h"

#include "odbc/edits/row_match.h"
#include "odbc/parameters/array_run.h"

#include <stdlib.h>

static bool is_same_name(const struct cluster *cluster, struct span name, const char *other)
{
    return cluster_traits(cluster)->table_name_case ? span_is(name, other)
                                                    : span_equals(name, span_of(other));
}

/* The cursor's key would pick out some other row in any other table. */
static bool check_table(const struct query *query, const struct cursor *cursor,
                        struct report *report)
{
    const struct cluster *cluster = query->source->cluster;
    const struct sql_positioned *target = &query->positioned;
    const struct wire_column *column = &cursor->columns->items[cursor->table.column];
    const char *database = *target->database ? target->database : cluster_database(cluster);
    return (is_same_name(cluster, column->database, database) &&
            is_same_name(cluster, column->base_table, target->table)) ||
           report_add(report, "42000", "Cursor %s does not read table %s", target->cursor,
                      target->table);
}

static bool check_cursor(const struct query *query, struct cursor *cursor, struct call *call)
{
    if (!cursor || cursor->state != CURSOR_OPEN)
        return report_add(call->report, "34000", "No open cursor is named %s",
                          query->positioned.cursor);
    return cursor_require_row(cursor, call->report) &&
           cursor_require_editable(cursor, call, true) && check_table(query, cursor, call->report);
}

/* What the statement gives the cursor's columns, as far as its text tells. */
struct new_values {
    struct input *inputs; /* NULL when a value that would identify the row is not known */
    struct arena arena;
};

static bool read_value(const struct query *query, const struct wire_param *params,
                       const struct sql_token *token, struct wire_param *value, struct arena *arena)
{
    for (size_t i = 0; token->symbol == '?' && i < query->facts->marker_count; i++) {
        if (query->text.data + query->facts->markers[i] == token->text.data) {
            *value = params[i];
            return true;
        }
    }
    *value = (struct wire_param){.type = WIRE_TYPE_NULL};
    if (token->kind != TOKEN_STRING && token->kind != TOKEN_NUMBER)
        return token->kind == TOKEN_WORD;
    struct buffer text = {0};
    if (token->kind == TOKEN_STRING)
        sql_token_append_value(&text, token, query->mode);
    else
        buffer_append_span(&text, token->text);
    *value = (struct wire_param){.type = WIRE_TYPE_VAR_STRING, .value = buffer_span(&text)};
    /* A number in any other spelling would not read the same as text. */
    uint64_t unused = 0;
    bool is_known = !text.failed &&
                    (token->kind == TOKEN_STRING || (span_to_unsigned(token->text, &unused) &&
                                                     (text.data[0] != '0' || text.size == 1))) &&
                    param_copy_value(value, arena);
    buffer_free(&text);
    return is_known;
}

/* A string compared with a number is read as one, so another row's could be found equal. */
static bool compares_exactly(const struct wire_column *column, const struct wire_param *value)
{
    return wire_param_is_null(value) || !wire_type_is_string(column->type) ||
           value->type == WIRE_TYPE_VAR_STRING || value->type == WIRE_TYPE_BLOB;
}

static void find_new_values(struct new_values *values, const struct query *query,
                            const struct wire_param *params, const struct cursor *cursor)
{
    values->inputs = calloc(cursor->columns->count, sizeof *values->inputs);
    struct sql_lexer lexer = sql_lexer_of(buffer_span(&query->text), query->mode);
    struct buffer name = {0};
    bool is_known = values->inputs && !query->positioned.ignores_errors;
    for (struct sql_assignment set; is_known && sql_positioned_next_assignment(&lexer, &set);) {
        buffer_clear(&name);
        sql_token_append_value(&name, &set.column, query->mode);
        bool is_found = false;
        for (size_t i = 0; i < cursor->columns->count; i++) {
            const struct wire_column *column = &cursor->columns->items[i];
            struct input *input = &values->inputs[i];
            if (!base_table_in_key(&cursor->table, i) ||
                !span_equals_any_case(column->base_name, buffer_span(&name)))
                continue;
            is_found = input->is_given = true;
            is_known = read_value(query, params, &set.value, &input->value, &values->arena) &&
                       compares_exactly(column, &input->value);
        }
        is_known &= is_found || cursor->table.has_key;
    }
    buffer_free(&name);
    if (!is_known) {
        free(values->inputs);
        values->inputs = NULL;
    }
}

static struct cluster_reply *change_row(const struct query *query, struct cursor *cursor,
                                        struct call *call, const struct wire_param *params,
                                        const struct input *inputs)
{
    struct row_match match = row_match_for_edit(cursor, cursor_current_row(cursor));
    struct row_match changed = match;
    changed.inputs = inputs;
    if (!row_match_count_others(call, &changed))
        return NULL;
    struct row_request request = base_table_request(&cursor->table, call);
    request.start = (struct span){query->text.data, query->positioned.offset};
    buffer_append(&request.params, params, query->facts->marker_count * sizeof *params);
    struct cluster_reply *reply =
        row_match_add(&request, match) ? row_request_run(&request, ORIGIN_PREPARED) : NULL;
    if (!reply)
        return NULL;

    SQLUSMALLINT change = query->positioned.is_delete ? SQL_ROW_DELETED : SQL_ROW_UPDATED;
    SQLUSMALLINT status =
        row_match_settle(call, changed, change, cluster_reply_result(reply)->end.affected_rows);
    SQLUSMALLINT *statuses = cursor_row_statuses(cursor);
    if (statuses)
        statuses[cursor->rowset.position] = status;
    /* Reading the row again may have lost the link, and the transaction with it. */
    if (status != SQL_ROW_ERROR && !array_run_must_stop(call->report))
        return reply;
    cluster_reply_close(reply, call);
    return NULL;
}

struct cluster_reply *positioned_execute(const struct query *query, struct cursor *cursor,
                                         struct call *call, const struct wire_param *params)
{
    if (!check_cursor(query, cursor, call))
        return NULL;
    struct new_values values = {0};
    if (!query->positioned.is_delete)
        find_new_values(&values, query, params, cursor);
    struct cluster_reply *reply = change_row(query, cursor, call, params, values.inputs);
    free(values.inputs);
    arena_free(&values.arena);
    return reply;
}
