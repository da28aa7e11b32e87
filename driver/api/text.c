#include "api/text.h"

#include "base/utf.h"

enum {
    KEPT_ARGUMENT_SIZE = 1 << 20
};

static enum convert_status read_one(struct recoder *recoder, const struct text_in *argument,
                                    enum encoding to, struct buffer *storage, struct span *text)
{
    struct span given = {argument->data, 0};
    *text = given;
    if (!given.data)
        return CONVERT_OK;
    if (argument->length >= 0)
        given.size = (size_t)argument->length * argument->unit;
    else if (argument->length != SQL_NTS)
        return CONVERT_BAD_LENGTH;
    else if (argument->encoding == ENCODING_WIDE)
        given.size = utf16_length(given.data) * UTF16_UNIT;
    else
        given.size = strlen(given.data);
    if (argument->encoding == ENCODING_WIDE && given.size % UTF16_UNIT != 0)
        return CONVERT_BAD_LENGTH;
    if (storage->capacity > KEPT_ARGUMENT_SIZE)
        buffer_free(storage);
    return recode_input(recoder, given, argument->encoding, to, storage, text);
}

bool text_read(struct handle *handle, const struct text_in *arguments, size_t count,
               enum encoding to, struct span *texts)
{
    struct connection *connection = handle->connection;
    struct recoder *recoder = connection_recoder(connection);
    for (size_t i = 0; i < count; i++)
        if (!report_conversion(&handle->report, read_one(recoder, &arguments[i], to,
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

enum convert_status datum_deliver(struct connection *connection, const struct datum *value,
                                  struct text_out out)
{
    if (value->kind != DATUM_TEXT) {
        write_length(out, datum_store(value->kind, out.data, value));
        return CONVERT_OK;
    }
    if (out.data && out.capacity < 0)
        return CONVERT_BAD_LENGTH;
    size_t size = 0;
    enum convert_status status =
        recode_output(connection ? connection_recoder(connection) : NULL,
                      value->text.data ? value->text : span_of(""), value->encoding, out.encoding,
                      out.data, out.data ? (size_t)out.capacity * out.unit : 0, &size);
    write_length(out, size / out.unit);
    return status;
}

bool datum_write(struct handle *handle, const struct datum *value, struct text_out out)
{
    return report_conversion(&handle->report, datum_deliver(handle->connection, value, out));
}

bool text_write(struct handle *handle, struct span text, enum encoding from, struct text_out out)
{
    struct datum value = datum_of_text(text);
    value.encoding = from;
    return datum_write(handle, &value, out);
}
