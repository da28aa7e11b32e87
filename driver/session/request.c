#include "session/request.h"

#include <stdlib.h>

struct cluster_statement *statement_retain(struct cluster_statement *statement)
{
    statement->references++;
    return statement;
}

void statement_release(struct cluster_statement *statement)
{
    if (!statement || --statement->references > 0)
        return;
    sql_facts_free(&statement->facts);
    wire_columns_release(statement->columns);
    free(statement);
}

void statement_set_columns(struct cluster_statement *statement, struct wire_columns *columns)
{
    if (statement->columns != columns) {
        wire_columns_release(statement->columns);
        statement->columns = wire_columns_retain(columns);
    }
    statement->is_described = true;
}

static size_t param_count(const struct request *request)
{
    size_t markers = request->arguments.params ? request->statement->facts.marker_count : 0;
    return markers * request_row_count(request);
}

static size_t params_size(const struct request *request)
{
    size_t size = 0;
    for (size_t i = 0; i < param_count(request); i++)
        size += sizeof(struct wire_param) + request->arguments.params[i].value.size;
    return size;
}

size_t request_size(const struct request *request)
{
    return request->statement->key.sql.size + params_size(request);
}

bool request_keep(struct request *request)
{
    if (request->is_kept)
        return true;
    size_t count = param_count(request);
    struct wire_param *params = NULL;
    if (count > 0) {
        params = malloc(params_size(request));
        if (!params)
            return false;
        char *values = (char *)(params + count);
        for (size_t i = 0; i < count; i++) {
            params[i] = request->arguments.params[i];
            if (!params[i].value.data)
                continue;
            params[i].value.data = memcpy(values, params[i].value.data, params[i].value.size);
            values += params[i].value.size;
        }
    }
    request->arguments.params = params;
    statement_retain(request->statement);
    request->is_kept = true;
    return true;
}

void request_free(struct request *request)
{
    if (request->is_kept) {
        free((void *)request->arguments.params);
        statement_release(request->statement);
    }
    *request = (struct request){0};
}
