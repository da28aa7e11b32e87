#include "odbc/catalog/defaults.h"

#include "base/utf.h"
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

/* Whether each character stands for one byte of a text that is itself UTF-8; `bytes` gets those. */
static bool undo_second_encoding(struct span text, struct buffer *bytes)
{
    bool is_malformed = false;
    while (text.size > 0) {
        uint32_t character = utf8_take(&text, &is_malformed);
        if (character > UINT8_MAX)
            return false;
        buffer_append_byte(bytes, (uint8_t)character);
    }
    utf8_utf16_length(buffer_span(bytes), &is_malformed);
    return !is_malformed;
}

/* MySQL escapes an expression as if it stood in quotes, and takes its bytes for Latin-1. */
static struct span from_escaped_expression(struct span value, struct buffer *room)
{
    struct buffer quoted = {0};
    room->size = 0;
    buffer_append_byte(&quoted, '\'');
    buffer_append_span(&quoted, undo_second_encoding(value, room) ? buffer_span(room) : value);
    buffer_append_byte(&quoted, '\'');
    room->size = 0;
    room->failed |= quoted.failed;
    struct sql_token token = {.text = buffer_span(&quoted), .kind = TOKEN_STRING};
    sql_token_append_value(room, &token, (struct sql_mode){0});
    buffer_free(&quoted);
    return buffer_span(room);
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
    if (span_starts_with(column.extra, "DEFAULT_GENERATED"))
        return from_escaped_expression(column.value, room);
    /* MySQL 8 writes bytes only as far as the first zero. */
    if (span_is(column.value, "0x") && !is_text(server, column))
        return span_of("''");
    return is_text(server, column) ? quote(column.value, room) : column.value;
}
