#include "odbc/catalog/defaults.h"

#include "sql/lexer.h"

enum {
    MARIADB_WITH_QUOTED_DEFAULTS = 100207,
    MYSQL_WITH_HEXADECIMAL_DEFAULTS = 80000,
};

static struct span quote(struct span text, struct buffer *room)
{
    room->size = 0;
    buffer_append_byte(room, '\'');
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '\'')
            buffer_append_byte(room, '\'');
        buffer_append_byte(room, (uint8_t)text.data[i]);
    }
    buffer_append_byte(room, '\'');
    return buffer_span(room);
}

/* MariaDB writes SQL, with backslash escapes that ODBC does not have. */
static struct span from_sql(struct span value, struct buffer *room)
{
    struct sql_lexer lexer = sql_lexer_of(value, (struct sql_mode){0});
    struct sql_token token = sql_lexer_next(&lexer);
    if (token.kind != TOKEN_STRING || token.text.size != value.size)
        return value;
    struct buffer text = {0};
    sql_token_append_value(&text, &token, lexer.mode);
    room->failed |= text.failed;
    value = quote(buffer_span(&text), room);
    buffer_free(&text);
    return value;
}

static bool starts_with_any(struct span text, const char *const *words)
{
    while (*words && !span_starts_with(text, *words))
        words++;
    return *words != NULL;
}

/* MySQL writes the bare value, so only the type tells text from what is not. */
static bool is_text(const struct wire_server *server, struct column_default column)
{
    static const char *const numbers[] = {"tinyint", "smallint", "mediumint", "int",
                                          "bigint",  "decimal",  "float",     "double",
                                          "bit",     "year",     NULL};
    static const char *const moments[] = {"timestamp", "datetime", NULL};
    static const char *const bytes[] = {"binary", "varbinary", NULL};
    if (span_starts_with(column.extra, "DEFAULT_GENERATED"))
        return false;
    if (starts_with_any(column.declaration, moments))
        return !span_starts_with(column.value, "CURRENT_TIMESTAMP");
    if (starts_with_any(column.declaration, bytes) && !server->is_mariadb &&
        server->version >= MYSQL_WITH_HEXADECIMAL_DEFAULTS)
        return !span_starts_with(column.value, "0x");
    return !starts_with_any(column.declaration, numbers);
}

struct span column_default_text(const struct wire_server *server, struct column_default column,
                                struct buffer *room)
{
    if (!column.value.data)
        return span_of(column.is_nullable ? "NULL" : NULL);
    if (server->is_mariadb && server->version >= MARIADB_WITH_QUOTED_DEFAULTS)
        return from_sql(column.value, room);
    return is_text(server, column) ? quote(column.value, room) : column.value;
}
