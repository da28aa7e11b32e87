#include "session/request.h"

#include "sql/read_facts.h"

#include <stdlib.h>

struct parsed_statement *parsed_statement_create(struct span sql, enum statement_origin origin,
                                                 const struct session_settings *settings,
                                                 const struct server_traits *traits)
{
    size_t database_size = strlen(settings->database) + 1;
    size_t charset_size = strlen(traits->client_charset) + 1;
    struct parsed_statement *statement =
        malloc(sizeof *statement + database_size + charset_size + sql.size + 1);
    if (!statement)
        return NULL;
    char *database = memcpy(statement + 1, settings->database, database_size);
    char *charset = memcpy(database + database_size, traits->client_charset, charset_size);
    char *text = charset + charset_size;
    if (sql.size > 0)
        memcpy(text, sql.data, sql.size);
    text[sql.size] = '\0';
    *statement = (struct parsed_statement){
        .references = 1,
        .origin = origin,
        .key = {{text, sql.size}, database, settings->variables.stamp},
        .mode = traits->sql_mode,
        .charset = charset,
    };
    if (sql_facts_read(&statement->facts, statement->key.sql, statement->mode, NULL))
        return statement;
    free(statement);
    return NULL;
}

struct parsed_statement *parsed_statement_retain(struct parsed_statement *statement)
{
    statement->references++;
    return statement;
}

void parsed_statement_release(struct parsed_statement *statement)
{
    if (!statement || --statement->references > 0)
        return;
    sql_facts_free(&statement->facts);
    wire_columns_release(statement->columns);
    free(statement);
}

void parsed_statement_set_columns(struct parsed_statement *statement, struct wire_columns *columns)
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
    parsed_statement_retain(request->statement);
    request->is_kept = true;
    return true;
}

void request_free(struct request *request)
{
    if (request->is_kept) {
        free((void *)request->arguments.params);
        parsed_statement_release(request->statement);
    }
    *request = (struct request){0};
}
