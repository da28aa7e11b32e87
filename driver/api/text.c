#include "api/text.h"

#include "base/wide.h"

enum {
    KEPT_ARGUMENT_SIZE = 1 << 20
};

/* The bytes in a unit of the application's text. */
static size_t unit_of(const struct handle *handle, enum encoding encoding)
{
    if (encoding != ENCODING_WIDE)
        return 1;
    const struct environment *environment =
        handle->connection ? handle->connection->environment : (const struct environment *)handle;
    return environment_has_utf32(environment) ? UTF32_UNIT : UTF16_UNIT;
}

static enum encoding sized(enum encoding encoding, size_t unit)
{
    return unit == UTF32_UNIT ? ENCODING_WIDE32 : encoding;
}

static bool is_nul(const char *unit, size_t size)
{
    static const char zeros[UTF32_UNIT];
    return memcmp(unit, zeros, size) == 0;
}

/*
 * Programs pass the size of a buffer for a length. No name holds a NUL, so a name ends at its
 * first. SQL may hold one in a literal, and cutting it could cut off a WHERE: it only loses
 * padding.
 */
static size_t size_before_nul(struct span text, size_t unit, bool is_sql)
{
    size_t size = is_sql ? text.size : 0;
    while (is_sql && size > 0 && is_nul(text.data + size - unit, unit))
        size -= unit;
    while (!is_sql && size < text.size && !is_nul(text.data + size, unit))
        size += unit;
    return size;
}

static enum convert_status read_one(struct handle *handle, const struct text_in *argument,
                                    enum encoding to, struct buffer *storage, struct span *text)
{
    struct span given = {argument->data, 0};
    *text = given;
    if (!given.data)
        return CONVERT_OK;
    size_t unit = unit_of(handle, argument->encoding);
    if (argument->length >= 0)
        given.size = (size_t)argument->length * (argument->in_units ? unit : 1);
    else if (argument->length != SQL_NTS)
        return CONVERT_BAD_LENGTH;
    else
        given.size = unit > 1 ? wide_size(given.data, unit) : strlen(given.data);
    if (given.size % unit != 0)
        return CONVERT_BAD_LENGTH;
    if (argument->length != SQL_NTS)
        given.size = size_before_nul(given, unit, to == ENCODING_CLIENT);
    if (storage->capacity > KEPT_ARGUMENT_SIZE)
        buffer_free(storage);
    return recode_input(data_source_update_recoder(handle->source), given,
                        sized(argument->encoding, unit), to, storage, text);
}

bool text_read(struct handle *handle, const struct text_in *arguments, size_t count,
               enum encoding to, struct span *texts)
{
    struct connection *connection = handle->connection;
    for (size_t i = 0; i < count; i++)
        if (!report_conversion(&handle->report, read_one(handle, &arguments[i], to,
                                                         &connection->arguments[i], &texts[i])))
            return false;
    return true;
}

bool datum_read(struct handle *handle, struct text_in argument, bool is_text, struct datum *value)
{
    *value = (struct datum){.number = (SQLLEN)argument.data, .pointer = (void *)argument.data};
    return !is_text || text_read(handle, &argument, 1, ENCODING_UTF8, &value->text);
}

static void write_length(struct text_out out, size_t length)
{
    if (out.short_length)
        *out.short_length = (SQLSMALLINT)(length < INT16_MAX ? length : INT16_MAX);
    if (out.length)
        *out.length = (SQLINTEGER)(length < INT32_MAX ? length : INT32_MAX);
}

static enum convert_status deliver(const struct handle *handle, struct recoder *recoder,
                                   const struct datum *value, struct text_out out)
{
    if (value->kind != DATUM_TEXT) {
        write_length(out, datum_store(value->kind, out.data, value));
        return CONVERT_OK;
    }
    if (out.data && out.capacity < 0)
        return CONVERT_BAD_LENGTH;
    size_t unit = unit_of(handle, out.encoding);
    size_t counted = out.in_units ? unit : 1;
    size_t size = 0;
    enum convert_status status = recode_output(
        recoder, value->text.data ? value->text : span_of(""), value->encoding,
        sized(out.encoding, unit), out.data, out.data ? (size_t)out.capacity * counted : 0, &size);
    write_length(out, size / counted);
    return status;
}

enum convert_status datum_deliver(struct handle *handle, const struct datum *value,
                                  struct text_out out)
{
    return deliver(handle, handle->source ? data_source_update_recoder(handle->source) : NULL,
                   value, out);
}

enum convert_status utf8_deliver(const struct handle *handle, struct span text, struct text_out out)
{
    struct datum value = datum_of_text(text);
    return deliver(handle, NULL, &value, out);
}

bool datum_write(struct handle *handle, const struct datum *value, struct text_out out)
{
    return report_conversion(&handle->report, datum_deliver(handle, value, out));
}

bool text_write(struct handle *handle, struct span text, enum encoding from, struct text_out out)
{
    struct datum value = datum_of_text(text);
    value.encoding = from;
    return datum_write(handle, &value, out);
}
