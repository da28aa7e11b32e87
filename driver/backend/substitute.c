#include "backend/substitute.h"

#include "sql/limits.h"
#include "wire/literal.h"

static struct wire_literal_place place_of_markers(const struct parsed_statement *statement,
                                                  const char *charset, size_t row_count)
{
    const struct sql_facts *facts = &statement->facts;
    bool is_change =
        facts->changes_rows && facts->kind == STATEMENT_OTHER && facts->statement_count == 1;
    return (struct wire_literal_place){
        .charset = charset,
        .session_may_differ = facts->statement_count > 1,
        /* DDL and SIGNAL want a literal, and the room for rows in bulk allows for no more. */
        .takes_expression = row_count == 1 && (facts->is_select || facts->is_call || is_change),
        .may_be_comment = span_contains(statement->key.sql, "/*"),
    };
}

/* Appends `part` of the statement, which holds all its markers, with `params` in their places. */
static bool substitute_row(struct buffer *sql, const struct wire_literal_place *place,
                           const struct parsed_statement *statement, struct span part,
                           const struct wire_param *params, struct error *error)
{
    const char *done = part.data;
    struct sql_limits limits = {.lexer = sql_lexer_of(part, statement->mode)};
    for (size_t i = 0; i < statement->facts.marker_count; i++) {
        const char *marker = statement->key.sql.data + statement->facts.markers[i];
        buffer_append(sql, done, (size_t)(marker - done));
        buffer_append_byte(sql, ' ');
        uint64_t count = 0;
        /* As a parameter, a count of rows may be text. */
        if (params[i].type == WIRE_TYPE_VAR_STRING && span_to_unsigned(params[i].value, &count) &&
            sql_limits_read_to(&limits, marker))
            buffer_append_span(sql, params[i].value);
        else if (!wire_literal_append_param(sql, &params[i], place))
            return error_set(error, "22003", "Parameter %zu is not a finite number", i + 1);
        buffer_append_byte(sql, ' ');
        done = marker + 1;
    }
    buffer_append(sql, done, (size_t)(part.data + part.size - done));
    return true;
}

bool substitute_params(struct buffer *sql, const char *charset, const struct request *request,
                       struct error *error)
{
    const struct parsed_statement *statement = request->statement;
    size_t row_count = request_row_count(request);
    struct wire_literal_place place = place_of_markers(statement, charset, row_count);
    struct span text = statement->key.sql;
    struct span repeated = row_count > 1 ? statement->row : text;
    size_t head = (size_t)(repeated.data - text.data);
    buffer_append(sql, text.data, head);
    for (size_t row = 0; row < row_count; row++) {
        if (row > 0)
            buffer_append_byte(sql, ',');
        if (!substitute_row(sql, &place, statement, repeated,
                            request->arguments.params + row * statement->facts.marker_count, error))
            return false;
    }
    buffer_append(sql, repeated.data + repeated.size, text.size - head - repeated.size);
    return !sql->failed || error_set_no_memory(error);
}

static bool is_time_for_string(const struct wire_param *param, const struct wire_column *marker)
{
    return !wire_param_is_null(param) &&
           (param->type == WIRE_TYPE_TIME || param->type == WIRE_TYPE_DATETIME) &&
           (marker->type == WIRE_TYPE_VAR_STRING || marker->type == WIRE_TYPE_LONG_BLOB);
}

const struct wire_param *substitute_times(struct buffer *room, const struct wire_param *params,
                                          const struct wire_columns *markers)
{
    size_t times = 0;
    for (size_t i = 0; i < markers->count; i++)
        times += is_time_for_string(&params[i], &markers->items[i]);
    /* With all the room taken first, nothing moves. */
    size_t size = markers->count * sizeof *params;
    if (times == 0 || !buffer_reserve(room, size + times * WIRE_LITERAL_OVERHEAD))
        return params;
    struct wire_param *copy = memcpy(buffer_extend(room, size), params, size);
    for (size_t i = 0; i < markers->count; i++) {
        if (!is_time_for_string(&params[i], &markers->items[i]))
            continue;
        size_t start = room->size;
        wire_literal_append_bare_time(room, &params[i]);
        copy[i] = (struct wire_param){.type = WIRE_TYPE_VAR_STRING,
                                      .value = {room->data + start, room->size - start}};
    }
    return copy;
}
