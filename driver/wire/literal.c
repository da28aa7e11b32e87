#include "wire/literal.h"

#include "wire/reader.h"
#include "wire/row.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum {
    /* The servers' REPLACE can move the rest of the text at each backslash. */
    MAX_REPLACED_SIZE = 8192
};

/* Doubles each quote, and each byte `also`, which may be the quote again. */
static void append_quoted(struct buffer *sql, struct span text, char quote, char also)
{
    buffer_append_byte(sql, (uint8_t)quote);
    while (text.size > 0) {
        size_t run = 0;
        while (run < text.size && text.data[run] != quote && text.data[run] != also)
            run++;
        buffer_append(sql, text.data, run);
        if (run < text.size) {
            buffer_append(sql, (const char[]){text.data[run], text.data[run]}, 2);
            run++;
        }
        text = (struct span){text.data + run, text.size - run};
    }
    buffer_append_byte(sql, (uint8_t)quote);
}

void wire_literal_append_hex(struct buffer *sql, struct span bytes, const char *charset)
{
    static const char digits[] = "0123456789ABCDEF";
    buffer_append_format(sql, "_%s X'", charset);
    char *place = buffer_extend(sql, 2 * bytes.size);
    for (size_t i = 0; place && i < bytes.size; i++) {
        place[2 * i] = digits[(uint8_t)bytes.data[i] >> 4];
        place[2 * i + 1] = digits[bytes.data[i] & 0xF];
    }
    buffer_append_byte(sql, '\'');
}

enum text_form {
    FORM_QUOTED,
    FORM_REPLACED,
    FORM_HEX,
};

/*
 * A backslash means what sql_mode says, and after a byte past ASCII it may be the end of a
 * character. A NUL would cut the text short in a log. Any other byte is safe in quotes: no
 * character set lets the first byte of a character swallow a quote.
 */
static enum text_form form_of(struct span text, const struct wire_literal_place *place)
{
    if (place->may_be_comment && (span_contains(text, "*/") || span_contains(text, "/*")))
        return FORM_HEX;
    enum text_form form = FORM_QUOTED;
    bool may_replace = place->takes_expression && text.size <= MAX_REPLACED_SIZE;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = (uint8_t)text.data[i];
        if (byte == 0 || (place->session_may_differ && byte >= 0x80))
            return FORM_HEX;
        if (byte != '\\')
            continue;
        if (!may_replace || (i > 0 && (uint8_t)text.data[i - 1] >= 0x80))
            return FORM_HEX;
        form = FORM_REPLACED;
    }
    return form;
}

/* Quotes give the session's collation, as a parameter has; hexadecimal, the character set's own. */
static void append_text(struct buffer *sql, struct span text,
                        const struct wire_literal_place *place)
{
    enum text_form form = form_of(text, place);
    if (form == FORM_HEX) {
        wire_literal_append_hex(sql, text, place->charset);
        return;
    }
    /* Whether sql_mode reads a doubled backslash as one or as two, this makes it one. */
    if (form == FORM_REPLACED)
        buffer_append_text(sql, "REPLACE(");
    append_quoted(sql, text, '\'', '\\');
    if (form == FORM_REPLACED)
        buffer_append_text(sql, ",'\\\\',LEFT('\\\\',1))");
}

void wire_literal_append_text(struct buffer *sql, struct span text, const char *charset)
{
    append_text(sql, text,
                &(struct wire_literal_place){.charset = charset, .session_may_differ = true});
}

void wire_literal_append_name(struct buffer *sql, struct span name)
{
    append_quoted(sql, name, '`', '`');
}

static void append_integer(struct buffer *sql, const struct wire_param *param)
{
    struct reader reader = reader_of(param->value);
    uint64_t value = reader_integer(&reader, param->value.size);
    uint64_t sign = UINT64_C(1) << (8 * param->value.size - 1);
    if (!param->is_unsigned && (value & sign))
        buffer_append_format(sql, "-%" PRIu64, sign - (value - sign));
    else
        buffer_append_format(sql, "%" PRIu64, value);
}

/* The exponent makes the server read a DOUBLE, not a DECIMAL. */
static bool append_real(struct buffer *sql, const struct wire_param *param)
{
    struct reader reader = reader_of(param->value);
    union {
        uint64_t bits;
        double value;
    } wide = {reader_integer(&reader, param->value.size)};
    union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)wide.bits};
    double value = param->type == WIRE_TYPE_FLOAT ? narrow.value : wide.value;
    if (!isfinite(value))
        return false;

    /* Seventeen digits name a double exactly. The locale's decimal point is left behind. */
    char text[64];
    (void)snprintf(text, sizeof text, "%.16e", value);
    buffer_append_format(sql, "%.*s.%s", text[0] == '-' ? 2 : 1, text, strrchr(text, 'e') - 16);
    return true;
}

static bool is_decimal(struct span text)
{
    size_t digits = 0;
    size_t points = 0;
    size_t start = text.size > 0 && (text.data[0] == '-' || text.data[0] == '+');
    for (size_t i = start; i < text.size; i++) {
        digits += ascii_is_digit(text.data[i]);
        points += text.data[i] == '.';
    }
    return digits > 0 && points <= 1 && start + digits + points == text.size;
}

/* A packed date or time leaves out trailing fields that are zero, which a spent reader gives. */
static void append_clock(struct buffer *sql, uint64_t days, struct reader *reader)
{
    uint64_t hours = days * 24 + reader_byte(reader);
    unsigned minute = reader_byte(reader);
    unsigned second = reader_byte(reader);
    uint64_t microseconds = reader_integer(reader, 4);
    buffer_append_format(sql, "%02" PRIu64 ":%02u:%02u", hours, minute, second);
    if (microseconds > 0)
        buffer_append_format(sql, ".%06" PRIu64, microseconds);
}

void wire_literal_append_bare_time(struct buffer *sql, const struct wire_param *param)
{
    struct reader reader = reader_of(param->value);
    if (param->type == WIRE_TYPE_TIME) {
        buffer_append_text(sql, reader_byte(&reader) ? "-" : "");
        append_clock(sql, reader_integer(&reader, 4), &reader);
        return;
    }
    unsigned year = (unsigned)reader_integer(&reader, 2);
    unsigned month = reader_byte(&reader);
    buffer_append_format(sql, "%04u-%02u-%02u", year, month, reader_byte(&reader));
    if (param->type != WIRE_TYPE_DATE) {
        buffer_append_byte(sql, ' ');
        append_clock(sql, 0, &reader);
    }
}

static void append_time(struct buffer *sql, const struct wire_param *param)
{
    struct span date = param->value;
    if (param->type == WIRE_TYPE_TIME)
        buffer_append_text(sql, "TIME");
    /* Strict modes refuse a typed literal with a month or day of zero, even in a comparison. */
    else if (date.size >= 4 && date.data[2] != 0 && date.data[3] != 0)
        buffer_append_text(sql, param->type == WIRE_TYPE_DATE ? "DATE" : "TIMESTAMP");
    buffer_append_byte(sql, '\'');
    wire_literal_append_bare_time(sql, param);
    buffer_append_byte(sql, '\'');
}

bool wire_literal_append_param(struct buffer *sql, const struct wire_param *param,
                               const struct wire_literal_place *place)
{
    uint8_t type = param->type;
    if (wire_param_is_null(param))
        buffer_append_text(sql, "NULL");
    else if (type == WIRE_TYPE_FLOAT || type == WIRE_TYPE_DOUBLE)
        return append_real(sql, param);
    else if (wire_type_width(type) > 0)
        append_integer(sql, param);
    else if (type == WIRE_TYPE_DATE || type == WIRE_TYPE_DATETIME || type == WIRE_TYPE_TIME)
        append_time(sql, param);
    else if (type == WIRE_TYPE_NEWDECIMAL && is_decimal(param->value))
        buffer_append_span(sql, param->value);
    else if (type == WIRE_TYPE_BLOB)
        wire_literal_append_hex(sql, param->value, "binary");
    else
        append_text(sql, param->value, place);
    return true;
}
