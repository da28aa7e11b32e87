#include "literal.h"

#include "support/fail.h"

#include <stdlib.h>

static void string_write(struct buffer *sql, MYSQL *session, const struct value *value)
{
    struct buffer spelled = {0};
    value_spell(value, &spelled);
    struct span text = buffer_span(&spelled);
    char *escaped = must_allocate(2 * text.size + 1);
    if (value->type->family == FAMILY_BYTES) {
        mysql_hex_string(escaped, text.data, text.size);
        buffer_append_format(sql, "_binary X'%s'", escaped);
    } else {
        mysql_real_escape_string(session, escaped, text.data, text.size);
        buffer_append_format(sql, "'%s'", escaped);
    }
    free(escaped);
    buffer_free(&spelled);
}

/* The exponent makes it a DOUBLE. */
static void real_write(struct buffer *sql, const struct value *value)
{
    char text[32];
    must_print(text, sizeof text, "%.16e", value_real(value));
    buffer_append_text(sql, text);
}

static void value_write(struct buffer *sql, MYSQL *session, const struct value *value)
{
    switch (value_family(value)) {
    case FAMILY_NULL:
        buffer_append_text(sql, "NULL");
        break;
    case FAMILY_TEXT:
    case FAMILY_BYTES:
        string_write(sql, session, value);
        break;
    case FAMILY_REAL:
        real_write(sql, value);
        break;
    case FAMILY_DATE:
        buffer_append_format(sql, "DATE'%s'", value->sample);
        break;
    case FAMILY_TIME:
        buffer_append_format(sql, "TIME'%s'", value->sample);
        break;
    case FAMILY_TIMESTAMP:
        buffer_append_format(sql, "TIMESTAMP'%s'", value->sample);
        break;
    default:
        buffer_append_text(sql, value->sample);
    }
}

void literal_write(struct buffer *sql, MYSQL *session, const struct statement *statement,
                   const struct value *values)
{
    for (const char *at = statement->sql; *at; at++) {
        if (*at == '?')
            value_write(sql, session, values++);
        else
            buffer_append_byte(sql, (uint8_t)*at);
    }
}
