#include "cluster/substitute.h"

#include "wire/literal.h"

static struct wire_literal_place place_of_markers(const struct cluster_statement *statement,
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
                           const struct cluster_statement *statement, struct span part,
                           const struct wire_param *params, struct error *error)
{
    const char *done = part.data;
    for (size_t i = 0; i < statement->facts.marker_count; i++) {
        const char *marker = statement->key.sql.data + statement->facts.markers[i];
        buffer_append(sql, done, (size_t)(marker - done));
        buffer_append_byte(sql, ' ');
        if (!wire_literal_append_param(sql, &params[i], place))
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
    const struct cluster_statement *statement = request->statement;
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
